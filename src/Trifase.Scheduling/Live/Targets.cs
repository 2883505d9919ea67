namespace Trifase.Scheduling.Live;

/// <summary>
/// What each reliable outlet should have. The policy shares out what the cars want; a car that wants less keeps its higher offer for
/// as long as nobody else needs it.
/// </summary>
internal sealed class Targets
{
    private readonly Dictionary<Outlet, int> asked;
    private readonly Lazy<Projection> projection;

    /// <param name="whole">With the cars of <paramref name="controls"/>, each at the most that it may have.</param>
    public Targets(Allocator allocator, Situation whole, IReadOnlyList<OutletControl> controls)
    {
        Controls = controls;
        Car[] wanting =
        [
            .. whole.Cars.Zip(controls).Where(pair => !pair.Second.Appetite.IsResting)
                .Select(pair => pair.First with { MaxAmps = Math.Min(pair.First.MaxAmps, pair.Second.Appetite.WantedAmps) }),
        ];
        Decision = allocator.Decide(whole with { Cars = wanting });
        asked = wanting.Index().ToDictionary(car => car.Item.Outlet, car => car.Index);
        projection = new(() => new(Decision));

        var none = new Allocation(whole);
        double[] decided = [.. whole.Cars.Select(car => IndexOf(car.Outlet) is { } index ? Decision.Allocation.Offers[index] : 0)];
        double Kept(Car car, int index) =>
            controls[index].Appetite.IsResting ? Math.Max(car.Amps, Current.Least)
            : decided[index] >= Current.Offer(controls[index].Appetite.WantedAmps) ? car.Amps
            : 0;
        var start = WithProbes(none, decided) ?? Guard.Enforce(whole, decided);
        Allocation = EqualShares.Fill(start, [.. whole.Cars.Select(Kept)], Guard.ChargingFirst(whole));
    }

    public IReadOnlyList<OutletControl> Controls { get; }

    public Decision Decision { get; }

    /// <summary>In the order of <see cref="Controls"/>.</summary>
    public Allocation Allocation { get; }

    public Projection Projection => projection.Value;

    /// <summary>Among the decision's cars.</summary>
    public int? IndexOf(Outlet outlet) => asked.TryGetValue(outlet, out var index) ? index : null;

    /// <summary>Null if none is due, or if they would make another car pause.</summary>
    private Allocation? WithProbes(Allocation none, double[] decided)
    {
        var (probed, situation) = (none.Copy(), none.Situation);
        if (!Controls.Index().Any(car => car.Item.Appetite.IsProbeDue(situation.Now) && probed.TryRaise(car.Index, Current.Least)))
            return null;

        var filled = EqualShares.Fill(probed, decided, Guard.ChargingFirst(situation));
        return decided.Zip(filled.Offers).All(car => car.First == 0 || car.Second > 0) ? filled : null;
    }
}
