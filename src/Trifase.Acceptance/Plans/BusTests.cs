using System.Text.RegularExpressions;
using static Trifase.Acceptance.Trials.Trial;

namespace Trifase.Acceptance.Plans;

/// <summary>What a transit operator asks of a bus charger's ordinary messages.</summary>
internal static partial class BusTests
{
    /// <summary>Backwards, so that a server which also hears the statuses takes none for later than those that follow.</summary>
    private static readonly TimeSpan Shift = TimeSpan.FromMinutes(-10);

    /// <summary>In the bus extension no location means the inlet. The last two may be measured anywhere.</summary>
    private static readonly (string Measurand, string? Location)[] Wanted =
    [
        (Reading.Energy, "Inlet"), (Reading.Power, "Inlet"), ("Energy.Reactive.Import.Register", "Inlet"),
        ("Power.Reactive.Import", "Inlet"),
        (Reading.Energy, "Outlet"), ("Current.Import", "Outlet"), ("Voltage", "Outlet"), ("SoC", null), ("Temperature", null),
    ];

    public static async Task<string> ClockAsync(Trial trial)
    {
        await trial.Settings.SetAsync((Settings.Heartbeat, $"{(int)trial.Pace.Heartbeat.TotalSeconds}"));
        TimeSpan error;
        try
        {
            error = await ClockErrorAsync(trial, Shift);
        }
        finally
        {
            // Its next heartbeat sets it right, which no call of ours can.
            trial.Answers.ClockShift = TimeSpan.Zero;
            await trial.WaitForAsync<HeartbeatRequest>(trial.Mark, 2 * trial.Pace.Heartbeat + trial.Pace.Quiet);
        }

        trial.Subject = "Heartbeat";
        Require(error <= Pace.AtOnce, $"Its clock is {Say.Seconds(error)} from the time that the heartbeat reply gave.");
        return "Its timestamps have followed a reply that was ten minutes behind.";
    }

    public static async Task<string> NameplateAsync(Trial trial)
    {
        var boot = (await trial.Link.TryTriggerBootAsync() ?? await trial.Link.RebootAsync(ResetType.Soft)).Message;
        (string Field, string? Value)[] fields =
        [
            ("chargePointVendor", boot.ChargePointVendor), ("chargePointModel", boot.ChargePointModel),
            ("chargePointSerialNumber", boot.ChargePointSerialNumber ?? boot.ChargeBoxSerialNumber),
            ("firmwareVersion", boot.FirmwareVersion),
        ];
        var missing = fields.Where(field => string.IsNullOrWhiteSpace(field.Value)).Select(field => field.Field).ToList();
        Require(missing is [], $"These fields of the boot are missing: {string.Join(", ", missing)}.");
        return $"It reports all four: {string.Join("; ", fields.Select(field => Say.Brief(field.Value)))}";
    }

    public static async Task<string> AddressAsync(Trial trial)
    {
        var session = await trial.Driver.StartAsync(await trial.Driver.CardAsync());
        Require(VehicleAddress().IsMatch(session.Tag), $"The tag '{session.Tag}' is neither a MAC address nor a VIN.");
        return $"The vehicle has started by itself, as '{session.Tag}'.";
    }

    public static async Task<string> MeasurandsAsync(Trial trial)
    {
        var card = await trial.Driver.CardAsync();
        await trial.Meter.PrepareAsync(measurands: [.. Wanted.Select(one => one.Measurand).Distinct()]);
        var session = await trial.Driver.StartAsync(card);
        await trial.Meter.SteadyWattsAsync(session);
        var last = trial.Meter.Of(session)[^1];
        var missing = Wanted.Where(one => !last.ByLocation(one.Measurand)
                .Any(found => found.Value is not null && (one.Location is null || (found.Location ?? "Inlet") == one.Location)))
            .Select(one => one.Location is null ? one.Measurand : $"{one.Measurand} ({one.Location})").ToList();
        Require(missing is [], $"These measurands are missing: {string.Join(", ", missing)}.");
        return "Its readings hold both sides of the charger, the state of charge and a temperature.";
    }

    public static async Task<string> StopReasonAsync(Trial trial)
    {
        var card = await trial.Driver.CardAsync();
        var remote = (await trial.Driver.StopRemotelyAsync(await trial.Driver.StartAsync(card))).Message.Reason;
        Require(remote is not null, "The stop gives no reason.");
        Require(remote == Reason.Remote, $"The stop gives the reason {Say.Brief($"{remote}")}, and not {Reason.Remote}.");
        if (!trial.IsAttended)
            return "";

        var own = (await trial.Driver.StopAsync(await trial.Driver.StartAsync(card), card)).Message.Reason;
        Require(own is not null, "The stop gives no reason.");
        Require(own == Reason.EVDisconnected || own == Reason.Local,
            $"The stop gives the reason {Say.Brief($"{own}")}, and not {Reason.EVDisconnected}.");
        return $"It gives Remote for a remote stop, and {own} when the vehicle leaves.";
    }

    private static async Task<TimeSpan> ClockErrorAsync(Trial trial, TimeSpan shift)
    {
        trial.Answers.ClockShift = shift;
        await trial.ExpectAsync<HeartbeatRequest>(trial.Mark, 2 * trial.Pace.Heartbeat + trial.Pace.Quiet);
        await trial.Link.SettleAsync();

        // A status that is asked for may bear the time of its last change, so a change is made.
        var status = await StationTests.TakeOutOfServiceAsync(trial);
        Require(status.Message.Timestamp?.Moment is not null, $"{trial.Subject} has no timestamp.");
        return (status.Message.Timestamp!.Value.Moment!.Value - (status.At + shift)).Duration();
    }

    [GeneratedRegex(@"^(VID:)?([0-9A-F]{2}([:.-]?[0-9A-F]{2}){5}|[A-HJ-NPR-Z0-9]{17})\z", RegexOptions.IgnoreCase)]
    private static partial Regex VehicleAddress();
}
