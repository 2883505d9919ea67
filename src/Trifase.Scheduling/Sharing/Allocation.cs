namespace Trifase.Scheduling.Sharing;

/// <summary>Offers to a situation's cars, by their place in its list, and the load that they make. It begins with none.</summary>
public sealed class Allocation
{
    private readonly double[] offers;

    // An offer must fit in each. In the first, every outlet has its reserve, since any session may end and the next begin unasked.
    // The others bind only once the reserves themselves do not fit: there a taken outlet has its fallback, and then nothing.
    private readonly Ledger[] ledgers;

    // What is expected to flow, without the loads that are the same on all lines.
    private readonly Tally unbalanced;

    public Allocation(Situation situation)
    {
        var (site, windows) = (situation.Site, situation.WindowsInForce.ToList());
        (Situation, Limits) = (situation, situation.LimitsUnder(windows));
        (offers, Ceilings) = (new double[situation.Cars.Count], [.. situation.Cars.Select(car => situation.CeilingOf(car, windows))]);
        Balanced = [.. Enumerable.Range(0, Limits.Length).Where(circuit => double.IsFinite(Limits[circuit].MaxImbalanceKw))];

        unbalanced = new(site);
        foreach (var circuit in site.Circuits.Where(circuit => circuit.Building is not null))
            unbalanced.AddBuilding(circuit, situation.BuildingOf(circuit));

        var taken = situation.Cars.Concat(situation.Fixed.Select(load => load.Car)).Select(car => car.Outlet).ToHashSet();
        double[] Floors(Func<Outlet, double> ifTaken) =>
            [.. site.Outlets.Select(outlet => taken.Contains(outlet) ? ifTaken(outlet) : situation.ReserveOf(outlet))];
        double[][] floors = [Floors(situation.ReserveOf), Floors(outlet => outlet.FallbackAmps), Floors(_ => 0)];
        ledgers = [.. floors.DistinctBy(amps => amps.Sum()).Select(amps => Ledger.Of(situation, unbalanced, amps))];
        foreach (var (car, amps) in situation.Fixed)
            Move(car, 0, amps);
    }

    private Allocation(Allocation other)
    {
        (Situation, Limits, Ceilings, Balanced, LineCaps) = (other.Situation, other.Limits, other.Ceilings, other.Balanced, other.LineCaps);
        (offers, ledgers, unbalanced) =
            ([.. other.offers], Array.ConvertAll(other.ledgers, ledger => ledger.Copy()), other.unbalanced.Copy());
    }

    public Situation Situation { get; }

    public IReadOnlyList<double> Offers => offers;

    /// <summary>The greatest offer to each car.</summary>
    public IReadOnlyList<double> Ceilings { get; }

    /// <summary>Of each circuit, as they hold now.</summary>
    internal Limits[] Limits { get; }

    /// <summary>The circuits that have a limit on imbalance.</summary>
    internal int[] Balanced { get; }

    /// <summary>For each circuit, the unbalanced kW that any one line may carry.</summary>
    internal double[]? LineCaps { get; set; }

    internal Tally Reserved => ledgers[0].Tally;

    public Allocation Copy() => new(this);

    /// <summary>Whatever the limits say.</summary>
    public void Set(int car, double amps)
    {
        Move(Situation.Cars[car], offers[car], amps);
        offers[car] = amps;
    }

    /// <summary>Raises an offer if the limits on amps and kW allow it.</summary>
    public bool TryRaise(int car, double amps)
    {
        if (amps > Ceilings[car] + Current.Tolerance || Against(car, amps) is not null)
            return false;

        Set(car, amps);
        return true;
    }

    /// <summary>The limit that a higher offer would pass.</summary>
    public Bottleneck? Against(int index, double amps)
    {
        var (car, now) = (Situation.Cars[index], offers[index]);
        foreach (var ledger in ledgers)
        {
            if (ledger.Against(car, now, amps, Limits) is { } full)
                return full;
        }

        return LineCaps is null ? null : AgainstLineCaps(car, Unbalanced(car, amps) - Unbalanced(car, now));
    }

    /// <summary>
    /// Whether no car loads a line that is too far above the lowest. What a building does by itself is not the cars' doing.
    /// </summary>
    /// <param name="start">The allocation that this one grew from.</param>
    public bool IsBalanced(Allocation start)
    {
        foreach (var circuit in Balanced)
        {
            var (kw, before) = (UnbalancedKwOf(circuit), start.UnbalancedKwOf(circuit));
            for (var line = 0; line < 3; line++)
            {
                if (kw[line] > Math.Max(kw.Min + Limits[circuit].MaxImbalanceKw, before[line]) + Current.Tolerance)
                    return false;
            }
        }

        return true;
    }

    internal LineValues UnbalancedKwOf(int circuit) => unbalanced.LineKwOf(circuit);

    /// <summary>Line caps that keep each line within the limit of the lowest, as that now stands.</summary>
    internal double[] CapsAboveLowestLines() =>
        [.. Limits.Select((limits, circuit) => UnbalancedKwOf(circuit).Min + limits.MaxImbalanceKw)];

    private static double Unbalanced(Car car, double amps) => car.Coupling.IsBalanced ? 0 : Math.Min(amps, car.DrawsAtMost);

    private void Move(Car car, double from, double to)
    {
        foreach (var ledger in ledgers)
            ledger.Move(car, from, to);
        if (Balanced.Length > 0)
            unbalanced.Add(car.Outlet.Circuit, car.Coupling, Unbalanced(car, to) - Unbalanced(car, from));
    }

    private Bottleneck? AgainstLineCaps(Car car, double moreAmps)
    {
        foreach (var circuit in moreAmps > 0 ? car.Outlet.Circuit.Path : [])
        {
            foreach (var (line, perAmp) in car.Coupling.Terms)
            {
                var kw = UnbalancedKwOf(circuit)[line] + moreAmps * perAmp.Real * Situation.Site.Volts / 1000;
                if (kw > LineCaps![circuit] + Current.Tolerance)
                    return new(circuit, LimitKind.Imbalance, line);
            }
        }

        return null;
    }
}
