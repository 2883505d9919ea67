namespace Trifase.Scheduling.Planning;

/// <summary>Plans the whole stay of every car, and makes the plan's first offers. The next decision plans afresh.</summary>
internal sealed class SmartPolicy : IPolicy
{
    public string Name => "smart";

    public Proposal Propose(Situation situation, CancellationToken cancellation)
    {
        var (none, cars) = (new Allocation(situation), situation.Cars);
        if (!HasPrices(situation))
        {
            // No plan does better than these.
            if (none.Balanced is [] && FitsAll(none))
                return new(none.Ceilings);
            if (cars.All(car => !car.Forecast.IsInformed && car.Priority == cars[0].Priority))
                return Policies.Fair.Propose(situation, cancellation);
        }

        using var plan = new Plan(none, [.. cars.Select(car => new Outlook(car, situation.Now))]);
        var (planned, isHeldBack) = plan.Solve(cancellation);

        // A car may want more than was forecast, so what is left over goes to all who gain nothing by waiting.
        var safe = Guard.Enforce(situation, planned.Amps);
        double[] wanted = [.. isHeldBack.Select((isHeld, index) => isHeld ? safe.Offers[index] : none.Ceilings[index])];
        return planned with { Amps = EqualShares.Fill(safe, wanted, Guard.ChargingFirst(situation)).Offers };
    }

    private static bool HasPrices(Situation situation) =>
        situation.Site.Calendar.HasPrices || situation.Site.PeakPrice > 0
        || situation.Windows.Concat(situation.FedPrices).Any(window => window.PerKwh is not null);

    private static bool FitsAll(Allocation none)
    {
        var all = none.Copy();
        return none.Ceilings.Index().All(car => car.Item == 0 || all.TryRaise(car.Index, car.Item));
    }
}
