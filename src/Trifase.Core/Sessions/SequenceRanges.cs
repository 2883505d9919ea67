using System.Globalization;

namespace Trifase.Core.Sessions;

/// <summary>The sequence numbers that a session has seen, stored as text such as <c>0-5,7-9</c>.</summary>
internal static class SequenceRanges
{
    /// <summary>Past this many gaps, further ones are not told apart; the session is flagged in any case.</summary>
    private const int MostRanges = 500;

    public static bool HasGap(string? ranges) => ranges?.Contains(',') ?? false;

    public static long? Highest(string? ranges) => ranges is null ? null : Number(ranges[(ranges.LastIndexOf('-') + 1)..]);

    public static string Add(string? ranges, long number)
    {
        var known = ranges?.Split(',')
            .Select(range => range.Split('-'))
            .Select(ends => (First: Number(ends[0]), Last: Number(ends[1]))) ?? [];
        var merged = new List<(long First, long Last)>();
        foreach (var range in known.Append((First: number, Last: number)).Order())
        {
            if (merged is [.., var previous] && (range.First <= previous.Last + 1 || merged.Count == MostRanges))
                merged[^1] = (previous.First, Math.Max(previous.Last, range.Last));
            else
                merged.Add(range);
        }

        return string.Join(',', merged.Select(range => string.Create(CultureInfo.InvariantCulture, $"{range.First}-{range.Last}")));
    }

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);
}
