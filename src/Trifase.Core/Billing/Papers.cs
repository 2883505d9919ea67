using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using NodaTime;
using Trifase.Core.Access;
using Trifase.Core.Files;
using Trifase.Core.Ledger;
using Trifase.Core.Outbox;
using Trifase.Core.Reports;
using Trifase.Core.Storage;
using static Trifase.Core.Reports.CellKind;

namespace Trifase.Core.Billing;

/// <summary>Receipts and statements as files for a customer.</summary>
public sealed class Papers(Database database, LedgerLog ledger, Statements statements, ITranslator translator)
{
    public async Task<Export> ReceiptAsync(Caller caller, string id, FileRequest file)
    {
        var receipt = await ledger.ReceiptAsync(caller, id);
        var name = $"receipt-{receipt.Number}";
        if (file.Format != FileFormat.Pdf)
        {
            return file.Format == FileFormat.Json
                ? Export.Of($"{name}.json", "application/json", JsonSerializer.SerializeToUtf8Bytes(receipt, Documents.Options))
                : throw ProblemException.Invalid("format must be json or pdf.");
        }

        await using var db = database.Open(caller.OperatorId);
        var record = Documents.FromStored<CdrRecord>(receipt.Record)!;
        var holder = Documents.FromStored<CdrHolder>(receipt.Personal) ?? new();
        var head = await HeadAsync(
            db, record.CreditOf is null ? Caption.Receipt : Caption.CreditNote, record.TimeZone, file, holder.Driver);
        head = head with { Subject = $"{head.Words[Caption.Cdr]} {record.Number} · {head.Words.Of(record.IssuedAt, Day)}" };
        var payerName = Holder.Parse(holder.Payer) is { } payer && payer != Holder.Guests ? await payer.FindNameAsync(db)
            ?? payer.Id : null;
        return Export.Of($"{name}.pdf", "application/pdf", ReceiptPaper.Of(head, receipt, record, holder, payerName));
    }

    public async Task<Export> StatementAsync(Caller caller, string month, HolderFilter filter, FileRequest file)
    {
        var statement = await statements.GetAsync(caller, month, filter);
        await using var db = database.Open(caller.OperatorId);
        var head = await HeadAsync(db, Caption.Statement, zone: null, file, filter.Driver ?? caller.DriverId);
        head = head with { Subject = $"{statement.Name} · {head.Words.Period(statement.From, statement.Until)}" };
        ReportColumn[] columns =
        [
            new(Caption.At, Day), new(Caption.Item), new(Caption.Cdr), new(Caption.StartedAt, Time), new(Caption.Station),
            new(Caption.Driver),
            new(Caption.Detail), new(Caption.EnergyKwh, Number), new(Caption.Currency), new(Caption.Amount, Money),
        ];
        var rows = statement.Lines.Select(line => new object?[]
        {
            line.Entry.At, line.Entry is { Kind: EntryKind.Charge, Amount: > 0 } ? Caption.CreditNote : line.Entry.Kind, line.Entry.Cdr,
            line.StartedAt,
            line.Station, filter.Group is null ? null : line.Driver, line.Entry.Note, line.EnergyWh / 1000, line.Entry.Currency,
            line.Entry.Amount,
        });
        var report = new Report(columns, rows.ToAsyncEnumerable()) { Figures = [.. statement.Balances.SelectMany(FiguresOf)] };
        return ReportFiles.Of($"statement-{month}", file.Format, (stream, cancellation) =>
            ReportFiles.WriteAsync(stream, file.Format, head, report, cancellation));
    }

    private static IEnumerable<Figure> FiguresOf(StatementBalance balance)
    {
        (Caption Name, decimal Amount)[] amounts =
        [
            (Caption.Opening, balance.Opening), (Caption.Payments, balance.Payments), (Caption.Charges, balance.ChargesInclVat),
            (Caption.Closing, balance.Closing), (Caption.ExclVat, balance.ChargesExclVat),
            (Caption.Vat, balance.ChargesInclVat - balance.ChargesExclVat),
            (Caption.InclVat, balance.ChargesInclVat), (Caption.Due, Math.Max(0, -balance.Closing)),
        ];
        return amounts.Select(one => new Figure(one.Name, Money, one.Amount, balance.Currency));
    }

    /// <summary>In the driver's own language, unless another is asked for.</summary>
    private async Task<Letterhead> HeadAsync(TrifaseDb db, Caption title, string? zone, FileRequest file, string? driver)
    {
        var seller = await BillingSettings.OfAsync(db);
        var language = Check.Language(file.Language) ?? await db.Drivers.Where(row => row.Id == driver).Select(row => row.Language)
            .FirstOrDefaultAsync();
        var local = DateTimeZoneProviders.Tzdb[zone ?? seller.TimeZone];
        return new(seller, title, "", local, new(translator, language, local));
    }
}
