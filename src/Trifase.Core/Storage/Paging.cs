using System.Buffers.Text;
using System.Globalization;
using System.Text;
using Microsoft.EntityFrameworkCore;

namespace Trifase.Core.Storage;

/// <param name="Next">The cursor of the following page; null at the end.</param>
public sealed record Page<T>(IReadOnlyList<T> Items, string? Next)
{
    internal Page<TResult> Select<TResult>(Func<T, TResult> map) => new([.. Items.Select(map)], Next);
}

/// <param name="Limit">From 1 to 1000; 100 by default.</param>
/// <param name="Cursor">The previous page's <c>next</c>.</param>
public sealed record PageRequest(int? Limit = null, string? Cursor = null)
{
    internal int Size() => Check.Range(Limit, "limit", 1, 1000) ?? 100;
}

/// <summary>From a moment, inclusive, until another, exclusive; either may be open.</summary>
public sealed record Period(DateTimeOffset? From = null, DateTimeOffset? Until = null);

/// <summary>Paging by key: a page costs the same however far into the list it lies, and new rows never shift it.</summary>
internal static class Paging
{
    public static IQueryable<T> Matching<T>(this IQueryable<T> rows, string? search) where T : NamedRow
    {
        foreach (var word in NamedRow.Fold(Check.Text(search, "search") ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries))
            rows = rows.Where(row => row.SearchText.Contains(word));
        return rows;
    }

    /// <summary>Applies a filter only if its value was given.</summary>
    public static IQueryable<T> WhereGiven<T>(
        this IQueryable<T> rows, object? value, System.Linq.Expressions.Expression<Func<T, bool>> filter) =>
        value is null ? rows : rows.Where(filter);

    public static Task<Page<T>> PageByIdAsync<T>(this IQueryable<T> rows, PageRequest page) where T : class
    {
        if (page.Cursor is not null)
        {
            var after = Decode(page.Cursor);
            rows = rows.Where(row => EF.Property<string>(row, "Id").CompareTo(after) > 0);
        }

        var ordered = rows.OrderBy(row => EF.Property<string>(row, "Id"));
        return TakeAsync(
            ordered.Select(row => new Keyed<T, string>(row, EF.Property<string>(row, "Id"), 0)), page, last => Encode(last.Order));
    }

    /// <param name="timeProperty">The rows are ordered by it, and then by their <c>Key</c>.</param>
    public static Task<Page<T>> PageNewestFirstAsync<T>(
        this IQueryable<T> rows, PageRequest page, Period period, string timeProperty = nameof(LogRow.At)) where T : Row
    {
        rows = rows
            .WhereGiven(period.From, row => EF.Property<DateTimeOffset>(row, timeProperty) >= period.From)
            .WhereGiven(period.Until, row => EF.Property<DateTimeOffset>(row, timeProperty) < period.Until);
        if (page.Cursor is not null)
        {
            var (at, key) = DecodeTime(page.Cursor);
            rows = rows.Where(row => EF.Property<DateTimeOffset>(row, timeProperty) <= at
                && (EF.Property<DateTimeOffset>(row, timeProperty) < at || EF.Property<long>(row, "Key") < key));
        }

        var keyed = rows
            .OrderByDescending(row => EF.Property<DateTimeOffset>(row, timeProperty)).ThenByDescending(row => EF.Property<long>(row, "Key"))
            .Select(row => new Keyed<T, DateTimeOffset>(
                row, EF.Property<DateTimeOffset>(row, timeProperty), EF.Property<long>(row, "Key")));
        return TakeAsync(keyed, page, last => Encode(last.Order.ToUnixTimeMilliseconds(), last.Key));
    }

    /// <summary>For a list that is always short.</summary>
    public static Page<T> PageInMemory<T>(this List<T> all, PageRequest page)
    {
        var skipped = page.Cursor is null ? 0 : (int)Math.Clamp(DecodeNumbers(page.Cursor).First, 0, all.Count);
        var end = skipped + page.Size();
        return new([.. all.Skip(skipped).Take(page.Size())], end < all.Count ? Encode(end, 0) : null);
    }

    public static string Encode(long first, long second) => Encode(string.Create(CultureInfo.InvariantCulture, $"{first}:{second}"));

    public static (long First, long Second) DecodeNumbers(string cursor) =>
        Decode(cursor).Split(':') is [var a, var b]
        && long.TryParse(a, CultureInfo.InvariantCulture, out var first) && long.TryParse(b, CultureInfo.InvariantCulture, out var second)
            ? (first, second)
            : throw BadCursor();

    public static (DateTimeOffset At, long Number) DecodeTime(string cursor)
    {
        var (milliseconds, number) = DecodeNumbers(cursor);
        return milliseconds >= DateTimeOffset.MinValue.ToUnixTimeMilliseconds()
            && milliseconds <= DateTimeOffset.MaxValue.ToUnixTimeMilliseconds()
            ? (DateTimeOffset.FromUnixTimeMilliseconds(milliseconds), number)
            : throw BadCursor();
    }

    private static async Task<Page<T>> TakeAsync<T, TOrder>(
        IQueryable<Keyed<T, TOrder>> rows, PageRequest page, Func<Keyed<T, TOrder>, string> cursorAfter)
    {
        var size = page.Size();
        var found = await rows.Take(size + 1).ToListAsync();
        return new([.. found.Take(size).Select(keyed => keyed.Row)], found.Count > size ? cursorAfter(found[size - 1]) : null);
    }

    // The mark tells a cursor from any other text that happens to be base 64.
    private static string Encode(string position) => Base64Url.EncodeToString(Encoding.UTF8.GetBytes($">>{position}"));

    private static string Decode(string cursor) =>
        Base64Url.IsValid(cursor)
        && Encoding.UTF8.GetString(Base64Url.DecodeFromChars(cursor)) is ['>', '>', .. var position]
        && !position.Contains('\0')
            ? position
            : throw BadCursor();

    private static ProblemException BadCursor() => ProblemException.Invalid("cursor must be the 'next' of the previous page of this list.");

    private sealed record Keyed<T, TOrder>(T Row, TOrder Order, long Key);
}
