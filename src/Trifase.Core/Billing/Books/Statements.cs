using Microsoft.EntityFrameworkCore;
using NodaTime;
using NodaTime.Text;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <param name="Balances">One for each currency.</param>
/// <param name="IsFinal">Its month is over, so it will not change.</param>
public sealed record Statement(
    string Month, string Name, DateTimeOffset From, DateTimeOffset Until, bool IsFinal, IReadOnlyList<StatementBalance> Balances,
    IReadOnlyList<StatementLine> Lines);

/// <summary>The closing balance is the opening one, plus the payments, less the charges with VAT.</summary>
public sealed record StatementBalance(
    string Currency, decimal Opening, decimal Payments, decimal ChargesExclVat, decimal ChargesInclVat, decimal Closing);

/// <param name="StartedAt">Of a CDR's session, like the next two.</param>
public sealed record StatementLine(
    EntryView Entry, DateTimeOffset? StartedAt, string? Station, decimal? EnergyWh, decimal? ExclVat, string? Driver);

/// <summary>A holder's month, by when things were booked. A late CDR falls into the month in which it is issued.</summary>
public sealed class Statements(Database database, TimeProvider time)
{
    /// <param name="month">Such as 2026-01.</param>
    public async Task<Statement> GetAsync(Caller caller, string month, HolderFilter filter)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var holder = Holder.Named(caller, filter) ?? throw Holder.NotOne();
        var first = YearMonthPattern.Iso.Parse(month) is { Success: true, Value.Year: >= 1970 and < 9000 } parsed
            ? parsed.Value.OnDayOfMonth(1)
            : throw ProblemException.Invalid("month must be a month, such as 2026-01.");
        var (zone, name) = (DateTimeZoneProviders.Tzdb[(await BillingSettings.OfAsync(db)).TimeZone], $"{holder}");
        var from = zone.AtStartOfDay(first).ToInstant().ToDateTimeOffset();
        var until = zone.AtStartOfDay(first.PlusMonths(1)).ToInstant().ToDateTimeOffset();

        var own = db.Set<BookEntry>().Where(row => row.Holder == name);
        var openings = new Dictionary<string, decimal>();
        await foreach (var entry in own.Where(row => row.At < from).Select(row => new { row.Currency, row.Amount }).AsAsyncEnumerable())
            openings[entry.Currency] = openings.GetValueOrDefault(entry.Currency) + entry.Amount;
        var lines = await own.Where(row => row.At >= from && row.At < until)
            .LeftJoin(db.Set<Cdr>(), entry => entry.CdrNumber, cdr => cdr.Number, (entry, cdr) => new { entry, cdr })
            .OrderBy(pair => pair.entry.At).ThenBy(pair => pair.entry.Key)
            .AsAsyncEnumerable().Select(pair => LineOf(pair.entry, pair.cdr)).ToListAsync();
        var balances = openings.Keys.Union(lines.Select(line => line.Entry.Currency)).Order()
            .Select(currency =>
                BalanceOf(currency, openings.GetValueOrDefault(currency), lines.FindAll(line => line.Entry.Currency == currency)));
        return new(month, await holder.NameAsync(db), from, until, until <= time.Now(), [.. balances], lines);
    }

    private static StatementLine LineOf(BookEntry entry, Cdr? cdr)
    {
        var (record, isCharge) = (cdr?.Content(), entry.Kind == EntryKind.Charge);
        return new(Balances.ViewOf(entry), record?.StartedAt, record?.Station, record?.EnergyWh, isCharge ? record?.Billed?.ExclVat : null,
            isCharge ? cdr?.DriverId : null);
    }

    private static StatementBalance BalanceOf(string currency, decimal opening, List<StatementLine> lines)
    {
        var all = lines.Sum(line => line.Entry.Amount);
        var charges = -lines.Where(line => line.Entry.Kind == EntryKind.Charge).Sum(line => line.Entry.Amount);
        return new(currency, opening, all + charges, lines.Sum(line => line.ExclVat ?? 0), charges, opening + all);
    }
}
