using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using CsvHelper;
using CsvHelper.Configuration;
using MiniExcelLibs;

namespace Trifase.Core.Tables;

/// <param name="Number">As a spreadsheet or an editor shows it.</param>
public sealed record TableRow(int Number, IReadOnlyList<Cell> Cells)
{
    internal bool HasOpenQuote { get; init; }
}

/// <param name="Value">Where a workbook holds it as a number, whose text is then beyond doubt.</param>
public readonly record struct Cell(string Text, double? Value = null)
{
    private static readonly string[] Placeholders = ["", "-", "--", "NA", "N/A", "#N/A", "NaN", "NaT", "null", "None", @"\N", "s/d"];

    /// <summary>Empty, or what programs write for a number or a time that they lack.</summary>
    public bool IsMissing => Placeholders.Contains(Text, StringComparer.OrdinalIgnoreCase);

    internal static Cell Of(object? content) => content switch
    {
        // A workbook's times are fractions of a day, and come back a hair short.
        DateTime time => new(time.AddMilliseconds(500).ToString("s", CultureInfo.InvariantCulture)),
        double number => new(number.ToString(CultureInfo.InvariantCulture), number),
        _ => new(Clean(Convert.ToString(content, CultureInfo.InvariantCulture) ?? "")),
    };

    private static string Clean(string text) => string.Concat(text.EnumerateRunes()
        .Select(letter => Rune.IsControl(letter) || letter.Value is 0xFEFF or 0xFFFE ? " " : letter.ToString())).Trim().Normalize();
}

/// <summary>
/// One way to see a file as rows of cells: a sheet of a workbook, or a text cut at one separator. Rows are read on demand.
/// </summary>
/// <param name="Name">Null for a text.</param>
internal sealed record Sheet(string? Name, IEnumerable<TableRow> Rows)
{
    private const long MostUnpackedBytes = 500 << 20;

    private static readonly string[] Separators = [",", ";", "\t", "|"];

    public static List<Sheet> AllOf(byte[] file, TableOptions options, Action<string> note)
    {
        if (file is [0xD0, 0xCF, 0x11, 0xE0, ..])
            throw ProblemException.Invalid("It is an old or a locked Excel file. Save it as XLSX without a password, or as CSV.");
        if (file is [(byte)'P', (byte)'K', 3, 4, ..])
            return OfWorkbook(file, options.Sheet);

        var text = TextFile.Decode(file, options.Encoding, note);
        return [.. Separators.Select(separator => new Sheet(null, Split(text, separator)))];
    }

    private static IEnumerable<TableRow> Split(string text, string separator)
    {
        using var parser = new CsvParser(new StringReader(text), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            BadDataFound = null,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = [' '],
        });
        while (parser.Read())
        {
            var hasOpenQuote = parser.RawRecord.Count('"') % 2 == 1 && parser.RawRecord.TrimEnd().Contains('\n');
            yield return new(parser.Row, Array.ConvertAll(parser.Record ?? [], Cell.Of)) { HasOpenQuote = hasOpenQuote };
        }
    }

    private static List<Sheet> OfWorkbook(byte[] file, string? wanted)
    {
        try
        {
            using var archive = new ZipArchive(new MemoryStream(file));
            if (archive.GetEntry("xl/workbook.xml") is null)
                throw ProblemException.Invalid("It is a packed file, but no XLSX workbook. Unpack it, or save it as XLSX or CSV.");
            if (archive.Entries.Sum(entry => entry.Length) > MostUnpackedBytes)
                throw ProblemException.Invalid($"The workbook unpacks to more than {MostUnpackedBytes >> 20} MB.");

            var names = new MemoryStream(file).GetSheetNames();
            var chosen = names.FindAll(name => wanted is null || name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
            return chosen is []
                ? throw ProblemException.Invalid($"There is no sheet '{wanted}'. These are: {string.Join(", ", names)}.")
                : chosen.ConvertAll(name => new Sheet(name, RowsOf(file, name)));
        }
        catch (Exception error) when (error is InvalidDataException or XmlException or InvalidOperationException or FormatException)
        {
            throw ProblemException.Invalid($"The workbook is damaged: {error.Message}");
        }
    }

    private static List<TableRow> RowsOf(byte[] file, string sheet) =>
    [
        .. new MemoryStream(file).Query(sheetName: sheet, excelType: ExcelType.XLSX).Cast<IDictionary<string, object?>>()
            .Select((cells, index) => new TableRow(index + 1, [.. cells.Values.Select(Cell.Of)])),
    ];
}
