using System.Text.RegularExpressions;
using Trifase.Core.Storage;

namespace Trifase.Core.Tables;

/// <summary>A column that a reader looks for. Case, accents, spaces and punctuation do not count in its names.</summary>
/// <param name="Aliases">Other names, the likeliest first.</param>
public sealed partial record Column(string Name, params string[] Aliases)
{
    internal static string Fold(string title) => string.Concat(NamedRow.Fold(title).Where(char.IsLetterOrDigit));

    /// <summary>Lower is a better fit, and null is none.</summary>
    internal int? RankOf(string title)
    {
        string[] spellings = [Fold(title), Fold(Remark().Replace(title, ""))];
        return Aliases.Prepend(Name).Index().Where(name => spellings.Contains(Fold(name.Item))).Min(name => (int?)name.Index);
    }

    [GeneratedRegex(@"\(.*?\)|\[.*?\]|[kKM]?[wW][hH]$")]
    private static partial Regex Remark();
}

/// <summary>What a user can say about a file where it cannot be guessed.</summary>
public sealed record TableOptions
{
    /// <summary>From our name of a column to its title in the file.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    public string? Encoding { get; init; }

    public string? Sheet { get; init; }

    public DecimalMark? DecimalMark { get; init; }

    public DateOrder? DateOrder { get; init; }

    /// <param name="lists">Each with pairs such as <c>arrival=Start</c>, separated by commas.</param>
    public static Dictionary<string, string> ParseColumns(IEnumerable<string> lists) => lists
        .SelectMany(list => list.Count('=') > 1 ? list.Split(',') : [list])
        .Select(pair => pair.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var title]
            ? (Name: name, Title: title)
            : throw ProblemException.Invalid($"columns takes pairs of a name and a title, such as name=Description, not '{pair}'."))
        .GroupBy(pair => pair.Name).ToDictionary(same => same.Key, same => same.Last().Title);
}

public enum DecimalMark
{
    Point,
    Comma,
}

public enum DateOrder
{
    Dmy,
    Mdy,
}
