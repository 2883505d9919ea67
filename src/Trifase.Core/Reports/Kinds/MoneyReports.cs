using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using static Trifase.Core.Reports.CellKind;

namespace Trifase.Core.Reports;

/// <summary>The reports that count each CDR when it was issued, so that a past period never changes.</summary>
internal static class MoneyReports
{
    private static readonly ReportColumn[] Amounts =
        [new(Caption.EnergyKwh, Number), new(Caption.Currency), new(Caption.ExclVat, Money), new(Caption.Vat, Money),
            new(Caption.InclVat, Money)];

    public static async Task<Report> RevenueAsync(ReportScope scope)
    {
        var days = new Dictionary<(DateTimeOffset Day, string Currency), (long Cdrs, decimal Wh, decimal ExclVat, decimal InclVat)>();
        await foreach (var text in scope.Cdrs.Select(row => row.Record).AsAsyncEnumerable())
        {
            if (Documents.FromStored<Totals>(text) is not ({ } billed, var at, var wh))
                continue;
            var key = (scope.DayOf(at), billed.Currency);
            var sum = days.GetValueOrDefault(key);
            days[key] = (sum.Cdrs + 1, sum.Wh + wh, sum.ExclVat + billed.ExclVat, sum.InclVat + billed.InclVat);
        }

        var rows = days.OrderBy(pair => pair.Key).Select(pair =>
            (object?[])[pair.Key.Day, pair.Value.Cdrs,
                .. CellsOf(pair.Value.Wh, new(pair.Key.Currency, pair.Value.ExclVat, pair.Value.InclVat))]);
        var report = new Report([new(Caption.Day, Day), new(Caption.Cdrs, Count), .. Amounts], rows.ToAsyncEnumerable())
        {
            Figures = [new(Caption.Cdrs, Count, days.Values.Sum(sum => sum.Cdrs))],
        };
        foreach (var own in days.GroupBy(pair => pair.Key.Currency).OrderBy(same => same.Key))
        {
            var (net, gross) = (own.Sum(pair => pair.Value.ExclVat), own.Sum(pair => pair.Value.InclVat));
            report.Figures.AddRange(
                [new(Caption.ExclVat, Money, net, own.Key), new(Caption.Vat, Money, gross - net, own.Key),
                    new(Caption.InclVat, Money, gross, own.Key)]);
            report.Charts.Add(
                scope.ByDay(Caption.ExclVat, own.ToDictionary(pair => pair.Key.Day, pair => (double)pair.Value.ExclVat), own.Key));
        }

        return report;
    }

    public static async Task<Report> CdrsAsync(ReportScope scope)
    {
        ReportColumn[] columns =
        [
            new(Caption.Cdr), new(Caption.At, Time), new(Caption.CreditOf), new(Caption.Session), new(Caption.StartedAt, Time),
            new(Caption.Station),
            new(Caption.Driver), new(Caption.Group), .. Amounts,
        ];
        var rows = ReportScope.StreamAsync(scope.Cdrs).Select(RowOf);
        return scope.HasSummary ? await RevenueAsync(scope) with { Columns = columns, Rows = rows } : new(columns, rows);
    }

    private static object?[] RowOf(Cdr row)
    {
        var record = row.Content();
        return
        [
            Documents.IdOf(record.Number), record.IssuedAt, record.CreditOf is { } first ? Documents.IdOf(first) : null, record.Session,
            record.StartedAt, record.Station, row.DriverId, row.GroupId, .. CellsOf(record.EnergyWh, record.Billed),
        ];
    }

    private static object?[] CellsOf(decimal wh, Cost? billed) =>
        [wh / 1000, billed?.Currency, billed?.ExclVat, billed?.InclVat - billed?.ExclVat, billed?.InclVat];

    /// <summary>The few fields of a <see cref="CdrRecord"/> that are added up.</summary>
    private sealed record Totals(Cost? Billed, DateTimeOffset IssuedAt, decimal EnergyWh);
}
