namespace Trifase.Scheduling.Planning;

/// <summary>The programme for one decision.</summary>
internal sealed class Plan : IDisposable
{
    /// <summary>With more cars than this the plan is coarser, which keeps it quick.</summary>
    private const int MostCarsInDetail = 150;

    private const int MostRoundings = 3;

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
    public Proposal Solve(CancellationToken cancellation)
    {
        if (!Program.Solve(cancellation))
            throw new InvalidOperationException("the solver found no plan");

        var proposal = Read();
        for (var round = 0; round < MostRoundings && Round(proposal.Amps) && Program.Solve(cancellation); round++)
            proposal = Read();
        return proposal;
    }

    public void Dispose() => Program.Dispose();

    /// <summary>Rounds up for as long as that makes no other car pause. False if there was nothing to round.</summary>
    private bool Round(IReadOnlyList<double> amps)
    {
        var unsettled = Enumerable.Range(0, amps.Count).Where(car => amps[car] is > 1e-3 and < Current.Least - 1e-3).ToList();
        if (unsettled is [])
            return false;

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
        foreach (var car in unsettled.OrderBy(car => (!Cars[car].IsCharging, -amps[car])))
            Cars[car].Switch(on: least.TryRaise(car, Current.Least));
        return true;
    }

    private Proposal Read()
    {
        var (now, amps) = (Situation.Now, Cars.Select(car => car.ExpectedAmps()).ToList());
        return new(
            [.. Cars.Select(car => car.Offer + 1e-4)],
            [.. Slots.Select(slot => new PlanStep(now.AddHours(slot.Start), now.AddHours(slot.End), amps.ConvertAll(car => car[slot.Index])))]);
    }
}
