using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

/// <summary>A socket or cable of an EVSE. EVSE 0 stands for the station as a whole.</summary>
public sealed class Connector : Row
{
    internal const int MostPerStation = 500;

    /// <summary>The statuses in which no session can be running.</summary>
    internal static readonly ConnectorStatus[] Idle =
    [
        ConnectorStatus.Available, ConnectorStatus.Preparing, ConnectorStatus.Finishing, ConnectorStatus.Reserved,
        ConnectorStatus.Unavailable, ConnectorStatus.Faulted,
    ];

    /// <summary>Those that show a session, even one whose start has not reached us.</summary>
    internal static readonly ConnectorStatus[] InSession =
        [ConnectorStatus.Charging, ConnectorStatus.SuspendedEv, ConnectorStatus.SuspendedEvse];

    public long StationKey { get; init; }

    public int Evse { get; init; }

    public int Number { get; init; }

    public ConnectorType? Type { get; set; }

    public ChargingMode? Mode { get; set; }

    public int? Phases { get; set; }

    public double? Volts { get; set; }

    public double? Amps { get; set; }

    public double? MaxKw { get; set; }

    public ConnectorStatus Status { get; private set; }

    public string? ErrorCode { get; private set; }

    public string? VendorErrorCode { get; private set; }

    public string? Info { get; private set; }

    public DateTimeOffset? StatusAt { get; private set; }

    public DateTimeOffset? StatusReceivedAt { get; private set; }

    /// <summary>When it last became available after something else, by our clock.</summary>
    public DateTimeOffset? FreedAt { get; private set; }

    /// <summary>The latest time that the station has put on a status since it booted.</summary>
    public DateTimeOffset? LatestStatedAt { get; private set; }

    /// <summary>The most that it can deliver, where the operator has said enough to know.</summary>
    internal double? RatedWatts => MaxKw * 1000 ?? Volts * Amps * (IsDirect ? 1 : Phases ?? 3);

    /// <summary>It is known to give direct current.</summary>
    internal bool IsDirect => Mode is { } mode ? mode == ChargingMode.Mode4
        : Type is ConnectorType.Ccs1 or ConnectorType.Ccs2 or ConnectorType.Chademo or ConnectorType.GbtDc or ConnectorType.Mcs
            or ConnectorType.Pantograph or ConnectorType.InvertedPantograph;

    /// <summary>A status from an old queue belongs in the history only. One that agrees with our clock is never old.</summary>
    internal bool IsOutdated(Moment at) => at.At < LatestStatedAt && at.Received - at.At > TimeSpan.FromMinutes(1);

    internal void Report(StatusChange change, Moment at, bool isUnchanged)
    {
        if (change.Status == ConnectorStatus.Available && Status is not (ConnectorStatus.Available or ConnectorStatus.Unknown))
            FreedAt = at.Received;
        (Status, ErrorCode, VendorErrorCode, Info) = (change.Status, change.ErrorCode, change.VendorErrorCode, change.Info);
        (StatusAt, StatusReceivedAt) = (isUnchanged ? StatusAt : at.At, at.Received);
        if (at.IsBelieved)
            LatestStatedAt = Clock.Earlier(at.At, at.Received);
    }

    /// <summary>A boot may have set the station's clock back.</summary>
    internal void ForgetClock() => LatestStatedAt = null;
}

public enum ConnectorStatus
{
    /// <summary>Not reported yet, or reported as a value that OCPP does not have.</summary>
    Unknown,
    Available,
    Preparing,
    Charging,
    SuspendedEv,
    SuspendedEvse,
    Finishing,

    /// <summary>In use, on a version that tells no more; the session has the charging state.</summary>
    Occupied,
    Reserved,
    Unavailable,
    Faulted,
}

public enum ConnectorType
{
    Type1,
    Type2,
    Type3,
    Ccs1,
    Ccs2,
    Chademo,
    GbtAc,
    GbtDc,
    Nacs,
    Mcs,
    Schuko,
    Industrial,
    Pantograph,
    InvertedPantograph,
    Wireless,
    Other,
}

/// <summary>The modes of IEC 61851: 3 is an AC charger, 4 a DC one.</summary>
public enum ChargingMode
{
    Mode1,
    Mode2,
    Mode3,
    Mode4,
}

/// <summary>An entry in a connector's history.</summary>
public sealed class StatusChange : LogRow
{
    public long StationKey { get; init; }

    public int Evse { get; init; }

    public int Connector { get; init; }

    public ConnectorStatus Status { get; init; }

    public string? ErrorCode { get; init; }

    public string? VendorErrorCode { get; init; }

    public string? Info { get; init; }

    public DateTimeOffset ReceivedAt { get; init; }

    /// <summary>With the time, it tells a repeated report from a new one.</summary>
    public long Fingerprint { get; init; }
}
