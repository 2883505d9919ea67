using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;

namespace Trifase.Core.Stations;

/// <summary>Something that a station told us, in no version's words. A null stands for what it left out or garbled.</summary>
[GenerateSerializer, Immutable]
public abstract record StationReport;

[GenerateSerializer, Immutable]
public sealed record BootReport(
    string? Vendor, string? Model, string? Serial, string? Firmware, string? Iccid, string? Imsi,
    string? MeterType = null, string? MeterSerial = null, string? Reason = null) : StationReport;

[GenerateSerializer, Immutable]
public sealed record HeartbeatReport : StationReport;

/// <param name="ErrorCode">Null when there is no error.</param>
[GenerateSerializer, Immutable]
public sealed record StatusReport(
    int Evse, int Connector, ConnectorStatus Status, StationTime Time,
    string? ErrorCode = null, string? VendorErrorCode = null, string? Info = null) : StationReport;

/// <param name="IsTokenSecret">It is a PIN, which no event may name.</param>
[GenerateSerializer, Immutable]
public sealed record AuthorizeReport(string Token, bool IsTokenSecret = false) : StationReport;

/// <summary>The start of a session that the server is to number.</summary>
[GenerateSerializer, Immutable]
public sealed record StartReport(int? Evse, string Token, double? MeterWh, StationTime Time) : StationReport;

/// <summary>The end of a session that the server numbered, or that the station thinks it did.</summary>
[GenerateSerializer, Immutable]
public sealed record StopReport(
    long? TransactionId, string? Token, double? MeterWh, StationTime Time, string Reason, MeterReading[] Readings) : StationReport;

[GenerateSerializer, Immutable]
public sealed record MeterReport(int? Evse, long? TransactionId, MeterReading[] Readings) : StationReport;

/// <summary>A step of a session that the station has named itself. Each fact comes once, in whichever step first knew it.</summary>
[GenerateSerializer, Immutable]
public sealed record TransactionReport(
    string? TransactionId, TransactionStep Step, long? Sequence, StationTime Time, MeterReading[] Readings,
    int? Evse = null, int? Connector = null, string? Token = null, ChargingState? State = null, string? StopReason = null,
    bool IsTokenSecret = false, SessionLimits? Limits = null) : StationReport;

public enum TransactionStep
{
    Started,
    Updated,
    Ended,
}

/// <summary>What a vehicle has told its station, by ISO 15118.</summary>
/// <param name="EnergyWh">From now on.</param>
[GenerateSerializer, Immutable]
public sealed record NeedsReport(int? Evse, StationTime Departure, double? EnergyWh) : StationReport;

/// <summary>The station has given a reservation up: it has expired, or its EVSE is out of service.</summary>
[GenerateSerializer, Immutable]
public sealed record HoldEndReport(int? ReservationId, bool HasExpired) : StationReport;

/// <summary>Things that are kept as events.</summary>
[GenerateSerializer, Immutable]
public sealed record NoticeReport(Notice[] Notices) : StationReport;

/// <summary>Our answer to a report. Which parts it has depends on the report.</summary>
/// <param name="PricedSession">The key of a session with a tariff, which the report has ended.</param>
/// <param name="IsProfileComing">The vehicle's needs will be answered with a charging profile.</param>
[GenerateSerializer, Immutable]
public sealed record StationAnswer(
    Authorization? Authorization = null, int TransactionId = 0, BootAnswer? Boot = null, bool IsProfileComing = false,
    SessionLimits? Limits = null, Buses.TransferStatus Transfer = default, long? PricedSession = null)
{
    public static StationAnswer Stored { get; } = new();
}

/// <param name="Interval">Between heartbeats once accepted, and otherwise before the next try.</param>
[GenerateSerializer, Immutable]
public sealed record BootAnswer(Registration Registration, TimeSpan Interval);
