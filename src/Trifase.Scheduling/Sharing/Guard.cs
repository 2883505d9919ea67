namespace Trifase.Scheduling.Sharing;

/// <summary>Stands between every policy and the chargers.</summary>
public static class Guard
{
    /// <summary>
    /// The offers as they are if they keep every limit. Otherwise the highest are cut until they do; none is ever raised.
    /// </summary>
    public static Allocation Enforce(Situation situation, IReadOnlyList<double> offers)
    {
        var none = new Allocation(situation);
        double[] wanted = [.. none.Ceilings.Select((most, car) => car < offers.Count ? Current.Offer(Math.Min(offers[car], most)) : 0)];
        var asked = none.Copy();
        return Enumerable.Range(0, wanted.Length).All(car => wanted[car] == 0 || asked.TryRaise(car, wanted[car])) && asked.IsBalanced(none)
            ? asked
            : EqualShares.Fill(none, wanted, ChargingFirst(situation));
    }

    /// <summary>The order in which to serve cars so that as few as possible pause.</summary>
    internal static int[] ChargingFirst(Situation situation) =>
    [
        .. Enumerable.Range(0, situation.Cars.Count)
            .OrderBy(index => situation.Cars[index] is var car ? (-car.Priority, car.Amps == 0, car.Since) : default),
    ];
}
