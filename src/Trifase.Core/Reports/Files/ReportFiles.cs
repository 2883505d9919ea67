using System.Globalization;
using System.Text;
using NodaTime.Extensions;
using Trifase.Core.Files;
using Trifase.Core.Tables;

namespace Trifase.Core.Reports;

internal static class ReportFiles
{
    public static Export Of(string name, FileFormat format, Func<Stream, CancellationToken, Task> write) => new(
        $"{name}.{Documents.NameOf(format)}",
        format switch
        {
            FileFormat.Csv => "text/csv; charset=utf-8",
            FileFormat.Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
            FileFormat.Pdf => "application/pdf",
            _ => throw ProblemException.Invalid("format must be csv, xlsx or pdf."),
        },
        write);

    public static Task WriteAsync(Stream stream, FileFormat format, Letterhead head, Report report, CancellationToken cancellation) =>
        format switch
        {
            FileFormat.Csv => WriteCsvAsync(stream, head, report, cancellation),
            FileFormat.Xlsx => Workbook.WriteAsync(stream, head, report, cancellation),
            _ => ReportPaper.WriteAsync(stream, head, report, cancellation),
        };

    /// <summary>For programs: the names, numbers and times are the same in every language.</summary>
    private static async Task WriteCsvAsync(Stream stream, Letterhead head, Report report, CancellationToken cancellation)
    {
        // Without the byte-order mark a spreadsheet misreads every accent.
        await using var text = new StreamWriter(stream, Encoding.UTF8, bufferSize: 1 << 15, leaveOpen: true) { NewLine = "\r\n" };
        await text.WriteLineAsync(string.Join(',', report.Columns.Select(column => Documents.NameOf(column.Name))));
        await foreach (var row in report.Rows.WithCancellation(cancellation))
        {
            await text.WriteLineAsync(string.Join(',', row.Zip(report.Columns, (cell, column) => cell switch
            {
                null => "",
                Enum name => Documents.NameOf(name),
                DateTimeOffset at => at.ToInstant().InZone(head.Zone).ToDateTimeOffset()
                    .ToString(column.Kind == CellKind.Day ? "yyyy-MM-dd" : "yyyy-MM-dd'T'HH:mm:sszzz", CultureInfo.InvariantCulture),
                IFormattable number => number.ToString("0.######", CultureInfo.InvariantCulture),
                _ => CsvText.Field($"{cell}"),
            })).AsMemory(), cancellation);
        }
    }
}
