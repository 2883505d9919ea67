namespace Trifase.Scheduling.Planning;

/// <summary>
/// What the plan strives for, as weights so far apart that each aim gives way to those before it: energy, then cost, then haste.
/// </summary>
internal sealed class Worth
{
    /// <summary>Of a kWh for a car of the lowest priority.</summary>
    public const double Kwh = 1000;

    private const double PriorityFactor = 10, OwedShare = 0.1, SteadinessShare = 0.03, CostShare = 0.02, HasteShare = 0.002;
    private const int MostRanks = 3;

    private readonly int[] priorities;
    private readonly double cheapest, perMoney, tieBreak;

    public Worth(Situation situation, IReadOnlyList<Slot> slots)
    {
        priorities = [.. situation.Cars.Select(car => car.Priority).Distinct().Order()];
        cheapest = slots.Min(slot => slot.Price);

        // A kWh must be worth having even if it raises the month's peak for a single step.
        var spread = slots.Max(slot => slot.Price) - cheapest;
        var dearest = spread + situation.Site.PeakPrice / Situation.Step.TotalHours;
        (IsPriced, perMoney) = (dearest > 0, dearest > 0 ? CostShare * Kwh / dearest : 0);
        PeakCost = perMoney * situation.Site.PeakPrice;
        tieBreak = HasteShare * (IsPriced ? perMoney * (spread > 0 ? spread : situation.Site.PeakPrice / 24) : Kwh);
    }

    public bool IsPriced { get; }

    public double PeakCost { get; }

    /// <summary>Of the least that every car is owed, which comes before any priority.</summary>
    public double OwedKwh => priorities.Length > 1 ? Rank(priorities.Length - 1) * 2 : OwedShare * Kwh;

    /// <summary>Of the least current for a car that has waited long enough.</summary>
    public double Turn => 2 * Rank(priorities.Length - 1);

    public double Of(Car car) => Rank(Array.IndexOf(priorities, car.Priority));

    public double CostIn(Slot slot) => perMoney * (slot.Price - cheapest);

    /// <summary>What a kWh loses by waiting so long. The car with the least time to spare goes first, in case others come.</summary>
    public double Delay(double hours, double spareHours) => tieBreak * hours / (hours + spareHours + 0.5);

    /// <summary>Of each kWh that keeps a car from pausing.</summary>
    public double Steadiness(bool couldSave) => couldSave ? 10 * tieBreak : SteadinessShare * Kwh;

    /// <summary>Of each kWh that keeps an offer as it is, which saves a message.</summary>
    public double Calm => tieBreak / 10;

    /// <summary>Many ranks share the same span, which keeps the programme well scaled.</summary>
    private double Rank(int rank) =>
        Kwh * Math.Pow(PriorityFactor, rank * Math.Min(1, (double)MostRanks / Math.Max(1, priorities.Length - 1)));
}
