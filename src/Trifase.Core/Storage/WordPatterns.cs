using System.Globalization;
using System.Text;

namespace Trifase.Core.Storage;

/// <summary>
/// For rows that are too many to keep a <see cref="NamedRow.SearchText"/>. The patterns spell out each letter's cases and accents, and
/// mean the same to PostgreSQL as to .NET, which matches them for SQLite.
/// </summary>
internal static class WordPatterns
{
    /// <summary>The Latin, Greek and Cyrillic letters all come before it.</summary>
    private const int EndOfAlphabets = 0x2000;

    /// <summary>.NET keeps 15 patterns ready. With more, it would parse each anew for every row.</summary>
    private const int MostWords = 12;

    private const string LooseAccents = @"[\u0300-\u036F]*";

    private static readonly ILookup<string, char> Spellings = Enumerable.Range(0, EndOfAlphabets).Select(code => (char)code)
        .Where(char.IsLetter).ToLookup(letter => NamedRow.Fold(letter.ToString()));

    /// <summary>A regular expression for each of its longest words.</summary>
    public static IEnumerable<string> Of(string? search) => (Check.Text(search, "search") ?? "")
        .Split(' ', StringSplitOptions.RemoveEmptyEntries).OrderByDescending(word => word.Length).Take(MostWords)
        .Select(word => string.Concat(word.EnumerateRunes().Select(PatternOf)));

    private static string PatternOf(Rune sign) => NamedRow.Fold(sign.ToString()) switch
    {
        "" => "",
        var folded when Spellings.Contains(folded) => $"[{string.Concat(Spellings[folded])}]{LooseAccents}",
        _ => sign.IsAscii ? string.Create(CultureInfo.InvariantCulture, $@"\u{sign.Value:X4}") : sign.ToString(),
    };
}
