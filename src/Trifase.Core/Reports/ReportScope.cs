using Microsoft.EntityFrameworkCore;
using NodaTime;
using NodaTime.Extensions;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reports;

/// <summary>What one report covers, cut down to what its reader may see.</summary>
/// <param name="HasSummary">False for a file that shows none, which spares a pass over the rows.</param>
internal sealed record ReportScope(
    TrifaseDb Db, Caller Caller, ReportFilter Filter, DateTimeOffset From, DateTimeOffset Until, DateTimeZone Zone, DateTimeOffset Now,
    bool HasSummary)
{
    private const int RowsPerFetch = 1000, MostBars = 20, MostDays = 400;

    /// <summary>A session that began longer before a period is not looked for in it.</summary>
    private static readonly TimeSpan LongestStay = TimeSpan.FromDays(31);

    public IQueryable<Session> Begun => Sessions.Where(row => row.StartedAt >= From && row.StartedAt < Until);

    public IQueryable<Session> Overlapping =>
        Sessions.Where(row => row.StartedAt >= Earliest && row.StartedAt < Until && (row.EndedAt == null || row.EndedAt >= From));

    public IQueryable<Station> Stations => Db.Stations.VisibleTo(Caller)
        .WhereGiven(Filter.Site, row => row.SiteId == Filter.Site).WhereGiven(Filter.Station, row => row.Id == Filter.Station);

    public IQueryable<Cdr> Cdrs => CdrLog.Matching(Db, Caller, new(null, Filter.Station, Filter.Site, Filter.Driver, Filter.Group))
        .Where(row => row.At >= From && row.At < Until);

    private DateTimeOffset Earliest => From - LongestStay;

    private IQueryable<Session> Sessions => SessionLog.Visible(Db, Caller)
        .WhereGiven(Caller.Sites, row => Caller.Sites!.Contains(row.SiteId))
        .WhereGiven(Filter.Site, row => row.SiteId == Filter.Site)
        .WhereGiven(Filter.Station, row => Db.Stations.Any(station => station.Id == Filter.Station && station.Key == row.StationKey))
        .WhereGiven(Filter.Driver, row => row.DriverId == Filter.Driver).WhereGiven(Filter.Group, row => row.GroupId == Filter.Group);

    /// <summary>Oldest first. No query stays open between two batches, however slowly they are taken.</summary>
    public static async IAsyncEnumerable<List<T>> BatchesAsync<T>(
        IQueryable<T> rows, string time, Func<T, (DateTimeOffset At, long Key)> placeOf)
        where T : Row
    {
        var rest = rows;
        while (await rest.OrderBy(row => EF.Property<DateTimeOffset>(row, time)).ThenBy(row => EF.Property<long>(row, "Key"))
            .Take(RowsPerFetch).ToListAsync() is [.., var last] batch)
        {
            yield return batch;
            var (at, key) = placeOf(last);
            rest = rows.Where(row => EF.Property<DateTimeOffset>(row, time) >= at
                && (EF.Property<DateTimeOffset>(row, time) > at || EF.Property<long>(row, "Key") > key));
        }
    }

    public static IAsyncEnumerable<Session> StreamAsync(IQueryable<Session> rows) =>
        BatchesAsync(rows, nameof(Session.StartedAt), row => (row.StartedAt, row.Key)).SelectMany(batch => batch);

    public static IAsyncEnumerable<T> StreamAsync<T>(IQueryable<T> rows) where T : LogRow =>
        BatchesAsync(rows, nameof(LogRow.At), row => (row.At, row.Key)).SelectMany(batch => batch);

    public static ReportChart Highest(Caption name, IEnumerable<(string Label, double Value)> bars) =>
        new(name,
            [.. bars.OrderByDescending(bar => bar.Value).Take(MostBars)
                .Select(bar => new ChartPoint(bar.Label, null, Math.Round(bar.Value, 3)))]);

    public DateTimeOffset DayOf(DateTimeOffset at) => StartOf(at.ToInstant().InZone(Zone).Date);

    /// <summary>With every day of the period, or its last 400.</summary>
    public ReportChart ByDay(Caption name, Dictionary<DateTimeOffset, double> sums, string? currency = null)
    {
        var last = Clock.Later(From, Until.AddMilliseconds(-1)).ToInstant().InZone(Zone).Date;
        var days = new DateInterval(LocalDate.Max(From.ToInstant().InZone(Zone).Date, last.PlusDays(1 - MostDays)), last).Select(StartOf);
        return new(
            name, [.. days.Select(day => new ChartPoint(null, day, Math.Round(sums.GetValueOrDefault(day), 3)))], Currency: currency);
    }

    private DateTimeOffset StartOf(LocalDate day) => Zone.AtStartOfDay(day).ToInstant().ToDateTimeOffset();
}
