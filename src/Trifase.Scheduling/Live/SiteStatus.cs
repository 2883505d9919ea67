namespace Trifase.Scheduling.Live;

/// <summary>A site at one moment. It does not change, and may be read from any thread.</summary>
/// <param name="Circuits">The first is the site as a whole.</param>
/// <param name="Warnings">What keeps the limits from being guaranteed, or the policy from deciding.</param>
public sealed record SiteStatus(
    DateTimeOffset At, Decision Decision, IReadOnlyList<CircuitStatus> Circuits, IReadOnlyList<OutletStatus> Outlets,
    IReadOnlyList<string> Warnings)
{
    public SiteLayout Site => Decision.Allocation.Situation.Site;

    /// <summary>For the decision's cars.</summary>
    public required Func<IReadOnlyList<PlanStep>> Plan { get; init; }
}

/// <param name="Limits">As they hold now.</param>
/// <param name="CommittedAmps">The most that may be flowing, with all that is set aside.</param>
/// <param name="Amps">What is flowing by the latest readings, or else by the offers.</param>
/// <param name="BuildingAmps">As it is counted.</param>
public sealed record CircuitStatus(
    Circuit Circuit, Limits Limits, LineValues CommittedAmps, double CommittedKw, LineValues Amps, LineValues Kw, LineValues? BuildingAmps);

/// <param name="OfferAmps">The limit that the charger has accepted.</param>
/// <param name="TargetAmps">The limit that it is meant to have.</param>
/// <param name="CommittedAmps">What it is counted at.</param>
/// <param name="Amps">By the latest reading.</param>
/// <param name="Since">When its car last began to charge or to wait.</param>
public sealed record OutletStatus(
    Outlet Outlet, OutletState State, string Reason, string? Session, Pins Pins, double OfferAmps, double TargetAmps, double CommittedAmps,
    double? Amps, DateTimeOffset? Since, DateTimeOffset? ExpectedStart)
{
    /// <summary>The setpoint that its charger has accepted.</summary>
    public double DischargeKw { get; init; }
}

public enum OutletState
{
    Free,
    Charging,
    Waiting,

    /// <summary>By the operator.</summary>
    Paused,

    /// <summary>Its car draws nothing of what it is offered.</summary>
    Resting,

    /// <summary>Its car is to feed back.</summary>
    Discharging,

    // In these four it is counted at the most that it may be drawing.
    Offline,
    Silent,
    Refusing,
    Overdrawing,
}
