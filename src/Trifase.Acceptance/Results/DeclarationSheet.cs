using Trifase.Acceptance.Plans;

namespace Trifase.Acceptance.Results;

/// <param name="Profile">OCPP's feature profile.</param>
/// <param name="Declared">Null where the maker has not said.</param>
public sealed record SheetLine(string Function, string Profile, Observation Observed, bool? Declared)
{
    public bool Differs => (Declared, Observed) is (true, Observation.Fails) or (false, Observation.Works);
}

public enum Observation
{
    NotSeen,

    /// <summary>It was exchanged, but no test of it has passed.</summary>
    Seen,
    Works,
    Fails,
}

/// <summary>The 28 functions of OCPP 1.6, as a maker declares them and as the tests have seen them.</summary>
public static class DeclarationSheet
{
    private static readonly (string Profile, string[] Functions)[] Profiles =
    [
        ("Core",
        [
            "Authorize", "BootNotification", "ChangeAvailability", "ChangeConfiguration", "ClearCache", "DataTransfer", "GetConfiguration",
            "Heartbeat", "MeterValues", "RemoteStartTransaction", "RemoteStopTransaction", "Reset", "StartTransaction",
            "StatusNotification", "StopTransaction", "UnlockConnector",
        ]),
        ("FirmwareManagement", ["GetDiagnostics", "DiagnosticsStatusNotification", "FirmwareStatusNotification", "UpdateFirmware"]),
        ("LocalAuthListManagement", ["GetLocalListVersion", "SendLocalList"]),
        ("Reservation", ["CancelReservation", "ReserveNow"]),
        ("SmartCharging", ["ClearChargingProfile", "GetCompositeSchedule", "SetChargingProfile"]),
        ("RemoteTrigger", ["TriggerMessage"]),
    ];

    private static readonly string[] Endings = ["", "req", "request"];

    public static IReadOnlyList<string> Functions { get; } = [.. Profiles.SelectMany(profile => profile.Functions)];

    /// <summary>The function that somebody means by a name such as <c>remote start transaction</c> or <c>Reset.req</c>.</summary>
    public static string? Find(string name)
    {
        var letters = string.Concat(name.Where(char.IsAsciiLetter));
        return Functions.FirstOrDefault(function =>
            Endings.Any(ending => letters.Equals(function + ending, StringComparison.OrdinalIgnoreCase)));
    }

    internal static SheetLine[] Of(AcceptanceRun run)
    {
        var results = run.Tests.Concat(run.Extras).ToList();
        var judges = PlanBook.AllOf(run.Plan).ToDictionary(test => test.Id, test => test.Proves);
        bool Proves(TestResult test, string function) =>
            test.Verdict == TestVerdict.Passed && test.Actions.Contains(function) && judges.GetValueOrDefault(test.Id, [])
                .Contains(function);
        Observation ObservationOf(string function) =>
            results.Exists(test => test.FailedAction == function) || run.Findings.Any(one => one.Action == function) ? Observation.Fails
            : results.Exists(test => Proves(test, function)) ? Observation.Works
            : results.Exists(test => test.Actions.Contains(function)) ? Observation.Seen
            : Observation.NotSeen;
        return [.. Profiles.SelectMany(profile => profile.Functions.Select(function => new SheetLine(
            function, profile.Profile, ObservationOf(function), run.Declared?.TryGetValue(function, out var has) == true ? has : null)))];
    }
}
