using Trifase.Acceptance.Results;

namespace Trifase.Core.Acceptance;

/// <summary>Checks of a run's input, from the command line or the API.</summary>
public static class RunChecks
{
    /// <summary>Numbers, ranges such as <c>14-19</c>, and extras' names. Null for none.</summary>
    public static string[]? Tests(IEnumerable<string>? named, TestPlan plan, string field)
    {
        var known = AcceptanceRun.IdsOf(plan);
        IEnumerable<string> Meant(string name) =>
            name.Split('-') is [var from, var to] && int.TryParse(from, out var first) && int.TryParse(to, out var last)
                ? known.Where(id => int.TryParse(id, out var number) && number >= first && number <= last)
                : known.Where(id => id.Equals(name.TrimStart('0'), StringComparison.OrdinalIgnoreCase));
        return named?.Select(name => name.Trim())
            .SelectMany(name => Meant(name).ToList() is [_, ..] ids
                ? ids
                : throw ProblemException.Invalid($"{field}: this plan has no test '{name}'. It has {string.Join(", ", known)}."))
            .Distinct().ToArray() is [_, ..] all ? all : null;
    }

    public static string[] Cards(string[]? cards, string field) =>
        cards is null ? []
        : cards.Length <= 2 && cards.All(card => card.Length is > 0 and <= 20 && card.All(letter => letter is > ' ' and <= '~'))
            && cards.Distinct(StringComparer.OrdinalIgnoreCase).Count() == cards.Length ? cards
        : throw ProblemException.Invalid($"{field} takes one or two different tags of 1 to 20 characters.");

    public static TimeSpan? Interval(int? seconds, string field) =>
        Check.Range(seconds, field, 2, 300) is { } given ? TimeSpan.FromSeconds(given) : null;

    public static double Patience(double? patience, string field) => Check.Range(patience, field, 1, 10) ?? 1;

    internal static Dictionary<string, bool>? Declared(string[]? names)
    {
        var claimed = names?.Select(name => DeclarationSheet.Find(name)
            ?? throw ProblemException.Invalid($"declared: OCPP 1.6 has no function '{name}'.")).ToList();
        return claimed is [_, ..] ? DeclarationSheet.Functions.ToDictionary(function => function, claimed.Contains) : null;
    }
}
