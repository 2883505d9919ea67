using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Ledger;
using Trifase.Core.Reports;
using Trifase.Core.Reservations;
using Trifase.Core.Sessions;
using static Trifase.Core.Storage.Schema;

namespace Trifase.Core.Storage;

/// <summary>The part of <see cref="Schema"/> for billing. Its unique indexes are the last guard against billing twice.</summary>
internal static class MoneySchema
{
    public static void Define(ModelBuilder model)
    {
        Named<StoredTariff>(model).ToTable("tariffs");
        Log<TariffVersion>(model).ToTable("tariff_versions").HasIndex(row => new { row.OperatorId, row.TariffId, row.Key });
        Named<PriceSeries>(model).ToTable("price_series");
        model.Entity<FedPrice>().ToTable("fed_prices").HasKey(row => new { row.OperatorId, row.SeriesId, row.From });
        Named<Meter>(model).ToTable("meters").HasIndex(row => new { row.OperatorId, row.StationId });
        Named<SavedReport>(model).ToTable("saved_reports").HasIndex(row => row.DueAt);

        var sessions = model.Entity<Session>();
        PartialIndex(
            sessions, "to_bill", "ended_at IS NOT NULL AND NOT needs_review AND billing_facts <> billed_facts", "OperatorId", "Key");
        PartialIndex(sessions, "prepaid", "is_prepaid AND billing_facts <> billed_facts", "OperatorId", "DriverId", "GroupId");
        PartialIndex(sessions, "cost_followed", "is_cost_followed", "Key");
        PartialIndex(model.Entity<Reservation>(), "to_bill", "is_to_bill", "OperatorId", "Key");
        DefineCdrs(model);
        DefineBook(model);
    }

    private static void DefineCdrs(ModelBuilder model)
    {
        var cdrs = Log<Cdr>(model).ToTable("cdrs");
        cdrs.HasIndex(row => new { row.OperatorId, row.Number }).IsUnique();
        cdrs.HasIndex(row => new { row.OperatorId, row.At, row.Key });
        cdrs.HasIndex(row => new { row.OperatorId, row.StationId, row.At, row.Key });
        PartialIndex(cdrs, "session", "session_key IS NOT NULL", "SessionKey");
        PartialIndex(cdrs, "evidence", "evidence_digest IS NOT NULL", "OperatorId", "EvidenceDigest");
        PartialIndex(cdrs, "credit", "credit_of IS NOT NULL", "OperatorId", "CreditOf").IsUnique();
        foreach (var owner in new[] { "Site", "Driver", "Group" })
            PartialIndex(
                cdrs, owner.ToLowerInvariant(), $"{owner.ToLowerInvariant()}_id IS NOT NULL", "OperatorId", $"{owner}Id", "At", "Key");

        model.Entity<LedgerEntry>().ToTable("ledger_entries").HasKey(row => new { row.OperatorId, row.Number });
        model.Entity<LedgerNode>().ToTable("ledger_nodes").HasKey(row => new { row.OperatorId, row.Place });
        Log<SigningKey>(model).ToTable("signing_keys").HasIndex(row => row.OperatorId);
    }

    private static void DefineBook(ModelBuilder model)
    {
        var entries = Log<BookEntry>(model).ToTable("book_entries");
        entries.HasIndex(row => new { row.OperatorId, row.Id }).IsUnique();
        entries.HasIndex(row => new { row.OperatorId, row.At, row.Key });
        entries.HasIndex(row => new { row.OperatorId, row.Holder, row.At, row.Key });
        entries.HasIndex(row => new { row.OperatorId, row.CdrNumber });
        Log<Transfer>(model).ToTable("transfers").HasIndex(row => new { row.OperatorId, row.EntryId });
        model.Entity<BookAccount>().ToTable("book_accounts").HasKey(row => new { row.OperatorId, row.Name, row.Currency });
    }
}
