using static Trifase.Acceptance.Plans.Unattended;

namespace Trifase.Acceptance.Plans;

/// <summary>The tests of each plan. A number means the same in both, and for good.</summary>
internal static class PlanBook
{
    private const string Start = "StartTransaction", Stop = "StopTransaction", Status = "StatusNotification",
    Profile = "SetChargingProfile";

    private static readonly TestCase[] Common =
    [
        new("1", "Boots, and sends heartbeats at the given interval", ["BootNotification", "Heartbeat"], StationTests.BootAsync),
        new("2", "Refuses an unauthorised tag, and charges for an authorised one", ["Authorize", Start, Stop, "MeterValues"],
            SessionTests.AuthorisesAsync, InPart),
        new("3", "Starts and stops remotely", ["RemoteStartTransaction", "RemoteStopTransaction", Start, Stop], SessionTests.RemoteAsync),
        new("4", "Reboots on a hard reset", ["Reset"], StationTests.ResetAsync),
        new("5", "Lists and changes its configuration", ["GetConfiguration", "ChangeConfiguration"],
            ConfigurationTests.ListsAndChangesAsync),
        new("6", "Becomes inoperative", ["ChangeAvailability", Status], StationTests.InoperativeAsync),
        new("7", "Becomes available again, and behaves as configured", ["ChangeAvailability", "Heartbeat", "MeterValues"],
            ConfigurationTests.BehavesAsync),
        new("8", "Sends its queue after a link loss", ["MeterValues"], OfflineTests.QueueAsync),
        new("9", "Keeps two sessions apart while offline", [Start, Stop, "MeterValues"], OfflineTests.TwoSessionsAsync, No),
        new("10", "Updates its firmware at the given time", ["UpdateFirmware", "FirmwareStatusNotification"], FileTests.FirmwareAsync),
        new("11", "Takes full and differential local lists", ["SendLocalList", "GetLocalListVersion"], ListTests.VersionsAsync),
        new("12", "Goes by its local list while offline", ["SendLocalList"], ListTests.OfflineAsync, No),
        new("13", "Asks the server about a tag that its list refuses", ["Authorize"], ListTests.OnlineAsync, No),
        new("20", "Reports its smart-charging keys", ["GetConfiguration"], ConfigurationTests.SmartChargingKeysAsync),
        new("21", "Follows two stacked daily profiles", [Profile], ProfileTests.StackAsync),
        new("22", "Clears all profiles", ["ClearChargingProfile", "GetCompositeSchedule", Profile], ProfileTests.ClearAsync),
        new("23", "Sends a status when triggered", ["TriggerMessage"], StationTests.TriggerAsync),
        new("24", "Reconnects after the server restarts", [], StationTests.ReconnectAsync),
        new("25", "Stops when its cabinet is opened", [Status, Stop], FaultTests.CabinetAsync, No),
    ];

    private static readonly TestCase[] OfReservations =
    [
        new("14", "Accepts a reservation with a parent tag", ["ReserveNow"], ReservationTests.AcceptsAsync),
        new("15", "Refuses another card while reserved", ["ReserveNow"], ReservationTests.KeepsOutAsync, InPart),
        new("16", "Answers Occupied to a second reservation", ["ReserveNow"], ReservationTests.OccupiedAsync),
        new("17", "Charges for the holder of a reservation", ["ReserveNow", Start], ReservationTests.HolderAsync),
        new("18", "Admits another card once a reservation has expired", ["ReserveNow"], ReservationTests.ExpiresAsync),
        new("19", "Cancels only the right reservation", ["CancelReservation", "ReserveNow"], ReservationTests.CancelsAsync),
    ];

    private static readonly TestCase[] OfBuses =
    [
        new("26", "Sets its clock from the heartbeat reply", ["Heartbeat"], BusTests.ClockAsync),
        new("27", "Names its vendor, model, serial and firmware", ["BootNotification"], BusTests.NameplateAsync),
        new("28", "Uses the vehicle's address as its tag", [Start], BusTests.AddressAsync, No),
        new("29", "Meters each measurand at its location", ["MeterValues"], BusTests.MeasurandsAsync),
        new("30", "Gives a reason for each stop", [Stop], BusTests.StopReasonAsync, InPart),
        new("31", "Names a failed power module", [Status], FaultTests.ModuleAsync, No),
        new("32", "Raises an alarm on loss of supply", [Status], FaultTests.SupplyAsync, No),
        new("33", "Sends both extension messages at the right moments", ["DataTransfer"], ExtensionTests.MomentsAsync, InPart),
        new("34", "Pauses and resumes remotely", [Profile], ProfileTests.PauseAsync),
        new("35", "Follows scheduled power", [Profile], ProfileTests.ScheduleAsync),
    ];

    private static readonly TestCase[] Extras =
    [
        new("unlock", "Unlocks a connector", ["UnlockConnector"], ExtraTests.UnlockAsync),
        new("clear-cache", "Clears its cache", ["ClearCache"], ExtraTests.ClearCacheAsync),
        new("data-transfer", "Answers a data transfer", ["DataTransfer"], ExtraTests.DataTransferAsync),
        new("diagnostics", "Uploads its diagnostics", ["GetDiagnostics", "DiagnosticsStatusNotification"], FileTests.DiagnosticsAsync),
        new("power-sharing", "Shares its power between two vehicles", [], ExtraTests.SharingAsync),
        new("tls-version", "Offers TLS 1.2 or later", [], TlsTests.VersionAsync),
        new("tls-suites", "Offers the cipher suites of OCPP", [], TlsTests.SuitesAsync),
        new("key-lengths", "Uses keys that are long enough", [], TlsTests.KeysAsync),
    ];

    public static IEnumerable<TestCase> TestsOf(TestPlan plan) =>
        Common.Concat(plan == TestPlan.Bus ? OfBuses : OfReservations).OrderBy(test => test.Number);

    public static IEnumerable<TestCase> AllOf(TestPlan plan) => TestsOf(plan).Concat(Extras);
}
