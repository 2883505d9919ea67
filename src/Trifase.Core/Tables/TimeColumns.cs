using NodaTime;

namespace Trifase.Core.Tables;

/// <summary>Where a table has a moment.</summary>
/// <param name="Date">For rows in which <paramref name="Time"/> holds only a time of day.</param>
public sealed record TimeSource(Column Time, Column? Date = null)
{
    /// <summary>A date without a time is the end of that day, as for an expiry, and no error.</summary>
    public bool DateMeansItsEnd { get; init; }

    /// <summary>If given, a cell that is no time counts as missing, and its error is kept here by the row's number.</summary>
    public Dictionary<int, ProblemException>? Errors { get; init; }

    internal T? Tolerate<T>(TableRow row, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (ProblemException problem) when (Errors is not null)
        {
            Errors[row.Number] = problem;
            return default;
        }
    }
}

/// <summary>Reads all the times of a table together, since one date alone may not show which number is its day.</summary>
public static class TimeColumns
{
    /// <summary>For each source, one for each row; null where it is missing.</summary>
    /// <param name="zone">Of the times that name none.</param>
    public static DateTimeOffset?[][] Times(this Table table, DateTimeZone zone, params TimeSource[] sources)
    {
        var entries = Array.ConvertAll(
            sources, source => table.Rows.Select(row => source.Tolerate(row, () => Read(table, row, source))).ToList());
        var all = entries.SelectMany(column => column).OfType<Entry>().OrderBy(entry => entry.Row.Number).ToList();
        if (entries.FirstOrDefault(column =>
            column.OfType<Entry>().Count(entry => entry.Time.TimeOfDay == TimeSpan.Zero) is > 1 and var count
            && count == column.Count)?[0] is { } midnight)
        {
            table.Note($"Every time under '{table.TitleOf(midnight.Column)}' is midnight. The column may hold only dates.");
        }

        var order = table.Options.DateOrder ?? OrderOf(table, all);
        var unclear = new List<TableRow>();

        DateTimeOffset Resolve(Entry entry)
        {
            var date = entry.Time.DateIn(order) ?? throw table.Wrong(entry.Row, entry.Column, entry.Time.Order is null
                ? order == DateOrder.Dmy ? "is no date with the day first." : "is no date with the month first."
                : "is no possible date.");
            var local = date.AtMidnight().PlusTicks(entry.Time.TimeOfDay!.Value.Ticks);
            if (entry.Time.Offset is { } offset)
                return local.WithOffset(offset).ToInstant().ToDateTimeOffset();
            if (table.CaptionOf(entry.Column).Split(' ', '_', '(', ')', '[', ']').Any(word => word.ToUpperInvariant() is "UTC" or "GMT"))
                return local.InUtc().ToDateTimeOffset();
            if (zone.MapLocal(local).Count != 1)
                unclear.Add(entry.Row);
            return zone.AtLeniently(local).ToInstant().ToDateTimeOffset();
        }

        var times = entries.Zip(sources, (column, source) => column
            .Select(entry => entry is null ? null : source.Tolerate<DateTimeOffset?>(entry.Row, () => Resolve(entry))).ToArray()).ToArray();
        table.Note([.. unclear.Distinct()], $"a time falls into a clock change of {zone.Id}, and was read by the clock before it.");
        return times;
    }

    private static Entry? Read(Table table, TableRow row, TimeSource source)
    {
        var (cell, date) = (table[row, source.Time], source.Date is null ? new("") : table[row, source.Date]);
        if (cell.IsMissing)
            return null;

        // A workbook gives a date its midnight, and a time of day the first day of its calendar.
        var clock = cell.Value is >= 0 and < 1 ? $"{TimeSpan.FromSeconds(Math.Round(cell.Value.Value * 86_400))}"
            : cell.Text.StartsWith("1899-12-3", StringComparison.Ordinal) ? cell.Text.Split('T')[^1]
            : cell.Text;
        var joined = date.IsMissing ? null : WrittenTime.Parse($"{date.Text.Replace("T00:00:00", "")} {clock}");
        return (joined ?? WrittenTime.Parse(cell.Text)) switch
        {
            null => throw table.Wrong(row, source.Time, "is not a date with a time, such as 2026-03-31 18:05 or 31/03/2026 18:05 -03:00."),
            { TimeOfDay: null or { Ticks: 0 }, Offset: null } day when source.DateMeansItsEnd =>
                new(row, source.Time, day with { TimeOfDay = TimeSpan.FromDays(1) }),
            { TimeOfDay: null } => throw table.Wrong(row, source.Time, "has no time of day."),
            var time => new(row, joined is null ? source.Time : source.Date!, time),
        };
    }

    private static DateOrder OrderOf(Table table, List<Entry> entries)
    {
        var open = entries.FindAll(entry => entry.Time.DateIn(DateOrder.Dmy) != entry.Time.DateIn(DateOrder.Mdy));
        return open.Find(entry => entry.Time.First > 12 || entry.Time.Second > 12) is { } telling
                ? telling.Time.First > 12 ? DateOrder.Dmy : DateOrder.Mdy
            : open is [var first, ..]
                ? throw table.Wrong(first.Row, first.Column, "may have the day or the month first. Name the date order.")
            : DateOrder.Dmy;
    }

    private sealed record Entry(TableRow Row, Column Column, WrittenTime Time);
}
