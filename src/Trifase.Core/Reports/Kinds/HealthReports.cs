using Microsoft.EntityFrameworkCore;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using static Trifase.Core.Reports.CellKind;

namespace Trifase.Core.Reports;

internal static class HealthReports
{
    private const int MostBars = 20;

    public static async Task<Report> UptimeAsync(ReportScope scope, Uptimes uptimes)
    {
        var evses = new List<(Station Station, EvseUptime Evse)>();
        foreach (var station in await scope.Stations.InService().Include(row => row.Connectors).OrderBy(row => row.Id).ToListAsync())
            evses.AddRange((await uptimes.HealthOfAsync(scope.Db, station, new(scope.From, scope.Until)))
                .Evses.Select(evse => (station, evse)));

        static double Hours(long seconds) => Math.Round(seconds / 3600.0, 3);
        ReportColumn[] columns =
        [
            new(Caption.Station), new(Caption.Site), new(Caption.Evse, Count), new(Caption.Uptime, Share), new(Caption.SilentHours, Number),
            new(Caption.FaultedHours, Number), new(Caption.UnavailableHours, Number),
        ];
        var rows = evses.Select(one => new object?[]
        {
            one.Station.Id, one.Station.SiteId, one.Evse.Evse, one.Evse.Uptime, Hours(one.Evse.SilentSeconds),
            Hours(one.Evse.FaultedSeconds),
            Hours(one.Evse.UnavailableSeconds),
        });
        var observed = evses.Sum(one => one.Evse.ObservedSeconds);
        var worst = evses.Where(one => one.Evse.Uptime is not null).OrderBy(one => one.Evse.Uptime).Take(MostBars)
            .Select(one => new ChartPoint($"{one.Station.Id}/{one.Evse.Evse}", null, 100 * one.Evse.Uptime!.Value));
        return new(columns, rows.ToAsyncEnumerable())
        {
            Figures = [new(Caption.Uptime, Share,
                observed == 0 ? null : Math.Round(evses.Sum(one => one.Evse.Uptime * one.Evse.ObservedSeconds ?? 0) / observed, 5))],
            Charts = [new(Caption.Uptime, [.. worst])],
        };
    }

    public static async Task<Report> EventsAsync(ReportScope scope)
    {
        var (stations, days) = (scope.Stations.Select(row => row.Key), new Dictionary<DateTimeOffset, double>());
        var events = EventLog.Visible(scope.Db, scope.Caller).Where(row => row.At >= scope.From && row.At < scope.Until)
            .WhereGiven(scope.Filter.Site ?? scope.Filter.Station, row => stations.Contains(row.StationKey));
        if (scope.HasSummary)
        {
            await foreach (var day in events.Select(row => row.At).AsAsyncEnumerable().Select(scope.DayOf))
                days[day] = days.GetValueOrDefault(day) + 1;
        }

        return new(
            [new(Caption.At, Time), new(Caption.Station), new(Caption.Evse, Count), new(Caption.Severity), new(Caption.Type),
                new(Caption.Message)],
            ReportScope.StreamAsync(events)
                .Select(row => new object?[] { row.At, row.StationId, row.Evse, row.Severity, row.Type, row.Message }))
        {
            Figures = [new(Caption.Events, Count, (long)days.Values.Sum())],
            Charts = [scope.ByDay(Caption.Events, days)],
        };
    }
}
