using System.Text.Json;
using Trifase.Core.Ledger;
using Trifase.Core.Reports;

namespace Trifase.Core.Billing;

/// <summary>A CDR as a PDF, with its proof attached.</summary>
internal static class ReceiptPaper
{
    public static byte[] Of(Letterhead head, Receipt receipt, CdrRecord record, CdrHolder holder, string? payerName)
    {
        var words = head.Words;
        using var paper = new Paper(head, isWide: false);
        (Caption Name, string? Value)[] facts =
        [
            (Holder.Parse(holder.Payer)?.GroupId is null ? Caption.Driver : Caption.Group, payerName),
            (Caption.Station, record.Evse is { } evse ? $"{record.Station} / {evse}" : record.Station), (Caption.Session, record.Session),
            (Caption.StartedAt, words.Of(record.StartedAt, CellKind.Time)), (Caption.EndedAt, words.Of(record.EndedAt, CellKind.Time)),
            (Caption.EnergyKwh, words.Number(record.EnergyWh / 1000, "N3")), (Caption.CreditOf, $"{record.CreditOf}"),
            (Caption.SignedReadings, record.Signature == SignatureVerdict.None ? null : words[record.Signature]),
        ];
        paper.Facts(facts.Select(fact => (words[fact.Name], fact.Value ?? "")), perRow: 3, size: 10.5);
        if (record.Billed is { } billed)
            WriteLines(paper, words, record.Lines, billed);

        var checkpoint = Checkpoint.Parse(receipt.Checkpoint)!;
        paper.Facts(
            [($"{words[Caption.Checkpoint]} ({checkpoint.Size})", Convert.ToBase64String(checkpoint.Root)),
                (words[Caption.LedgerKey], receipt.Keys[^1])], perRow: 1, size: 7);
        var name = $"receipt-{record.Number}.json";
        paper.Note(words[$"Its proof is attached to this file. To check it offline: trifase ledger verify {name}"]);
        paper.Attach(name, JsonSerializer.SerializeToUtf8Bytes(receipt, Documents.Options));
        return paper.Finish();
    }

    private static void WriteLines(Paper paper, Wording words, CostLine[] lines, Cost billed)
    {
        string Money(decimal amount) => words.Of(amount, CellKind.Money, billed.Currency);
        string[] Sum(Caption name, decimal amount) => [words[name], "", "", "", $"{Money(amount)} {billed.Currency}"];
        var rows = lines.Zip(
            Currencies.Apportion(lines.Select(line => line.ExclVat), Currencies.DecimalsOf(billed.Currency)), (line, amount) => new[]
        {
            words[line.Kind], $"{words.Number(line.Quantity, line.Unit is null ? "0" : "N3")} {line.Unit}".Trim(),
            words.Number(line.UnitPrice, "#,0.00####"),
            line.Vat is { } vat ? $"{words.Number(vat, "0.##")} %" : "", Money(amount),
        });
        paper.Table(
            [(words[Caption.Item], false), .. new[] { Caption.Quantity, Caption.UnitPrice, Caption.Vat, Caption.Amount }.Select(name =>
                (words[name], true))],
            [.. rows, Sum(Caption.ExclVat, billed.ExclVat), Sum(Caption.Vat, billed.InclVat - billed.ExclVat),
                Sum(Caption.Total, billed.InclVat)], boldRows: 1);
    }
}
