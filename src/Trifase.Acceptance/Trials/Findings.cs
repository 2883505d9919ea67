using Trifase.Acceptance.Plans;

namespace Trifase.Acceptance.Trials;

/// <summary>What a run keeps of a part of the transcript.</summary>
internal static class Findings
{
    private const int MostFindings = 50, MostMessages = 120, FirstMessages = 40, LongestFrame = 6000, LongestProblem = 400;

    /// <summary>Those of an earlier time that the test was run give way.</summary>
    public static AcceptanceRun Replace(AcceptanceRun run, string? test, List<Entry> entries)
    {
        var found = entries.SelectMany(entry => entry.Violations.Select(problem => (entry, problem)))
            .GroupBy(one => (one.entry.Action, one.problem), one => one.entry).Take(MostFindings)
            .Select(same => new Finding(
                test, same.Key.Action, Cut(same.Key.problem, LongestProblem), Cut(same.First().Evidence.Text, LongestFrame), same.Count()));
        return run with { Findings = [.. run.Findings.Where(finding => finding.Test != test), .. found] };
    }

    /// <summary>Without our empty answers, and without the long list of settings where that is not the subject.</summary>
    public static Evidence[] EvidenceOf(List<Entry> entries, TestCase test)
    {
        bool IsNoise(Entry entry) => entry.Violations.Count == 0 && entry.Kind != Happening.Error
            && ((entry.Evidence.From == EvidenceSource.Server && entry.Kind == Happening.Result
                    && entry.Evidence.Text.EndsWith(",{}]", StringComparison.Ordinal))
                || (entry.Action == "GetConfiguration" && !test.Proves.Contains(entry.Action)));
        var kept = entries.Where(entry => !IsNoise(entry))
            .Select(entry => entry.Evidence with { Text = Cut(entry.Evidence.Text, LongestFrame) }).ToArray();
        return kept.Length <= MostMessages ? kept :
        [
            .. kept[..FirstMessages],
            new(kept[FirstMessages].At, EvidenceSource.Link, $"{kept.Length - MostMessages} messages are left out here."),
            .. kept[^(MostMessages - FirstMessages)..],
        ];
    }

    private static string Cut(string text, int length) =>
        text.Length <= length ? text : $"{text[..(char.IsHighSurrogate(text[length - 1]) ? length - 1 : length)]}…";
}
