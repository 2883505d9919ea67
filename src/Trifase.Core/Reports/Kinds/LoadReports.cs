using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using static Trifase.Core.Reports.CellKind;

namespace Trifase.Core.Reports;

/// <summary>The reports that count of each session only what lies within the period.</summary>
internal static class LoadReports
{
    private static readonly TimeSpan Quarter = TimeSpan.FromMinutes(15), LongestByQuarters = TimeSpan.FromDays(2);

    /// <summary>A session that crosses an end of the period counts by the share of its time.</summary>
    public static async Task<Report> StationsAsync(ReportScope scope)
    {
        var sums = new Dictionary<long, (long Sessions, double Hours, double Kwh)>();
        await foreach (var one in scope.Overlapping.Select(row => new { row.StationKey, row.StartedAt, row.EndedAt, row.EnergyWh })
            .AsAsyncEnumerable())
        {
            var (end, sum) = (one.EndedAt ?? Clock.Later(scope.Now, one.StartedAt), sums.GetValueOrDefault(one.StationKey));
            var inside = Clock.Earlier(end, scope.Until) - Clock.Later(one.StartedAt, scope.From);
            sums[one.StationKey] = (sum.Sessions + (one.StartedAt >= scope.From ? 1 : 0), sum.Hours + inside.TotalHours,
                sum.Kwh + (one.EnergyWh ?? 0) / 1000 * (end > one.StartedAt ? inside / (end - one.StartedAt) : 1));
        }

        var days = Math.Max(1e-6, (scope.Until - scope.From).TotalDays);
        var stations = (await scope.Stations.OrderBy(row => row.Id).Select(row => new
        {
            row.Key,
            row.Id,
            row.SiteId,
            row.IsRemoved,
            Evses = row.Connectors.Where(one => one.Evse > 0).Select(one => one.Evse).Distinct().Count(),
        }).ToListAsync()).Where(row => !row.IsRemoved || sums.ContainsKey(row.Key))
            .Select(row => (row.Id, row.SiteId, OpenHours: 24 * days * Math.Max(1, row.Evses), Sum: sums.GetValueOrDefault(row.Key)))
            .ToList();
        ReportColumn[] columns =
        [
            new(Caption.Station), new(Caption.Site), new(Caption.Sessions, Count), new(Caption.OccupiedHours, Number),
            new(Caption.Occupancy, Share),
            new(Caption.DailyHours, Number), new(Caption.DailyKwh, Number), new(Caption.EnergyKwh, Number),
        ];
        var rows = stations.Select(one => new object?[]
        {
            one.Id, one.SiteId, one.Sum.Sessions, Math.Round(one.Sum.Hours, 3), Math.Round(one.Sum.Hours / one.OpenHours, 5),
            Math.Round(one.Sum.Hours / days, 3), Math.Round(one.Sum.Kwh / days, 3), Math.Round(one.Sum.Kwh, 3),
        });
        var kwh = stations.Sum(one => one.Sum.Kwh);
        return new(columns, rows.ToAsyncEnumerable())
        {
            Figures =
            [
                new(Caption.Sessions, Count, stations.Sum(one => one.Sum.Sessions)), new(Caption.EnergyKwh, Number, Math.Round(kwh, 3)),
                new(Caption.DailyKwh, Number, Math.Round(kwh / days, 3)),
                new(Caption.Occupancy, Share,
                    stations is [] ? null : Math.Round(stations.Sum(one => one.Sum.Hours) / stations.Sum(one => one.OpenHours), 5)),
            ],
            Charts = [ReportScope.Highest(Caption.EnergyKwh, stations.Select(one => (one.Id, one.Sum.Kwh)))],
        };
    }

    /// <summary>The mean power of each quarter of an hour, by the registers.</summary>
    public static async Task<Report> LoadAsync(ReportScope scope)
    {
        var start = scope.From.AddTicks(-(scope.From.UtcTicks % Quarter.Ticks));
        var kw = new double[Math.Max(1, (int)Math.Ceiling((scope.Until - start) / Quarter))];
        await foreach (var session in ReportScope.StreamAsync(scope.Overlapping.Where(row => row.EnergyWh > 0)))
        {
            var readings = await scope.Db.Readings.Where(row => row.SessionKey == session.Key).ToListAsync();
            var curve = SessionUsage.Curve(
                session, readings.Select(row => MeterPoint.Of(row, session)).OfType<MeterPoint>(), session.StartedAt,
                Clock.Later(session.EndedAt ?? session.LastHeardAt, session.StartedAt.AddSeconds(1)), session.EnergyWh!.Value);
            foreach (var (first, last) in curve.Zip(curve.Skip(1)))
                Spread(kw, (first.At - start) / Quarter, (last.At - start) / Quarter, (last.Wh - first.Wh) / 1000 / Quarter.TotalHours);
        }

        // A quarter that the period cuts short is no trough.
        var quarters = kw.Select((power, index) => (At: start + index * Quarter, Kw: Math.Round(power, 3))).ToList();
        var (peak, trough) = (quarters.MaxBy(one => one.Kw), quarters.MinBy(one => (one.At + Quarter > scope.Until, one.Kw)));
        var steps = quarters.Chunk(scope.Until - scope.From <= LongestByQuarters ? 1 : 4).ToList();
        var rows = steps.Select(step => new object?[]
        {
            step[0].At, Math.Round(step.Average(one => one.Kw), 3), step.Max(one => one.Kw),
            Math.Round(step.Sum(one => one.Kw) * Quarter.TotalHours, 3),
        });
        var points = quarters.Chunk(quarters.Count / 800 + 1).Select(chunk => new ChartPoint(null, chunk[0].At, chunk.Max(one => one.Kw)));
        return new([new(Caption.At, Time), new(Caption.MeanKw, Number), new(Caption.PeakKw, Number), new(Caption.EnergyKwh, Number)],
            rows.ToAsyncEnumerable())
        {
            Figures =
            [
                new(Caption.PeakKw, Number, peak.Kw), new(Caption.PeakAt, Time, peak.At), new(Caption.TroughKw, Number, trough.Kw),
                new(Caption.TroughAt, Time, trough.At), new(Caption.MeanKw, Number, Math.Round(kw.Average(), 3)),
                new(Caption.EnergyKwh, Number, Math.Round(kw.Sum() * Quarter.TotalHours, 3)),
            ],
            Charts = [new(Caption.PeakKw, [.. points], IsCurve: true)],
        };
    }

    /// <param name="from">In slots, like <paramref name="until"/>.</param>
    private static void Spread(double[] slots, double from, double until, double amount)
    {
        for (var slot = (int)Math.Max(0, from); slot < Math.Min(until, slots.Length); slot++)
            slots[slot] += amount * (Math.Min(until, slot + 1) - Math.Max(from, slot)) / (until - from);
    }
}
