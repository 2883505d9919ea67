using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Sessions;
using static Trifase.Core.Reports.CellKind;

namespace Trifase.Core.Reports;

/// <summary>The reports that count each session at its start.</summary>
internal static class UsageReports
{
    public static async Task<Report> SessionsAsync(ReportScope scope)
    {
        var (count, days) = (0L, new Dictionary<DateTimeOffset, double>());
        if (scope.HasSummary)
        {
            await foreach (var session in scope.Begun.Select(row => new { row.StartedAt, row.EnergyWh }).AsAsyncEnumerable())
            {
                var day = scope.DayOf(session.StartedAt);
                (count, days[day]) = (count + 1, days.GetValueOrDefault(day) + (session.EnergyWh ?? 0) / 1000);
            }
        }

        ReportColumn[] columns =
        [
            new(Caption.Session), new(Caption.StartedAt, Time), new(Caption.EndedAt, Time), new(Caption.Station), new(Caption.Evse, Count),
            new(Caption.Site), new(Caption.Driver), new(Caption.Group), new(Caption.Token), new(Caption.EnergyKwh, Number),
            new(Caption.Currency), new(Caption.ExclVat, Money), new(Caption.InclVat, Money), new(Caption.Flags),
        ];
        return new(columns, ReportScope.StreamAsync(scope.Begun).Select(RowOf))
        {
            Figures = [new(Caption.Sessions, Count, count), new(Caption.EnergyKwh, Number, Math.Round(days.Values.Sum(), 3))],
            Charts = [scope.ByDay(Caption.EnergyKwh, days)],
        };
    }

    /// <summary>A row for each of them and each currency. The money is that of the sessions that are billed.</summary>
    public static async Task<Report> ByAsync(ReportScope scope, Caption who)
    {
        var sums = new Dictionary<(string Id, string? Currency),
        (long Sessions, double Hours, double Kwh, decimal ExclVat, decimal InclVat)>();
        await foreach (var one in scope.Begun.Select(row => new
        {
            row.DriverId,
            row.GroupId,
            row.StartedAt,
            row.EndedAt,
            row.EnergyWh,
            row.BilledCurrency,
            row.BilledExclVat,
            row.BilledInclVat,
        }).AsAsyncEnumerable())
        {
            var (key, billed) = (((who == Caption.Driver ? one.DriverId : one.GroupId) ?? "", one.BilledCurrency),
                new Cost(one.BilledCurrency ?? "", one.BilledExclVat, one.BilledInclVat).Rounded());
            var sum = sums.GetValueOrDefault(key);
            sums[key] =
                (sum.Sessions + 1, sum.Hours + ((one.EndedAt - one.StartedAt)?.TotalHours ?? 0), sum.Kwh + (one.EnergyWh ?? 0) / 1000,
                sum.ExclVat + billed.ExclVat, sum.InclVat + billed.InclVat);
        }

        ReportColumn[] columns =
        [
            new(who), new(Caption.Sessions, Count), new(Caption.Hours, Number), new(Caption.EnergyKwh, Number), new(Caption.Currency),
            new(Caption.ExclVat, Money), new(Caption.InclVat, Money),
        ];
        var rows = sums.OrderByDescending(pair => pair.Value.Kwh).Select(pair => new object?[]
        {
            pair.Key.Id is "" ? null : pair.Key.Id, pair.Value.Sessions, Math.Round(pair.Value.Hours, 3), Math.Round(pair.Value.Kwh, 3),
            pair.Key.Currency,
            pair.Key.Currency is null ? null : pair.Value.ExclVat, pair.Key.Currency is null ? null : pair.Value.InclVat,
        });
        return new(columns, rows.ToAsyncEnumerable())
        {
            Figures = [new(Caption.Sessions, Count, sums.Values.Sum(sum => sum.Sessions)),
                new(Caption.EnergyKwh, Number, Math.Round(sums.Values.Sum(sum => sum.Kwh), 3))],
            Charts = [ReportScope.Highest(Caption.EnergyKwh, sums.GroupBy(pair => pair.Key.Id, (id, same) =>
                (id is "" ? "–" : id, same.Sum(pair => pair.Value.Kwh))))],
        };
    }

    private static object?[] RowOf(Session row)
    {
        var billed = row.BilledCurrency is { } currency ? new Cost(currency, row.BilledExclVat, row.BilledInclVat).Rounded() : null;
        return
        [
            Documents.IdOf(row.Key), row.StartedAt, row.EndedAt, row.StationId, row.Evse, row.SiteId, row.DriverId, row.GroupId, row.Token,
            row.EnergyWh is { } wh ? Math.Round(wh / 1000, 6) : null, billed?.Currency, billed?.ExclVat, billed?.InclVat,
            row.Flags == Doubts.None ? null : string.Join(' ', SessionView.Of(row).Flags),
        ];
    }
}
