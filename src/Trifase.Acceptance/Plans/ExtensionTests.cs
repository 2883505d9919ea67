using Trifase.Ocpp;
using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>The bus extension's two messages.</summary>
internal static class ExtensionTests
{
    private static readonly string[] Modes = ["ACmode3", "Combo2", "CHAdeMO", "Pantograph", "InvPantograph", "Others"];

    public static async Task<string> MomentsAsync(Trial trial)
    {
        var card = await trial.Driver.CardAsync();
        var boot = await trial.Link.RebootAsync(ResetType.Soft);
        await ExpectAsync(trial, boot.Index, BusMessage.OfCharger, _ => true, "No ChargerStatusNotification has followed the boot.");

        var mark = trial.Mark;
        var session = await trial.Driver.StartAsync(card);
        await ExpectAsync(
            trial, mark, BusMessage.OfCharger, message => card.Is(message["idTag"]),
            "No ChargerStatusNotification with the tag has come at the start.");
        await ExpectAsync(
            trial, mark, BusMessage.OfVehicle, message => !trial.IsAttended || card.Is(message["idTag"]),
            "No VehicleStatusNotification with the tag has come for the vehicle.");
        await trial.Driver.StopAsync(session, card);
        if (!trial.IsAttended)
            return "";

        mark = trial.Mark;
        bool Says(bool isInMaintenance) =>
            MessagesSince(trial, mark, BusMessage.OfCharger).Any(one => one.Flag("maintenance") == isInMaintenance);
        await trial.Person.AskAsync(
            new(Deed.EnterMaintenance, "Put the charger into maintenance."),
            new(Deed.LeaveMaintenance, "Take the charger out of maintenance."),
            () => Says(true));
        await ExpectAsync(
            trial, mark, BusMessage.OfCharger, one => one.Flag("maintenance") == true,
            "No ChargerStatusNotification has told of the maintenance.");
        mark = trial.Mark;
        await trial.Person.UndoAsync(() => Says(false));
        await ExpectAsync(
            trial, mark, BusMessage.OfCharger, one => one.Flag("maintenance") != true, "No ChargerStatusNotification has told of its end.");
        return "It has told of its boot, the vehicle, the start, and the beginning and end of maintenance.";
    }

    private static IEnumerable<BusMessage> MessagesSince(Trial trial, int since, string name) =>
        trial.Heard<DataTransferRequest>(since).Where(heard => BusMessage.Is(heard.Message, name))
            .Select(heard => new BusMessage(heard.Message));

    private static async Task ExpectAsync(Trial trial, int since, string name, Func<BusMessage, bool> matches, string otherwise)
    {
        trial.Subject = "DataTransfer";
        var hasCome = await trial.UntilAsync(() => MessagesSince(trial, since, name).Any(matches), trial.Pace.Reaction);
        foreach (var field in MessagesSince(trial, since, name).Select(message => WrongField(name, message)))
            Require(field is null, $"{name} has a missing or impossible field: {field}.");
        Require(hasCome, otherwise);
    }

    private static string? WrongField(string name, BusMessage message) =>
        OcppTime.Parse(message["timestamp"] ?? "").Clock is null ? "timestamp"
        : message["connectorId"] is { } connector && !uint.TryParse(connector, out _) ? "connectorId"
        : message["idTag"] is null && (name == BusMessage.OfVehicle || message["connectorId"] is not (null or "0")) ? "idTag"
        : name == BusMessage.OfVehicle ? (message.Flag("batteryStatus") is null ? "batteryStatus" : null)
        : message["maintenance"] is not null && message.Flag("maintenance") is null ? "maintenance"
        : message["mode"] is { } mode && !Modes.Contains(mode.Replace(" ", ""), StringComparer.OrdinalIgnoreCase) ? "mode"
        : null;
}
