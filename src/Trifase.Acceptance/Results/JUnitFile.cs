using System.Xml;
using System.Xml.Linq;

namespace Trifase.Acceptance.Results;

/// <summary>A run as build servers read it. The extras decide nothing, so one that has failed shows as skipped.</summary>
public static class JUnitFile
{
    public static byte[] Of(AcceptanceRun run)
    {
        var plan = $"{run.Plan}".ToLowerInvariant();
        string[] findings = [.. run.Findings.Select(finding => $"{finding.Action} {finding.Problem}".Trim())];
        string[] unmet =
            [.. run.Functions.Where(line => line is { Declared: true, Observed: Observation.Fails }).Select(line => line.Function)];
        XElement[] whole =
        [
            Case(plan, "schemas", 0, findings is [] ? null : Outcome("failure", string.Join('\n', findings))),
            Case(plan, "declaration", 0,
                run.Declared is null ? Outcome("skipped", "") : unmet is [] ? null : Outcome("failure", string.Join(", ", unmet))),
            Case(plan, "completion", 0, run.Problem is null ? null : Outcome("failure", run.Problem)),
        ];
        var suites = new XElement(
            "testsuites",
            new XAttribute("name", Clean(run.Station)),
            Suite(plan, run, [.. run.Tests.Select(test => Case(plan, test, "failure"))]),
            Suite("extras", run, [.. run.Extras.Select(test => Case("extras", test, "skipped"))]),
            Suite("run", run, whole));

        using var file = new MemoryStream();
        new XDocument(suites).Save(file);
        return file.ToArray();
    }

    private static XElement Suite(string name, AcceptanceRun run, XElement[] cases) => new(
        "testsuite",
        new XAttribute("name", name),
        new XAttribute("tests", cases.Length),
        new XAttribute("failures", cases.Elements("failure").Count()),
        new XAttribute("errors", 0),
        new XAttribute("skipped", cases.Elements("skipped").Count()),
        new XAttribute("time", cases.Sum(one => (decimal)one.Attribute("time")!)),
        new XAttribute("timestamp", FormattableString.Invariant($"{run.StartedAt.UtcDateTime:s}")),
        cases);

    private static XElement Case(string suite, TestResult test, string ifFailed) => Case(
        suite,
        $"{test.Id} {test.Title}",
        test.Seconds,
        test.Verdict == TestVerdict.Passed ? null : Outcome(test.Verdict == TestVerdict.Failed ? ifFailed : "skipped", test.Detail),
        new XElement("system-out", Clean(string.Join('\n', [
            test.Detail, .. test.Notes, .. test.Messages.Select(message => $"{message.At.UtcDateTime:O} {message.From} {message.Text}"),
        ]))));

    private static XElement Case(string suite, string name, double seconds, params XElement?[] content) =>
        new("testcase", new XAttribute("classname", suite), new XAttribute("name", name), new XAttribute("time", seconds), content);

    private static XElement Outcome(string kind, string message) => new(kind, new XAttribute("message", Clean(message)));

    private static string Clean(string text) => string.Concat(text.Select(letter => XmlConvert.IsXmlChar(letter) ? letter : '\uFFFD'));
}
