using static System.FormattableString;

namespace Trifase.Scheduling.Sharing;

/// <summary>Says why each car of a decision has what it has. It looks at the result, and so serves any policy.</summary>
public sealed class Reasons
{
    private readonly Decision decision;
    private readonly Allocation allocation;
    private readonly List<Window> windows;

    public Reasons(Decision decision)
    {
        (this.decision, allocation, windows) = (decision, decision.Allocation.Copy(), [.. decision.Allocation.Situation.WindowsInForce]);
        allocation.LineCaps = allocation.CapsAboveLowestLines();
    }

    private Situation Situation => allocation.Situation;

    public bool HasAllItMay(int car) => allocation.Offers[car] >= allocation.Ceilings[car];

    /// <param name="start">When a car that waits is expected to charge.</param>
    public string Explain(int car, DateTimeOffset? start = null)
    {
        var cause = HasAllItMay(car) ? OwnLimit(Situation.Cars[car], allocation.Ceilings[car]) : SharedLimit(car);
        if (allocation.Offers[car] > 0)
            return cause is null ? "charging at full current" : $"charging slower: {cause}";
        return start is { } at
            ? Invariant($"waiting: {cause}; expected to start at {Situation.Site.Calendar.LocalOf(at):HH:mm}")
            : $"waiting: {cause}";
    }

    private string? OwnLimit(Car car, double ceiling) =>
        ceiling >= Current.Offer(car.Outlet.MaxAmps) ? null
        : ceiling < Current.Offer(car.MaxAmps) ? $"{windows.Find(window => window.Outlets?.Contains(car.Outlet) == true)?.Name} applies"
        : "the operator has capped this session";

    private string SharedLimit(int car)
    {
        var (offer, ceiling) = (allocation.Offers[car], allocation.Ceilings[car]);
        var next = decision.Policy == Policies.Queue ? ceiling : Math.Min(ceiling, Math.Max(Current.Least, offer + 1));
        if (allocation.Against(car, next) is var (index, kind, line))
            return Describe(Situation.Site.Circuits[index], kind, line);
        if (decision.Policy != Policies.Smart)
            return $"the policy {decision.Policy.Name} says so";

        var price = Situation.PriceAt(Situation.Now);
        return decision.Plan?.Any(step => step.Amps[car] > 0.5 && Situation.PriceAt(step.From) < price) == true ? "energy is cheaper later"
            : Situation.Site.PeakPrice > 0 ? "this keeps the month's peak down"
            : "the plan has room for it later";
    }

    private string Describe(Circuit circuit, LimitKind kind, int line)
    {
        double Of(Limits limits) => kind == LimitKind.Amps ? limits.MaxAmps : limits.MaxKw;

        var isOnly = Situation.Site.Circuits.Count <= 2;
        var which = isOnly ? $"line {line + 1}" : $"line {line + 1} of '{circuit.Id}'";
        if (kind == LimitKind.Imbalance)
            return $"{which} would be too far above the others";

        var tightest = windows.Where(window => window.Outlets is null && (window.Circuit?.Index ?? 0) == circuit.Index)
            .Where(window => Of(window.Limits) < Of(circuit.Limits)).MinBy(window => Of(window.Limits));
        return tightest is not null ? $"{tightest.Name} is reached"
            : kind == LimitKind.Amps ? $"{which} is full"
            : isOnly ? "the power is all in use"
            : $"the power of '{circuit.Id}' is all in use";
    }
}
