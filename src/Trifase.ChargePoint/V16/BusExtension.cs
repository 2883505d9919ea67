using System.Text.Json.Nodes;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

namespace Trifase.ChargePoint.V16;

/// <summary>
/// The OCPP 1.6 extension for buses, which a pantograph speaks. Its sessions count the inlet's energy, but only towards a server that has
/// accepted it: any other would take that for the outlet's.
/// </summary>
internal sealed class BusExtension(Controller charger)
{
    private const string Key = "bus-extension";

    private readonly Dictionary<int, (string? Vehicle, bool IsFaulty, string? Session)> told = [];
    private bool? toldMaintenance;

    public bool IsAccepted { get; private set; } = charger.Memory.Take<string>(Key) is not null || charger.Options.ExpectsBusExtension;

    private bool IsSpoken => charger.Protocol is Protocol16 && charger.Nameplate.Evses.Any(evse => evse.Coupler == Coupler.Pantograph);

    /// <summary>
    /// Once in each boot, and then when it changes. It goes ahead of any token's check, so that a session knows the answer.
    /// </summary>
    public void ReportMaintenance()
    {
        var isInMaintenance = !charger.Availability.IsOperative(0) || charger.Fault?.Kind == FaultKind.CabinetOpen;
        if (IsSpoken && isInMaintenance != toldMaintenance)
        {
            toldMaintenance = isInMaintenance;
            Send("ChargerStatusNotification", new() { ["maintenance"] = isInMaintenance ? 1 : 0, ["mode"] = "Pantograph" });
        }
    }

    public void ReportVehicles()
    {
        foreach (var evse in IsSpoken ? charger.Evses : [])
        {
            var (state, before) = (charger.Hardware.Read(evse.Number), told.GetValueOrDefault(evse.Number));
            var now = told[evse.Number] = (state.VehicleId, state.Fault?.Kind == FaultKind.VehicleCommunication, evse.Session?.Id);
            if (now.Session is not null && now.Session != before.Session)
                Send("ChargerStatusNotification",
                    new() { ["connectorId"] = evse.Number, ["idTag"] = evse.Session!.Token.Id, ["mode"] = "Pantograph" });
            if (now.Vehicle is not null && (now.Vehicle, now.IsFaulty) != (before.Vehicle, before.IsFaulty))
            {
                var fields =
                    new JsonObject { ["connectorId"] = evse.Number, ["idTag"] = now.Vehicle, ["batteryStatus"] = now.IsFaulty ? 1 : 0 };
                if (now.IsFaulty)
                    fields["infoExtra"] = state.Fault!.Info;
                Send("VehicleStatusNotification", fields);
            }
        }
    }

    private void Send(string message, JsonObject fields)
    {
        fields["timestamp"] = charger.Clock.Now.UtcDateTime;
        var request = new DataTransferRequest { VendorId = charger.Nameplate.Vendor, MessageId = message, Data = fields.ToJsonString() };
        charger.Notices.Add(new CallNotice(async rpc =>
        {
            var isAccepted = (await rpc.CallAsync(request)).Status.Text is "Accepted" or "Rejected";
            if (isAccepted != IsAccepted)
                charger.Loop.TryRun(() => charger.Memory.Put(Key, (IsAccepted = isAccepted) ? "accepted" : null));
        }));
    }
}
