using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <param name="Kind">A top-up, a bonus or a refund of a driver or a group, or the payout of a site's host.</param>
/// <param name="Amount">Above zero, in whole coins.</param>
public sealed record EntryInput(
    EntryKind Kind, decimal Amount, string Currency, string? Driver = null, string? Group = null, string? Site = null, string? Note = null,
    string? Partner = null);

/// <param name="Amount">What it adds to the balance.</param>
public sealed record EntryView(
    string Id, DateTimeOffset At, EntryKind Kind, decimal Amount, string Currency, string? Driver, string? Group, string? Site, string? Cdr,
    string? Note, string? Partner);

public sealed record HolderFilter(string? Driver = null, string? Group = null, string? Site = null, string? Partner = null);

/// <param name="Balance">With the bonus. Below zero it is a debt.</param>
/// <param name="Available">Less what a prepaid holder's sessions that are not yet billed have cost so far.</param>
public sealed record BalanceView(string Currency, decimal Balance, decimal Bonus, decimal Available);

/// <summary>An account of the book. Those of one currency add up to zero.</summary>
public sealed record BookAccountView(string Name, string Currency, decimal Balance);

/// <param name="InDebt">Only the drivers and groups who owe something.</param>
public sealed record BookAccountFilter(bool? InDebt = null);

/// <summary>The book as people use it.</summary>
public sealed class Balances(Database database, PrepaidCredit credit)
{
    /// <summary>The same entry again changes nothing, and another under the same id is refused.</summary>
    public Task<Saved<EntryView>> PostAsync(Caller caller, string id, EntryInput input) =>
        database.ChangeAsync(caller, Permission.Manage, async change =>
        {
            var (db, currency) = (change.Db, Currencies.Checked(input.Currency));
            var holder = Checked(
                Holder.Named(caller, new(input.Driver, input.Group, input.Site, input.Partner)) ?? throw Holder.NotOne(), input.Kind);
            Currencies.Checked(input.Amount, currency, "amount");
            Check.Id(id, "id", 100);
            if (await db.Set<BookEntry>().FirstOrDefaultAsync(row => row.Id == id) is { } earlier)
            {
                change.Record(BookEntry.AuditKind, id, null, null, "repeat");
                return (earlier.Kind, earlier.Holder, earlier.Currency, Math.Abs(earlier.Amount)) == (input.Kind, $"{holder}", currency,
                    input.Amount)
                    ? new Saved<EntryView>(ViewOf(earlier), Created: false)
                    : throw ProblemException.Conflict($"The entry '{id}' was booked with another content. Each needs an id of its own.");
            }

            await holder.NameAsync(db);
            if (input.Kind is EntryKind.Refund or EntryKind.Payout)
                await RequireFundsAsync(db, holder, currency, input.Amount);
            var view = ViewOf(
                await Book.PostAsync(db, change.Now, id, input.Kind, holder, currency, input.Amount, Check.Text(input.Note, "note")));
            change.Record(BookEntry.AuditKind, id, null, view, "book");
            return new(view, Created: true);
        });

    public async Task<Page<EntryView>> EntriesAsync(Caller caller, HolderFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var name = Holder.Named(caller, filter)?.ToString();
        return (await db.Set<BookEntry>().WhereGiven(name, row => row.Holder == name).PageNewestFirstAsync(page, period)).Select(ViewOf);
    }

    /// <summary>One for each currency.</summary>
    public async Task<Page<BalanceView>> OfAsync(Caller caller, HolderFilter filter, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var holder = Holder.Named(caller, filter) ?? throw Holder.NotOne();
        await holder.NameAsync(db);
        return (await OfAsync(db, holder)).PageInMemory(page);
    }

    /// <summary>The trial balance.</summary>
    public async Task<Page<BookAccountView>> AccountsAsync(Caller caller, BookAccountFilter filter, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadMoney);
        var accounts = db.Set<BookAccount>()
            .WhereGiven(filter.InDebt, row => (row.Balance < 0 && EF.Functions.Like(row.Name, "%/%")) == filter.InDebt)
            .Select(row => new Listed { Id = row.Name + " " + row.Currency, Account = row });
        return (await accounts.PageByIdAsync(page))
            .Select(one => new BookAccountView(one.Account.Name, one.Account.Currency, one.Account.Balance));
    }

    internal static EntryView ViewOf(BookEntry row)
    {
        var holder = Holder.Parse(row.Holder);
        return new(
            row.Id, row.At, row.Kind, row.Amount, row.Currency, holder?.DriverId, holder?.GroupId, holder?.SiteId,
            row.CdrNumber is { } cdr ? Documents.IdOf(cdr) : null, row.Note, holder?.PartnerId);
    }

    private static Holder Checked(Holder holder, EntryKind kind) =>
        kind is EntryKind.Charge or EntryKind.HostShare || kind == EntryKind.Payout != holder.SiteId is not null
            ? throw ProblemException.Invalid("kind must be topUp, bonus or refund for a driver or a group, and payout for a site.")
            : holder;

    private async Task RequireFundsAsync(TrifaseDb db, Holder holder, string currency, decimal amount)
    {
        var most = (await OfAsync(db, holder, looksAhead: true)).Find(one => one.Currency == currency) is { } funds
            ? Math.Max(0, Math.Min(funds.Balance - funds.Bonus, funds.Available))
            : 0;
        if (amount > most)
            throw ProblemException.Conflict(FormattableString.Invariant($"At most {most} {currency} can be paid out."));
    }

    private async Task<List<BalanceView>> OfAsync(TrifaseDb db, Holder holder, bool looksAhead = false)
    {
        var (name, bonus, views) = ($"{holder}", $"{holder}{BookAccount.BonusSuffix}", new List<BalanceView>());
        var accounts = await db.Set<BookAccount>().Where(row => row.Name == name || row.Name == bonus).OrderBy(row => row.Currency)
            .ToListAsync();
        foreach (var same in accounts.GroupBy(row => row.Currency))
        {
            views.Add(new(
                same.Key, same.Sum(row => row.Balance), same.Where(row => row.Name == bonus).Sum(row => row.Balance),
                await credit.AvailableAsync(db, holder, same.Key, looksAhead)));
        }

        return views;
    }

    private sealed class Listed
    {
        public required string Id { get; init; }

        public required BookAccount Account { get; init; }
    }
}
