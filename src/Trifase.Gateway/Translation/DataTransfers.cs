using System.Text;
using System.Text.Json;
using Trifase.Core;
using Trifase.Core.Buses;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Ocpp;

namespace Trifase.Gateway.Translation;

/// <summary>
/// Reads a DataTransfer of any version, and in it the bus extension's two messages. Their fields come as JSON in <c>data</c> or beside
/// it, in any letter case.
/// </summary>
internal sealed class DataTransfers
{
    private readonly Dictionary<string, string> fields = new(StringComparer.OrdinalIgnoreCase);

    private DataTransfers(string payload) => Gather(Documents.ParseLeniently(payload));

    private string? Vendor => this["vendorId"] ?? this["chargePointVendor"];

    private StationTime Time => OcppTime.Parse(this["timestamp"] ?? "").ToStationTime();

    private int? Evse => OcppNumber.Parse(this["connectorId"]) is >= 0 and <= int.MaxValue and var number && decimal.IsInteger(number)
        ? (int)number
        : null;

    private string? this[string name] => fields.GetValueOrDefault(name);

    /// <summary>Returns the status to answer with.</summary>
    public static async ValueTask<string> TakeAsync(StationCall call)
    {
        var payload = Encoding.UTF8.GetString(call.Payload.Span);
        var transfer = new DataTransfers(payload);
        var messageId = transfer["messageId"];
        var notice = new Notice(
            EventTypes.DataTransfer, $"Data from {transfer.Vendor}{(messageId is null ? "" : $": {messageId}")}", Details: payload);
        BusMessage? message = messageId?.ToLowerInvariant() switch
        {
            "vehiclestatusnotification" => transfer.CommonFault() ?? transfer.OfVehicle(),
            "chargerstatusnotification" => transfer.CommonFault() ?? transfer.OfCharger(),
            _ => null,
        };
        return (await call.ReportAsync(new TransferReport(notice, message))).Transfer.ToString();
    }

    /// <summary>What stands beside <c>data</c> names the message; any other field inside it comes first.</summary>
    private void Gather(JsonElement message, bool isInner = false)
    {
        if (message.ValueKind != JsonValueKind.Object)
            return;

        var inner = new List<JsonElement>();
        foreach (var field in message.EnumerateObject())
        {
            var name = field.Name.Trim().ToLowerInvariant();
            if (name == "data" && !isInner)
                inner.Add(field.Value.ValueKind == JsonValueKind.String ? Documents.ParseLeniently(field.Value.GetString()!) : field.Value);
            else if (field.Value.ToString().Trim() is { Length: > 0 } text
                && !(name is "messageid" or "vendorid" && fields.ContainsKey(name)))
                fields[name] = text;
        }

        inner.ForEach(data => Gather(data, isInner: true));
    }

    private BrokenBusMessage? CommonFault() =>
        Vendor is null ? new("vendorId")
        : Time.Clock is null ? new("timestamp")
        : this["connectorId"] is not null && Evse is null ? new("connectorId")
        : null;

    private BusMessage OfVehicle() =>
        this["idTag"] is not { } tag ? new BrokenBusMessage("idTag")
        : Flag("batteryStatus") is not { } isFaulty ? new BrokenBusMessage("batteryStatus")
        : new VehicleStatus(Time, tag, isFaulty, Evse > 0 ? Evse : null, this["infoExtra"]);

    // Connector 0 is the station itself, to which no vehicle belongs.
    private BusMessage OfCharger() =>
        Evse > 0 && this["idTag"] is null ? new BrokenBusMessage("idTag")
        : this["maintenance"] is not null && Flag("maintenance") is null ? new BrokenBusMessage("maintenance")
        : CouplerOf(this["mode"]) is not { } coupler ? new BrokenBusMessage("mode")
        : new ChargerStatus(Time, Flag("maintenance"), Evse > 0 ? Evse : null, coupler, this["infoExtra"]);

    private bool? Flag(string name) => bool.TryParse(this[name], out var flag) ? flag
        : OcppNumber.Parse(this[name]) switch { 0 => false, 1 => true, _ => null };

    private static Coupler? CouplerOf(string? mode) => mode is null ? Coupler.Pantograph : Enum.GetValues<Coupler>().Cast<Coupler?>()
        .FirstOrDefault(known => $"{known}".Equals(string.Concat(mode.Where(char.IsLetterOrDigit)), StringComparison.OrdinalIgnoreCase));
}
