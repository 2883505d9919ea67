namespace Trifase.Scheduling.Sharing;

/// <summary>What would come of one more car at a free outlet, with fair shares for all.</summary>
public sealed record OutletAdvice(Outlet Outlet, double Amps, double Kw, double ImbalanceKw)
{
    /// <summary>The one that leaves the lines best balanced comes first, and of equals the one that gives most.</summary>
    /// <param name="phases">Those on which the car can draw.</param>
    public static IReadOnlyList<OutletAdvice> Rank(Situation situation, IEnumerable<Outlet> free, int phases) =>
    [
        .. free.GroupBy(outlet => (outlet.Circuit, outlet.Wiring, outlet.MaxAmps, outlet.FallbackAmps))
            .SelectMany(alike =>
                Try(situation, alike.First(), phases) is var advice ? alike.Select(one => advice with { Outlet = one }) : [])
            .OrderBy(advice => (advice.Amps == 0, Math.Round(advice.ImbalanceKw), -advice.Kw, advice.Outlet.Index)),
    ];

    private static OutletAdvice Try(Situation situation, Outlet outlet, int phases)
    {
        var (site, newcomer) = (situation.Site, new Car("", outlet, situation.Now) { Pins = (Pins)((1 << phases) - 1) });
        var then = situation with { Cars = [.. situation.Cars, newcomer] };
        var offers = Policies.Fair.Propose(then, CancellationToken.None).Amps;

        var load = new Tally(site);
        foreach (var (car, amps) in then.Cars.Zip(offers, (car, amps) => new FixedLoad(car, amps)).Concat(then.Fixed))
            load.Add(car.Outlet.Circuit, car.Coupling, Math.Min(amps, car.DrawsAtMost));
        foreach (var (circuit, amps) in then.Buildings)
            load.AddBuilding(circuit, amps);
        return new(outlet, offers[^1], offers[^1] * then.KwhPerAmpHour(newcomer), load.LineKwOf(0).Max - load.LineKwOf(0).Min);
    }
}
