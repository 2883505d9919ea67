namespace Trifase.Core.Monitoring;

public static class EventTypes
{
    public const string Connected = "station.connected";
    public const string Disconnected = "station.disconnected";
    public const string Booted = "station.booted";
    public const string Silent = "station.silent";
    public const string Heard = "station.heard";
    public const string Unreachable = "station.unreachable";
    public const string Reachable = "station.reachable";
    public const string Flapping = "station.flapping";
    public const string WrongClock = "station.wrongClock";
    public const string Security = "station.security";
    public const string Component = "station.component";
    public const string DataTransfer = "station.dataTransfer";
    public const string Firmware = "station.firmware";
    public const string LogUpload = "station.logUpload";
    public const string Message = "station.message";
    public const string AnswerRefused = "station.answerRefused";
    public const string GridAlarm = "station.gridAlarm";
    public const string ChargerStatus = "station.busStatus";
    public const string Maintenance = "station.maintenance";
    public const string SecurityRaised = "security.raised";
    public const string PasswordChanged = "security.passwordChanged";
    public const string CertificateInstalled = "certificate.installed";
    public const string CertificateFailed = "certificate.failed";
    public const string BatteryError = "vehicle.batteryError";
    public const string VehicleStatus = "vehicle.batteryGood";
    public const string Faulted = "connector.faulted";
    public const string Error = "connector.error";
    public const string TokenRefused = "token.refused";
    public const string ContractUnchecked = "token.contractUnchecked";
    public const string SessionStopped = "session.stopped";
    public const string StopRefused = "session.stopRefused";
    public const string ConflictingStop = "session.conflictingStop";
    public const string StartOutOfService = "session.outOfService";
    public const string SignatureFailed = "session.signatureFailed";
    public const string NoReadings = "session.noReadings";
    public const string Overdraw = "outlet.overdraw";
    public const string LimitRefused = "outlet.limitRefused";
    public const string ListFull = "list.full";
    public const string ListFailed = "list.failed";
    public const string CacheNotCleared = "cache.notCleared";
    public const string Configured = "configuration.applied";
    public const string Drift = "configuration.drift";
    public const string FirmwareUpdated = "firmware.updated";
    public const string FirmwareFailed = "firmware.failed";
    public const string RolloutHalted = "firmware.halted";
    public const string Booked = "reservation.booked";
    public const string BookingChanged = "reservation.changed";
    public const string BookingConfirmed = "reservation.confirmed";
    public const string BookingAtRisk = "reservation.atRisk";
    public const string BookingMoved = "reservation.moved";
    public const string BookingInUse = "reservation.inUse";
    public const string BookingCompleted = "reservation.completed";
    public const string BookingCancelled = "reservation.cancelled";
    public const string BookingExpired = "reservation.expired";
    public const string BookingFailed = "reservation.failed";

    public static IReadOnlyList<string> All { get; } =
        [.. typeof(EventTypes).GetFields().Select(constant => (string)constant.GetRawConstantValue()!)];

    internal static Severity SeverityOf(string type) => type switch
    {
        Silent or Unreachable or Faulted or Overdraw or FirmwareFailed or RolloutHalted or BatteryError => Severity.Error,
        Flapping or WrongClock or Security or Error or ConflictingStop or StartOutOfService or NoReadings or LimitRefused or ListFull
            or ListFailed or CacheNotCleared or Drift or BookingAtRisk or BookingFailed or AnswerRefused or GridAlarm
            or CertificateFailed or StopRefused or SignatureFailed => Severity.Warning,
        _ => Severity.Info,
    };

    internal static string? Checked(string? type, string field) => type is null || All.Contains(type)
        ? type
        : throw ProblemException.Invalid($"{field} must be one of {string.Join(", ", All)}.");
}
