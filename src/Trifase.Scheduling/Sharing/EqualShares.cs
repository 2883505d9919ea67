namespace Trifase.Scheduling.Sharing;

/// <summary>Max-min fairness: all offers rise together, and each stops where a limit stops it.</summary>
public static class EqualShares
{
    private const int MostTightenings = 50, MostLoosenings = 6;

    /// <summary>Raises offers within all the limits, and lowers none.</summary>
    /// <param name="wanted">The most for each car.</param>
    /// <param name="order">Who gets the first 6 A, where not all can.</param>
    public static Allocation Fill(Allocation start, IReadOnlyList<double> wanted, IReadOnlyList<int> order)
    {
        var caps = start.LineCaps ?? [.. start.Limits.Select(_ => double.PositiveInfinity)];
        Allocation FillUnder(double[] lineCaps)
        {
            var allocation = start.Copy();
            allocation.LineCaps = start.Balanced is [] ? null : lineCaps;
            Raise(allocation, wanted, order);
            return allocation;
        }

        // Capping the high lines can lower the lowest one too, where loads lie between two lines. The start's own caps always hold.
        var filled = FillUnder(caps);
        if (filled.IsBalanced(start))
            return filled;
        for (var round = 0; !filled.IsBalanced(start); round++)
            filled = FillUnder(caps = Least(caps, (round < MostTightenings ? filled : start).CapsAboveLowestLines()));

        // It can also leave the lowest more of a shared limit on kW, and then the caps may rise again.
        for (var (round, share) = (0, 0.5); round < MostLoosenings; round++)
        {
            double[] looser = [.. caps.Zip(filled.CapsAboveLowestLines(), (cap, most) => most > cap ? cap + share * (most - cap) : cap)];
            if (looser.SequenceEqual(caps))
                break;
            if (FillUnder(Least(looser, start.LineCaps)) is var better && better.IsBalanced(start))
                (filled, caps) = (better, Least(looser, start.LineCaps));
            else
                share /= 2;
        }

        return filled;
    }

    private static double[] Least(double[] caps, double[]? others) => others is null ? caps : [.. caps.Zip(others, Math.Min)];

    private static void Raise(Allocation allocation, IReadOnlyList<double> wanted, IReadOnlyList<int> order)
    {
        var offers = allocation.Offers;
        var rising = order
            .Where(car => wanted[car] >= Current.Least && (offers[car] > 0 || allocation.TryRaise(car, Current.Least)))
            .ToList();
        for (var tenths = (int)(Current.Least * 10) + 1; rising.Count > 0; tenths++)
        {
            var (amps, kept) = (tenths / 10.0, 0);
            for (var place = 0; place < rising.Count; place++)
            {
                var car = rising[place];
                if (amps <= wanted[car] + Current.Tolerance && (offers[car] >= amps || allocation.TryRaise(car, amps)))
                    rising[kept++] = car;
            }

            rising.RemoveRange(kept, rising.Count - kept);
        }
    }
}
