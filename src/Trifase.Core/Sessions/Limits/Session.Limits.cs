namespace Trifase.Core.Sessions;

// Where a session is to end, and what its station knows of that. Each text is a SessionLimits as JSON.
public sealed partial class Session
{
    /// <summary>A station that keeps the time itself gets this long to say that it is up.</summary>
    private static readonly TimeSpan TimeToReport = TimeSpan.FromSeconds(30);

    /// <summary>The operator's or the driver's.</summary>
    public string? Limits { get; private set; }

    /// <summary>Its driver has set them, and may change them.</summary>
    public bool AreLimitsDrivers { get; set; }

    /// <summary>Those in force at the station, whoever set them.</summary>
    public string? StationLimits { get; private set; }

    /// <summary>They go out with each answer until the station confirms them.</summary>
    public string? LimitsToTell { get; private set; }

    public bool AreLimitsTold { get; private set; }

    /// <summary>By a master pass, at a station that knows none.</summary>
    public bool IsStopAsked { get; private set; }

    /// <summary>The server may have to stop it.</summary>
    public bool IsWatched { get; private set; }

    /// <summary>When a stop was last sent for that. <see cref="LimitKeeper"/> writes this.</summary>
    public DateTimeOffset? StopSentAt { get; set; }

    /// <param name="supported">The kinds that the station says it keeps by itself (E16.FR.12).</param>
    internal void Limit(SessionLimits wanted, LimitKinds supported)
    {
        var toTell = wanted.Over(SessionLimits.From(Limits).Over(SessionLimits.From(LimitsToTell)).Lifted()).Only(supported);
        (Limits, LimitsToTell, AreLimitsTold) = (wanted.ToStored(), toTell.ToStored(), false);
        Assess();
    }

    /// <summary>Takes what the station reports, and gives what its answer is to carry.</summary>
    internal SessionLimits? ExchangeLimits(SessionLimits? reported)
    {
        if (reported is not null)
            (StationLimits, LimitsToTell) =
                (reported.Over(SessionLimits.From(StationLimits)).ToStored(), AreLimitsTold ? null : LimitsToTell);
        if (LimitsToTell is null || !IsActive)
            return null;

        AreLimitsTold = true;
        return SessionLimits.From(LimitsToTell);
    }

    internal void AskToStop()
    {
        IsStopAsked = true;
        Assess();
    }

    /// <summary>Null if none is, or if the station has taken that one over and has stopped the current.</summary>
    internal LimitKinds? ReachedLimit(DateTimeOffset now)
    {
        var (own, station, isCharging) = (SessionLimits.From(Limits), SessionLimits.From(StationLimits), State == ChargingState.Charging);
        bool IsOver(double? value, double? limit, double? stations, double grace = 0) =>
            stations <= limit ? isCharging && value >= limit + grace : value >= limit;

        return IsOver(EnergyWh, own.EnergyWh, station.EnergyWh) ? LimitKinds.Energy
            : IsOver(StateOfCharge, own.StateOfCharge, station.StateOfCharge) ? LimitKinds.StateOfCharge
            : IsOver((now - StartedAt).TotalSeconds, own.Seconds, station.Seconds, TimeToReport.TotalSeconds) ? LimitKinds.Time
            : null;
    }
}
