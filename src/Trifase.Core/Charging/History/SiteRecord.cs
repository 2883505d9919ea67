using Trifase.Core.Storage;
using Trifase.Scheduling.Live;

namespace Trifase.Core.Charging;

/// <summary>A site's load, plan or queue as the API gave it at the time.</summary>
public sealed class SiteRecord : LogRow
{
    public required string SiteId { get; init; }

    public SiteRecordKind Kind { get; init; }

    /// <summary>Of a load.</summary>
    public double? Kw { get; init; }

    public required string Document { get; init; }
}

public enum SiteRecordKind
{
    Load,
    Plan,
    Queue,
}

/// <summary>A change in what an outlet is given, or in why. It holds until the outlet's next.</summary>
public sealed class OutletDecision : LogRow
{
    public required string SiteId { get; init; }

    public required string StationId { get; init; }

    public int Evse { get; init; }

    public long? SessionKey { get; init; }

    public OutletState State { get; init; }

    public double Amps { get; init; }

    public required string Reason { get; init; }
}

public sealed record DecisionView(
    DateTimeOffset At, string Station, int Evse, string? Session, OutletState State, double Amps, string Reason);

public sealed record DecisionFilter(string? Station = null, string? Session = null);
