using System.Globalization;
using Trifase.Acceptance.Results;
using Trifase.Core.Reports;

namespace Trifase.Core.Acceptance;

/// <summary>A part of a report, in its reader's language.</summary>
internal abstract record Part;

/// <param name="Verdict">With its word, for one test's own heading.</param>
internal sealed record HeadingPart(string Text, (TestVerdict Kind, string Word)? Verdict = null, string? Anchor = null) : Part;

internal sealed record TextPart(string Text, bool IsAside = false) : Part;

internal sealed record FactsPart((string Name, string Value)[] Facts) : Part;

/// <param name="Mark">Colours the row's last cell.</param>
/// <param name="Anchor">Of the heading that the row leads to.</param>
internal sealed record Line(string[] Cells, TestVerdict? Mark = null, string? Anchor = null);

internal sealed record TablePart(string[] Titles, Line[] Lines) : Part;

internal sealed record MessagesPart(string Title, (string Time, string From, string Text)[] Messages) : Part;

/// <summary>What a report and a certificate say. A page and a paper only lay it out.</summary>
internal static class RunReport
{
    public static List<Part> Of(AcceptanceRun run, Wording words)
    {
        var findings = run.Findings.SelectMany(finding => new Part[]
        {
            new TextPart(
                $"{finding.Action ?? "OCPP-J"}: {words[finding.Problem]} ({words[Caption.Test]} {finding.Test ?? "–"}, ×{finding.Times})"),
            new TextPart(finding.Frame, IsAside: true),
        });
        return
        [
            new FactsPart(
            [
                .. FactsOf(run.Charger?.Vendor, run.Charger?.Model, run.Charger?.Serial, run.Charger?.Firmware, run.Plan, words),
                (words[Caption.Station], run.Station), (words[Caption.StartedAt], words.Of(run.StartedAt, CellKind.Time)),
                (words[Caption.EndedAt], words.Of(run.EndedAt, CellKind.Time)),
            ]),
            .. RunFiles.Summary(run).Select(sentence => new TextPart(words[sentence])),
            new HeadingPart(words[Caption.Tests]), Checklist(run.Tests, words),
            .. run.Extras.Count == 0 ? [] : new Part[] { new HeadingPart(words[Caption.Extras]), Checklist(run.Extras, words) },
            new HeadingPart(words[Caption.Findings]), .. findings.DefaultIfEmpty(new TextPart(words["No message has broken a schema."])),
            new HeadingPart(words[Caption.Declaration]), Sheet(run, words),
            new HeadingPart(words[Caption.Evidence]), .. run.Tests.Concat(run.Extras).SelectMany(test => Details(run, test, words)),
        ];
    }

    public static List<Part> Of(CompatibilityCertificate certificate, string signer, Wording words) =>
    [
        new FactsPart(
        [
            .. FactsOf(
                certificate.Vendor, certificate.Model, certificate.Serial, certificate.Firmware,
                Enum.Parse<TestPlan>(certificate.Plan, ignoreCase: true), words),
            (words[Caption.At], words.Of(certificate.IssuedAt, CellKind.Time)), (words[Caption.Issuer], certificate.Issuer ?? ""),
        ]),
        new TextPart(words[$"It has passed all {certificate.Tests.Count} tests of the plan, and no message has broken a schema."]),
        new TextPart(words[certificate.Statement]),
        new HeadingPart(words[Caption.Tests]), new TextPart(string.Join(", ", certificate.Tests)),
        new HeadingPart(words[Caption.Signer]), new TextPart(signer),
        new HeadingPart("SHA-256 (results.json)"), new TextPart(certificate.ResultsSha256),
        new TextPart(words["Only the attached file certificate.jws is signed. Check it with: trifase certificate verify certificate.jws"],
            IsAside: true),
    ];

    private static (string, string)[] FactsOf(
        string? vendor, string? model, string? serial, string? firmware, TestPlan plan, Wording words) =>
    [
        (words[Caption.Vendor], vendor ?? ""), (words[Caption.Model], model ?? ""), (words[Caption.Serial], serial ?? ""),
        (words[Caption.Firmware], firmware ?? ""), (words[Caption.Plan], words[plan]),
    ];

    private static TablePart Checklist(IEnumerable<TestResult> tests, Wording words) => new(
        [words[Caption.Test], words[Caption.Detail], words[Caption.Verdict]],
        [.. tests.Select(test => new Line([test.Id, words[test.Title], words[test.Verdict]], test.Verdict, $"test-{test.Id}"))]);

    private static TablePart Sheet(AcceptanceRun run, Wording words)
    {
        string[] IfDeclared(string cell) => run.Declared is null ? [] : [cell];
        return new(
            [words[Caption.Function], words[Caption.Profile], .. IfDeclared(words[Caption.Declared]), words[Caption.Observed]],
            [
                .. run.Functions.Select(line => new Line(
                    [
                        line.Function, line.Profile, .. IfDeclared(line.Declared is { } has ? words[has ? Caption.Yes : Caption.No] : ""),
                        line.Differs ? $"{words[line.Observed]} ({words[Caption.Differs]})" : words[line.Observed],
                    ],
                    line.Observed switch { Observation.Works => TestVerdict.Passed, Observation.Fails =>
                        TestVerdict.Failed, _ => TestVerdict.Skipped })),
            ]);
    }

    private static IEnumerable<Part> Details(AcceptanceRun run, TestResult test, Wording words)
    {
        yield return new HeadingPart($"{test.Id}. {words[test.Title]}", (test.Verdict, words[test.Verdict]), $"test-{test.Id}");
        yield return new TextPart(words[test.Detail]);
        foreach (var note in test.Notes)
            yield return new TextPart(words[note], IsAside: true);
        if (test.Attempts > 1)
            yield return new TextPart(words[$"It was run {test.Attempts} times, and this is the last."], IsAside: true);
        if (test.StartedAt is not null && test.Firmware != run.Charger?.Firmware)
            yield return new TextPart(words[$"It was run on the firmware '{test.Firmware}'."], IsAside: true);
        if (test.Messages.Count > 0)
        {
            yield return new MessagesPart($"{words[Caption.Messages]} ({test.Messages.Count})", [.. test.Messages.Select(message => (
                words.Local(message.At).ToString("HH:mm:ss", CultureInfo.InvariantCulture), words[message.From],
                message.IsFrame() ? message.Text : words[message.Text]))]);
        }
    }
}
