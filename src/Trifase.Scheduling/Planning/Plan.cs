namespace Trifase.Scheduling.Planning;

/// <summary>The programme for one decision.</summary>
internal sealed class Plan : IDisposable
{
    /// <summary>With more cars than this the plan is coarser, which keeps it quick.</summary>
    private const int MostCarsInDetail = 150;

    private const int MostRoundings = 3;
    private const double NegligibleKwh = 0.01;

    public Plan(Allocation none, IReadOnlyList<Outlook> outlooks)
    {
        (None, IsCoarse) = (none, outlooks.Count > MostCarsInDetail);
        Slots = Slot.Of(Situation, outlooks, IsCoarse);
        Worth = new(Situation, Slots);
        Supply = new(Program, none, Worth.PeakCost);
        Cars = [.. outlooks.Select((outlook, index) => new CarPlan(this, index, outlook))];
        ExpectedArrivals.AddTo(this);
    }

    public Allocation None { get; }

    public Situation Situation => None.Situation;

    public bool IsCoarse { get; }

    public LinearProgram Program { get; } = new();

    public IReadOnlyList<Slot> Slots { get; }

    public Worth Worth { get; }

    public SupplyRows Supply { get; }

    public IReadOnlyList<CarPlan> Cars { get; }

    /// <summary>An offer between 0 and 6 A is rounded to one of them, and the rest is planned again around that.</summary>
    public (Proposal Proposal, bool[] IsHeldBack) Solve(CancellationToken cancellation)
    {
        if (!Program.Solve(cancellation))
            throw new InvalidOperationException("the solver found no plan");

        var best = Read();
        for (var round = 0; round < MostRoundings && RoundUp(best.Proposal.Amps) is { } raised; round++)
        {
            if (!Program.Solve(cancellation))
                break;

            // Rounding up takes current from others, who may have no time to make up for it.
            (var before, best) = (best.Value, Read());
            if (before - best.Value < NegligibleKwh * Worth.Kwh || raised is [])
                continue;

            raised.ForEach(car => car.Switch(on: false));
            if (Program.Solve(cancellation) && Program.Value > best.Value)
                best = Read();
            else
                raised.ForEach(car => car.Switch(on: true));
        }

        return (best.Proposal, best.IsHeldBack);
    }

    public void Dispose() => Program.Dispose();

    /// <summary>Rounds up for as long as that makes no other car pause, and returns those. Null if there is nothing to round.</summary>
    private List<CarPlan>? RoundUp(IReadOnlyList<double> amps)
    {
        var unsettled = Enumerable.Range(0, amps.Count).Where(car => amps[car] is > 1e-3 and < Current.Least - 1e-3).ToList();
        if (unsettled is [])
            return null;

        var (planned, least) = (None.Copy(), None.Copy());
        foreach (var (car, offer) in amps.Index())
        {
            planned.Set(car, offer);
            if (offer < Current.Least - 1e-3)
                continue;
            least.Set(car, Current.Least);
            if (Cars[car].IsCharging)
                Cars[car].Switch(on: true);
        }

        least.LineCaps = planned.CapsAboveLowestLines();
        var raised = unsettled.OrderBy(car => (!Cars[car].IsCharging, -amps[car]))
            .Where(car => least.TryRaise(car, Current.Least)).ToList();
        unsettled.ForEach(car => Cars[car].Switch(on: raised.Contains(car)));
        return raised.ConvertAll(car => Cars[car]);
    }

    /// <summary>All that is wanted of a solution, which the solver forgets as soon as a bound changes.</summary>
    private (Proposal Proposal, bool[] IsHeldBack, double Value) Read()
    {
        var (now, amps) = (Situation.Now, Cars.Select(car => car.ExpectedAmps()).ToList());
        var steps = Slots.Select(slot =>
            new PlanStep(now.AddHours(slot.Start), now.AddHours(slot.End), amps.ConvertAll(car => car[slot.Index])));
        return (new([.. Cars.Select(car => car.Offer + 1e-4)], [.. steps]), [.. Cars.Select(car => car.IsHeldBack)], Program.Value);
    }
}
