namespace Trifase.Scheduling.Replays;

/// <param name="Steps">Those in which some car was there and not full.</param>
/// <param name="Failures">How often <c>fair</c> had to stand in for the policy.</param>
public sealed record ReplayResult(
    SiteLayout Site, IPolicy Policy, IReadOnlyList<SessionResult> Sessions, IReadOnlyList<StepResult> Steps, int Failures)
{
    public double DemandKwh => Sessions.Sum(session => session.DemandKwh);

    public double DeliveredKwh => Sessions.Sum(session => session.DeliveredKwh);

    /// <summary>From 0 to 1.</summary>
    public double ShareOfDemand => DemandKwh > 0 ? DeliveredKwh / DemandKwh : 1;

    public double PeakKw => Steps.Max(step => (double?)step.Kw.Sum) ?? 0;

    public double MaxImbalanceKw => Steps.Max(step => (double?)step.ImbalanceKw) ?? 0;

    public double EnergyCost => Sessions.Sum(session => session.Cost);

    /// <summary>Each calendar month's peak at the site's price.</summary>
    public double PeakCost =>
        Site.PeakPrice * Steps.GroupBy(step => Site.Calendar.MonthStart(step.At)).Sum(month => month.Max(step => step.Kw.Sum));
}

/// <param name="DemandKwh">What it wanted, as far as its outlet could give that during its stay.</param>
/// <param name="Pauses">How often it was stopped before it was full.</param>
public sealed record SessionResult(PastSession Session, double DemandKwh, double DeliveredKwh, double Cost, int Pauses)
{
    public bool IsFull => DeliveredKwh >= DemandKwh * 0.999;
}

/// <param name="Kw">On each line of the whole site, with any building's load.</param>
/// <param name="ImbalanceKw">The worst of the topmost circuits.</param>
/// <param name="IsOverloaded">Some circuit was past a limit, as only <c>uncontrolled</c> lets happen.</param>
public sealed record StepResult(
    DateTimeOffset At, LineValues Kw, double ImbalanceKw, bool IsOverloaded, IReadOnlyList<(PastSession Session, double Amps)> Offers)
{
    /// <summary>Of the energy that the cars took in it.</summary>
    public double Cost { get; init; }
}
