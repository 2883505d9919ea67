using Microsoft.EntityFrameworkCore;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using static Trifase.Core.Billing.BookAccount;

namespace Trifase.Core.Billing;

/// <summary>Writes the double-entry book, within one of the operator's transactions. These never overlap.</summary>
internal sealed class Book(TrifaseDb db, ChangeSet changes, DateTimeOffset now)
{
    /// <summary>Null for one that was looked for and does not exist.</summary>
    private readonly Dictionary<(string Name, string Currency), BookAccount?> accounts = [];

    /// <summary>With its bonus.</summary>
    public static async Task<decimal> BalanceAsync(TrifaseDb db, Holder holder, string currency)
    {
        string[] names = [$"{holder}", $"{holder}{BonusSuffix}"];
        return (await db.Set<BookAccount>().Where(row => names.Contains(row.Name) && row.Currency == currency).ToListAsync())
            .Sum(row => row.Balance);
    }

    /// <summary>Gives a holder's rows a name that leads to nobody, so that nobody who gets the same id inherits them.</summary>
    public static async Task RetireAsync(TrifaseDb db, Holder holder)
    {
        var (name, blank) = ($"{holder}", $"erased/{Guid.NewGuid():N}");
        if (await db.Set<BookAccount>().FirstOrDefaultAsync(row => row.Name == name && row.Balance > 0) is { } owed)
            throw ProblemException.Conflict($"'{holder.Id}' still has a balance in {owed.Currency}. Pay it out first.");
        var entries = db.Set<BookEntry>().Where(row => row.Holder == name);
        var transfers = db.Set<Transfer>().Where(row => entries.Any(entry => entry.Id == row.EntryId));
        foreach (var (before, after) in new[] { (name, blank), (name + BonusSuffix, blank + BonusSuffix) })
        {
            await db.Set<BookAccount>().Where(row => row.Name == before).ExecuteUpdateAsync(set => set.SetProperty(row => row.Name, after));
            await transfers.Where(row => row.From == before).ExecuteUpdateAsync(set => set.SetProperty(row => row.From, after));
            await transfers.Where(row => row.To == before).ExecuteUpdateAsync(set => set.SetProperty(row => row.To, after));
        }

        await entries.ExecuteUpdateAsync(set => set.SetProperty(row => row.Holder, blank).SetProperty(row => row.Note, (string?)null));
    }

    /// <summary>Writes one entry at once.</summary>
    /// <param name="amount">Above zero.</param>
    public static async Task<BookEntry> PostAsync(
        TrifaseDb db, DateTimeOffset now, string id, EntryKind kind, Holder holder, string currency, decimal amount, string? note)
    {
        var changes = new ChangeSet(db.OperatorId);
        var (book, own, isOutgoing) = (new Book(db, changes, now), $"{holder}", kind is EntryKind.Refund or EntryKind.Payout);
        var entry = book.Add(id, kind, own, currency, isOutgoing ? -amount : amount, cdr: null, note);
        await (kind == EntryKind.Bonus
            ? book.MoveAsync(entry, Promotions, own + BonusSuffix, amount)
            : book.MoveAsync(entry, Cash, own, entry.Amount));
        await db.WriteAsync(changes);
        return entry;
    }

    /// <summary>What the balance does not cover stays on it as debt.</summary>
    /// <param name="hostShare">In per cent.</param>
    public async Task ChargeAsync(long cdr, Cost billed, Holder? payer, string? siteId, decimal? hostShare)
    {
        var own = payer?.ToString() ?? Unassigned;
        var charge = Add($"cdr/{cdr}", EntryKind.Charge, payer?.ToString(), billed.Currency, -billed.InclVat, cdr);
        var bonus = (await FindAsync(own + BonusSuffix, billed.Currency))?.Balance ?? 0;
        await MoveAsync(charge, own + BonusSuffix, own, Math.Clamp(billed.InclVat, 0, bonus));
        await MoveAsync(charge, own, Sales, billed.ExclVat);
        await MoveAsync(charge, own, Vat, billed.InclVat - billed.ExclVat);
        if (siteId is not null
            && Currencies.Round(billed.ExclVat * (hostShare ?? 0) / 100, Currencies.DecimalsOf(billed.Currency)) is not 0 and var share)
        {
            var host = $"{Holder.OfSite(siteId)}";
            await MoveAsync(Add($"cdr/{cdr}/host", EntryKind.HostShare, host, billed.Currency, share, cdr), Hosts, host, share);
        }
    }

    /// <summary>Takes back each movement of a CDR, so that a bonus becomes a bonus again.</summary>
    public async Task ReverseAsync(long cdr, long credit)
    {
        foreach (var suffix in new[] { "", "/host" })
        {
            var id = $"cdr/{cdr}{suffix}";
            if (await db.Set<BookEntry>().FirstOrDefaultAsync(row => row.Id == id) is not { } first)
                continue;
            var reversal = Add($"cdr/{credit}{suffix}", first.Kind, first.Holder, first.Currency, -first.Amount, credit);
            foreach (var transfer in await db.Set<Transfer>().Where(row => row.EntryId == id).OrderBy(row => row.Key).ToListAsync())
                await MoveAsync(reversal, transfer.To, transfer.From, transfer.Amount);
        }
    }

    private BookEntry Add(string id, EntryKind kind, string? holder, string currency, decimal amount, long? cdr, string? note = null) =>
        changes.Add(new BookEntry
        {
            At = now,
            Id = id,
            Kind = kind,
            Holder = holder,
            Currency = currency,
            Amount = amount,
            CdrNumber = cdr,
            Note = note,
        });

    private async Task MoveAsync(BookEntry entry, string from, string to, decimal amount)
    {
        if (amount == 0)
            return;
        (from, to, amount) = amount < 0 ? (to, from, -amount) : (from, to, amount);
        changes.Add(new Transfer { EntryId = entry.Id, From = from, To = to, Amount = amount });
        (await AccountAsync(from, entry.Currency)).Balance -= amount;
        (await AccountAsync(to, entry.Currency)).Balance += amount;
    }

    private async ValueTask<BookAccount> AccountAsync(string name, string currency) => await FindAsync(name, currency) is { } account
        ? changes.Edit(account)
        : accounts[(name, currency)] = changes.Add(new BookAccount { Name = name, Currency = currency });

    private async ValueTask<BookAccount?> FindAsync(string name, string currency) => accounts.TryGetValue((name, currency), out var known)
        ? known
        : accounts[(name, currency)] = await db.Set<BookAccount>().FirstOrDefaultAsync(row => row.Name == name && row.Currency == currency);
}
