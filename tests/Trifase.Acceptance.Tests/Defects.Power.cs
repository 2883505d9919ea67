using static Trifase.Acceptance.Tests.Harness.Way;

namespace Trifase.Acceptance.Tests;

internal static partial class Defects
{
    private static Defect[] OfReservations() =>
    [
        new("14", "refuses a parent tag", "answered with Rejected", Ignores("ReserveNow", answer: new { status = "Rejected" })),
        new("14", "only accepts", "No StatusNotification (Reserved)", Ignores("ReserveNow")),
        new("15", "lets any card in", "while it was reserved", Sets(Command, "ReserveNow", "idTag", "04D4E5F6")),
        new("16", "takes a second", "not with Occupied", Sets(Answer, "ReserveNow", "status", "Accepted")),
        new("17", "gives no id", "does not give the reservation's id", Sets(Call, "StartTransaction", "reservationId", null)),
        new("17", "keeps the holder out", "No StartTransaction",
            Sets(Command, "ReserveNow", "idTag", "OTHER") + Sets(Command, "ReserveNow", "parentIdTag", null)),
        new("18", "never expires", "not Available", Sets(Command, "ReserveNow", "expiryDate", "2027-01-01T00:00:00Z")),
        new("18", "expires early", "too soon",
            On(Command, "ReserveNow", passing => passing.Payload["expiryDate"] = Later(passing.Payload["expiryDate"], -10))),
        new("19", "cancels any id", "unknown reservation", Sets(Answer, "CancelReservation", "status", "Accepted")),
        new("19", "only accepts", "No StatusNotification (Available)", Ignores("CancelReservation", Has("reservationId", "2000000001"))),
    ];

    private static Defect[] OfPower() =>
    [
        new("20", "lacks a key", "missing: ChargingScheduleMaxPeriods", LacksKey("ChargingScheduleMaxPeriods")),
        new("20", "names units by their symbols", "impossible value 'A,W'",
            Key("ChargingScheduleAllowedChargingRateUnit", entry => entry["value"] = "A,W")),
        new("21", "only accepts profiles", "at 22.1 kW, and not at 16.6 kW", Ignores("SetChargingProfile")),
        new("21", "has one stack level", "at 16.6 kW, and not at 5.5 kW", Ignores("SetChargingProfile", NthOnwards(2))),
        new("21", "begins a profile at once", "before the given moment",
            Schedule(schedule => schedule["startSchedule"] = "2026-03-04T11:00:00Z")),
        new("22", "only accepts", "still hold", Ignores("ClearChargingProfile")),
        new("22", "clears only the top", "still hold", Sets(Command, "ClearChargingProfile", "stackLevel", 1)),
        new("22", "only accepts, and composes nothing", "still hold",
            Ignores("ClearChargingProfile", passing => passing.Payload["id"] is null)
            + Ignores("GetCompositeSchedule", answer: new { status = "Rejected" })),
        new("22", "only accepts, and composes in amps", "still hold", Ignores("ClearChargingProfile")
            + Sets(Command, "GetCompositeSchedule", "chargingRateUnit", "A")
            + On(Command, "GetCompositeSchedule", passing => passing.Swallowed = new { status = "Rejected" }, OnlyFirst())),
        new("34", "does not pause", "and not at 0 kW", Ignores("SetChargingProfile")),
        new("34", "does not resume", "It charges at 0 kW", Ignores("SetChargingProfile", NthOnwards(2))),
        new("35", "knows one period", "at 150 kW, and not at 300 kW",
            Schedule(schedule => schedule["chargingSchedulePeriod"]!.AsArray().RemoveAt(1))),
    ];

    private static Defect[] OfBuses() =>
    [
        new("26", "keeps its own time", "s from the time that the heartbeat reply gave", factory =>
            On(Reply, "Heartbeat", passing => passing.Payload["currentTime"] = $"{factory.Now.UtcDateTime:O}")(factory)),
        new("27", "has no serial", "chargePointSerialNumber", Sets(Call, "BootNotification", "chargePointSerialNumber", null)),
        new("27", "has no firmware", "firmwareVersion", Sets(Call, "BootNotification", "firmwareVersion", null)),
        new("28", "has one tag for all", "neither a MAC address nor a VIN",
            Sets(Call, "Authorize", "idTag", "BUS") + Sets(Call, "StartTransaction", "idTag", "BUS")),
        new("29", "has no reactive power", "Power.Reactive.Import (Inlet)", Lacks("Power.Reactive.Import")),
        new("29", "leaves a location out", "Voltage (Outlet)", Samples(sample => sample.AsObject().Remove("location"), "Voltage")),
        new("30", "gives no reason", "gives no reason", Sets(Call, "StopTransaction", "reason", null)),
        new("30", "gives one reason for all", "not EVDisconnected", Sets(Call, "StopTransaction", "reason", "Remote")),
        new("31", "has no vendor id", "vendor's id or code", Sets(Call, "StatusNotification", "vendorId", null)),
        new("31", "names no module", "does not name module 2", Sets(Call, "StatusNotification", "vendorErrorCode", "E12")),
        new("32", "goes dark in silence", "no error", Omits("StatusNotification", Has("errorCode", "UnderVoltage"))),
        new("33", "has no extension", "followed the boot", Silent("Charger", "")),
        new("33", "tells of no start", "at the start", Silent("Charger", "idTag")),
        new("33", "tells of no vehicle", "for the vehicle", Silent("Vehicle", "")),
        new("33", "tells of no maintenance", "of the maintenance", Silent("Charger", "\"maintenance\":1")),
        new("33", "has no battery status", "field: batteryStatus", On(Call, "DataTransfer", passing =>
            passing.Payload["data"] = passing.Payload.Text("data").Replace("batteryStatus", "battery"))),
    ];

    private static Defect[] OfExtras() =>
    [
        new("unlock", "only answers", "No StopTransaction", Ignores("UnlockConnector", answer: new { status = "Unlocked" })),
        new("clear-cache", "only accepts", "still knows the tag", Ignores("ClearCache")),
        new("data-transfer", "accepts anything", "not with UnknownVendorId", Ignores("DataTransfer")),
        new("diagnostics", "only pretends", "no file has come", Sets(Command, "GetDiagnostics", "location", "nowhere:at-all")
            + Sets(Call, "DiagnosticsStatusNotification", "status", "Uploaded", Has("status", "UploadFailed"))),
        new("power-sharing", "never gives all", "at 60 kW, and not at 120 kW", factory =>
            Enumerable.Range(4, 3).ToList().ForEach(module => factory.Station.Hardware.SetModule(module, hasFailed: true))),
    ];

    private static Func<Passing, bool> OnlyFirst()
    {
        var isLater = NthOnwards(2);
        return passing => !isLater(passing);
    }

    private static Action<Factory> Schedule(Action<JsonNode> change) =>
        On(Command, "SetChargingProfile", passing => change(passing.Payload["csChargingProfiles"]!["chargingSchedule"]!));

    private static Action<Factory> Silent(string about, string holding) => On(
        Call, "DataTransfer", passing => passing.Swallowed = Accepted,
        passing => passing.Payload.Text("messageId") == $"{about}StatusNotification" && passing.Payload.Text("data").Contains(holding));
}
