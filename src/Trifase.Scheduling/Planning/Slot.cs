namespace Trifase.Scheduling.Planning;

/// <summary>A stretch of the plan in which offers, limits and the price stay the same. Its times are hours from now.</summary>
internal sealed record Slot(int Index, double Start, double End, double Price, IReadOnlyList<Window> Windows, Limits[] Limits)
{
    private const int MostDepartures = 12;

    /// <summary>Fine for what comes next and coarse for later, which will be planned again anyway.</summary>
    private static readonly double[] Grid = [0.5, 1, 2, 3, 4, 6, 8, 11, 14, 18, 24, 36];

    private static readonly double[] CoarseGrid = [1, 3, 6, 12, 24];

    public double Hours => End - Start;

    public static List<Slot> Of(Situation situation, IReadOnlyList<Outlook> outlooks, bool isCoarse)
    {
        var (now, first) = (situation.Now, Situation.Step.TotalHours);
        var last = Math.Clamp(outlooks.Max(outlook => outlook.LatestDeparture), first, Situation.Horizon.TotalHours);
        var changes = situation.Windows.Concat(situation.FedPrices).SelectMany(window => new[] { window.From, window.Until })
            .Concat(situation.Site.Calendar.PriceChanges(now, now.AddHours(last)))
            .Select(at => (at - now).TotalHours);
        var departures = outlooks.Where(outlook => outlook.IsDepartureSure).Select(outlook => outlook.LatestDeparture)
            .Distinct().Order().Take(isCoarse ? 0 : MostDepartures);
        var ends = (isCoarse ? CoarseGrid : Grid).Concat(changes).Concat(departures).Append(last).Where(end => end <= last).Order();

        List<Slot> slots = [];
        foreach (var end in ends.Prepend(first).Where(end => slots is [] || end > slots[^1].End + 1.0 / 60))
        {
            var start = slots is [] ? 0 : slots[^1].End;
            var middle = now.AddHours((start + end) / 2);
            Window[] windows =
                [.. slots is [] ? situation.WindowsInForce : situation.Windows.Where(window => window.Overlaps(middle, middle))];
            slots.Add(new(slots.Count, start, end, situation.PriceAt(slots is [] ? now : middle), windows, situation.LimitsUnder(windows)));
        }

        return slots;
    }
}
