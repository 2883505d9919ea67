using System.Drawing;
using System.Globalization;
using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Worksheets;

namespace Trifase.Core.Reports;

/// <summary>A report as XLSX, streamed: a sheet with its summary, and its rows on the next. Text is never a formula.</summary>
internal static class Workbook
{
    /// <summary>A sheet ends a little after so many.</summary>
    private const int RowsPerSheet = 1_000_000;

    private static readonly Dictionary<CellKind, string> Formats = new()
    {
        [CellKind.Text] = "@",
        [CellKind.Count] = "#,##0",
        [CellKind.Number] = "#,##0.00",
        [CellKind.Money] = "#,##0.00",
        [CellKind.Share] = "0.0%",
        [CellKind.Time] = "yyyy-mm-dd HH:mm",
        [CellKind.Day] = "yyyy-mm-dd",
    };

    public static async Task WriteAsync(Stream stream, Letterhead head, Report report, CancellationToken cancellation)
    {
        await using var book = await Spreadsheet.CreateNewAsync(stream, cancellationToken: cancellation);
        var styles = Formats.ToDictionary(pair => pair.Key, pair => book.AddStyle(new() { Format = NumberFormat.Custom(pair.Value) }));
        Cell CellOf(object? value, CellKind kind) => value switch
        {
            null => default,
            DateTimeOffset at => new(head.Words.Local(at), styles[kind]),
            string or Enum => new(head.Words.Of(value, kind), styles[CellKind.Text]),
            _ => new(Convert.ToDouble(value, CultureInfo.InvariantCulture), styles[kind]),
        };

        await WriteSummaryAsync(book, head, report.Figures.ConvertAll(figure => (figure, CellOf(figure.Value, figure.Kind))), cancellation);
        await StartTableAsync(book, head.Words, report.Columns, head.Words[Caption.Detail], cancellation);
        var count = 0;
        await foreach (var row in report.Rows.WithCancellation(cancellation))
        {
            if (count++ > 0 && count % RowsPerSheet == 1)
                await StartTableAsync(
                    book, head.Words, report.Columns, $"{head.Words[Caption.Detail]} {count / RowsPerSheet + 1}", cancellation);
            await book.AddRowAsync(row.Zip(report.Columns, (value, column) => CellOf(value, column.Kind)).ToArray(), cancellation);
        }

        await book.FinishAsync(cancellation);
    }

    private static async Task WriteSummaryAsync(
        Spreadsheet book, Letterhead head, List<(Figure Figure, Cell Cell)> figures, CancellationToken cancellation)
    {
        var options = new WorksheetOptions();
        (options.Column(1).Width, options.Column(2).Width) = (34, 20);
        await book.StartWorksheetAsync(head.Words[head.Title], options, cancellation);
        Cell[][] rows =
        [
            [new(head.Words[head.Title], book.AddStyle(new() { Font = { Bold = true, Size = 16 } }))], [new(head.Subject)],
            [new(head.Seller.LegalName)],
            [new($"{head.Words[Caption.TimeZone]}: {head.Zone.Id}")], [],
            .. figures.Select(one => (Cell[])[new(head.Words[one.Figure.Name]), one.Cell, new(one.Figure.Currency)]),
        ];
        foreach (var row in rows)
            await book.AddRowAsync(row, cancellation);
    }

    private static async Task StartTableAsync(
        Spreadsheet book, Wording words, ReportColumn[] columns, string name, CancellationToken cancellation)
    {
        var options = new WorksheetOptions { FrozenRows = 1, AutoFilter = new($"A1:{SpreadsheetUtility.GetColumnName(columns.Length)}1") };
        foreach (var (index, column) in columns.Index())
        {
            var content =
                column switch
                { { Name: Caption.Message or Caption.Detail } => 45, { Kind: CellKind.Time or CellKind.Text } =>
                    17,
                    _ => 11
                };
            options.Column(index + 1).Width = Math.Max(content, words[column.Name].Length + 5);
        }

        await book.StartWorksheetAsync(name, options, cancellation);
        StyleId StyleOf(ReportColumn column) => book.AddStyle(new()
        {
            Font = { Bold = true },
            Fill = { Color = Color.FromArgb(0xE8, 0xEE, 0xF2) },
            Alignment =
                { Horizontal = column.Kind == CellKind.Text ? HorizontalAlignment.Left : HorizontalAlignment.Right,
                    Indent = column.Kind == CellKind.Text ? 0 : 2 },
        });
        await book.AddRowAsync(Array.ConvertAll(columns, column => new Cell(words[column.Name], StyleOf(column))), cancellation);
    }
}
