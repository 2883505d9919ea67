namespace Trifase.Core.Tables;

/// <summary>A row taken as a table's titles.</summary>
/// <param name="Places">Of the columns that it has.</param>
internal sealed record Header(Sheet Sheet, TableRow Row, Dictionary<Column, int> Places)
{
    private const int MostRowsAbove = 50;

    /// <summary>The row that names the most columns, whichever sheet or separator that takes.</summary>
    public static Header Find(List<Sheet> sheets, IReadOnlyList<Column> columns, TableOptions options, Action<string> note)
    {
        if (options.Columns.Keys.Except(columns.Select(column => column.Name)).FirstOrDefault() is { } unknown)
        {
            throw ProblemException.Invalid(
                $"'{unknown}' is not a column here. These are: {string.Join(", ", columns.Select(c => c.Name))}.");
        }

        var candidates = sheets
            .SelectMany(sheet => sheet.Rows.Take(MostRowsAbove).Select(row => Of(sheet, row, columns, options)))
            .ToList();
        var best = candidates.MaxBy(header => (header.Places.Count, header.Titles.Count()));
        if (best is null || !best.Titles.Any())
            throw ProblemException.Invalid("It is empty.");
        if (best.Sheet.Name is { } name && candidates.Exists(other => other.Sheet != best.Sheet && other.Places.Count == best.Places.Count))
            note($"Several sheets fit. Only '{name}' was read; name the sheet to read another.");
        if (columns.FirstOrDefault(column => options.Columns.ContainsKey(column.Name) && !best.Places.ContainsKey(column)) is { } unmatched)
            throw best.Lacks($"'{options.Columns[unmatched.Name]}'");

        foreach (var title in best.Places.Values.Select(place => best.Row.Cells[place].Text))
        {
            if (best.Titles.Count(other => other.Equals(title, StringComparison.OrdinalIgnoreCase)) > 1)
                throw ProblemException.Invalid($"Row {best.Row.Number} has two columns '{title}'. Rename one of them.");
        }

        return best;
    }

    private IEnumerable<string> Titles => Row.Cells.Select(cell => cell.Text).Where(title => title.Length > 0);

    public ProblemException Lacks(string column, string advice = "") => ProblemException.Invalid(
        $"There is no column {column}. Row {Row.Number} has: {string.Join(", ", Titles.Take(40).Select(Table.Shorten))}. {advice}".Trim());

    private static Header Of(Sheet sheet, TableRow row, IReadOnlyList<Column> columns, TableOptions options)
    {
        // What the user has named comes before any guess.
        int? RankOf(Column column, string title) => title.Length is 0 or > 100 ? null
            : !options.Columns.TryGetValue(column.Name, out var named) ? column.RankOf(title)
            : named.Equals(title, StringComparison.OrdinalIgnoreCase) ? -2
            : Column.Fold(named) == Column.Fold(title) ? -1
            : null;

        var fits = columns.SelectMany(column =>
            row.Cells.Take(200).Select((cell, place) => (column, place, Rank: RankOf(column, cell.Text))));
        var places = new Dictionary<Column, int>();
        foreach (var (column, place, _) in fits.Where(fit => fit.Rank is not null).OrderBy(fit => fit.Rank))
        {
            if (!places.ContainsValue(place))
                places.TryAdd(column, place);
        }

        return new(sheet, row, places);
    }
}
