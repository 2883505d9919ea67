namespace Trifase.Core.Tables;

/// <summary>
/// A CSV or XLSX file as people have it. What can be told from the file is, what is merely likely is noted, and what could be read
/// two ways is an error that names the row.
/// </summary>
public sealed class Table
{
    private readonly Header header;
    private readonly TableRow? unitRow;
    private readonly List<string> notes = [];

    /// <exception cref="ProblemException">It is no table.</exception>
    public Table(byte[] file, IReadOnlyList<Column> columns, TableOptions? options = null)
    {
        Options = options ?? new();
        header = Header.Find(Sheet.AllOf(file, Options, Note), columns, Options, Note);

        // Exports that were joined repeat their titles.
        var rows = header.Sheet.Rows.Where(row => row.Number > header.Row.Number && row.Cells.Any(cell => cell.Text.Length > 0))
            .Where(row => !row.Cells.SequenceEqual(header.Row.Cells)).ToList();
        if (rows is [_, .., var last]
            && last.Cells.Any(cell => Column.Fold(cell.Text) is "total" or "totals" or "totales" or "sum" or "suma"))
        {
            rows.Remove(last);
            Note([last], "left out, as a row of totals.");
        }

        unitRow = rows is [var first, _, ..] && IsUnitRow(first) ? first : null;
        Rows = rows[(unitRow is null ? 0 : 1)..];
        if (header.Sheet.Name is null && header.Places.Count > 1)
            rows.ForEach(RequireWhole);
    }

    public TableOptions Options { get; }

    /// <summary>Those below the titles that are not empty.</summary>
    public IReadOnlyList<TableRow> Rows { get; }

    /// <summary>What was assumed or left out, for the user to see.</summary>
    public IReadOnlyList<string> Notes => notes;

    public IReadOnlyList<string> UnreadTitles =>
        [.. header.Row.Cells.Where((cell, place) => cell.Text.Length > 0 && !header.Places.ContainsValue(place))
            .Select(cell => Shorten(cell.Text))];

    /// <summary>Empty where there is no such column.</summary>
    public Cell this[TableRow row, Column column] =>
        header.Places.TryGetValue(column, out var place) && place < row.Cells.Count ? row.Cells[place] : new("");

    public bool Has(Column column) => header.Places.ContainsKey(column);

    public string TitleOf(Column column) => Has(column) ? this[header.Row, column].Text : column.Name;

    public ProblemException Lacks(Column column, string advice) => header.Lacks($"for {column.Name}", advice);

    public ProblemException Wrong(TableRow row, Column column, string cause) =>
        ProblemException.Invalid($"Row {row.Number}, column '{TitleOf(column)}': '{Shorten(this[row, column].Text)}' {cause}");

    public void Note(string note) => notes.Add(note);

    /// <summary>One note for all the rows that share a cause, if there are any.</summary>
    public void Note(IReadOnlyCollection<TableRow> rows, string cause)
    {
        var more = rows.Count > 5 ? $" and {rows.Count - 5} more" : "";
        if (rows.Count > 0)
            Note($"{(rows.Count == 1 ? "Row" : "Rows")} {string.Join(", ", rows.Take(5).Select(row => row.Number))}{more}: {cause}");
    }

    internal static string Shorten(string text) => text.Length <= 60 ? text : $"{string.Concat(text.EnumerateRunes().Take(60))}…";

    /// <summary>The title, and the unit below it if there is one.</summary>
    public string CaptionOf(Column column) => unitRow is null ? TitleOf(column) : $"{TitleOf(column)} {this[unitRow, column].Text}";

    private static bool IsUnitRow(TableRow row) => !row.Cells.Any(cell => cell.Text.Any(char.IsDigit)) && row.Cells.Any(cell =>
        cell.Text.Trim('(', ')', '[', ']').ToLowerInvariant() is "wh" or "kwh" or "mwh" or "w" or "kw" or "utc" or "%");

    /// <summary>A separator within a value shifts all that follows it, and an open quote swallows the rows below.</summary>
    private void RequireWhole(TableRow row)
    {
        var titles = header.Row.Cells.Count;
        if (row.Cells.Skip(titles).Any(cell => cell.Text.Length > 0))
        {
            throw ProblemException.Invalid(
                $"Row {row.Number} has {row.Cells.Count} values for {titles} columns. A value that holds the separator needs quotes.");
        }

        if (row.HasOpenQuote)
            throw ProblemException.Invalid($"Row {row.Number} opens a quote that it does not close.");
    }
}
