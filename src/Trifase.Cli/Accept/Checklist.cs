using Spectre.Console;
using Trifase.Acceptance;
using Trifase.Acceptance.Results;
using Trifase.Cli.Simulate.Terminal;
using Trifase.Core.Acceptance;
using Trifase.Web.Ui;

namespace Trifase.Cli.Accept;

/// <summary>A run as it goes, line by line, so that it reads the same in a terminal and in a log.</summary>
/// <param name="shown">The run before this sitting.</param>
internal sealed class Checklist(TextWriter output, string language, AcceptanceRun shown)
{
    private const int MostWarnings = 20;
    private const string Indent = "       ";

    private readonly IAnsiConsole console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(output) });
    private readonly Translator translator = new();
    private readonly HashSet<string> warnings = [];
    private readonly Lock gate = new();

    public void Begin(IEnumerable<string> addresses)
    {
        foreach (var address in addresses)
            Write(Say($"Waiting for the charger at {address}"));
        Write(Say("The tests restart it and charge at its full power. They empty its local list and clear its charging profiles."),
            Color.Grey);
    }

    public void Show(AcceptanceRun run)
    {
        var (before, results) = (shown.Tests.Concat(shown.Extras).ToList(), run.Tests.Concat(run.Extras).ToList());
        if (run.Charger is { } charger && charger != shown.Charger)
            Write($"\n{charger.Vendor} {charger.Model} · {charger.Serial} · {charger.Firmware}", Color.Grey);

        // One that is skipped for want of a person has a verdict without ever having been the current one.
        foreach (var test in results.Where(test => before.Find(old => old.Id == test.Id) is { } old && !ReferenceEquals(old, test)))
        {
            if (shown.Current != test.Id)
                Title(test);
            Write($"{Indent}{translator.NameOf(test.Verdict, language)}: {Say(test.Detail)}", ColorOf(test.Verdict));
            foreach (var note in test.Notes)
                Write(Indent + Say(note), Color.Grey);
        }

        if (run.Current != shown.Current && results.Find(test => test.Id == run.Current) is { } current)
            Title(current);
        shown = run;
    }

    public void Ask(Instruction instruction, string? hint)
    {
        Write($"     > {Say(instruction.Text)}", Color.Yellow);
        if (hint is not null)
            Write(Indent + Say(hint), Color.Grey);
    }

    /// <summary>Each once, since a charger tries again and again.</summary>
    public void Warn(string warning)
    {
        lock (gate)
        {
            if (warnings.Count < MostWarnings && warnings.Add(warning))
                Write(Say(warning), Color.Yellow);
        }
    }

    public void Stopping() => Warn("Stopping. The charger's settings are being put back; a second Ctrl+C leaves that to --resume.");

    public void End(AcceptanceRun run, IEnumerable<string> files)
    {
        Write("");
        foreach (var test in run.Tests.Where(test => test.Verdict == TestVerdict.Failed))
            Write($"{test.Id,5}  {Say(test.Title)}: {Say(test.Detail)}", Color.Red);
        foreach (var finding in run.Findings)
            Write($"{finding.Test,5}  {finding.Action ?? "OCPP-J"}: {Say(finding.Problem)}", Color.Red);
        foreach (var sentence in RunFiles.Summary(run))
            Write(Say(sentence));
        foreach (var file in files)
            Write($"  {file}");
    }

    private static Color ColorOf(TestVerdict verdict) =>
        verdict switch { TestVerdict.Passed => Color.Green, TestVerdict.Failed => Color.Red, _ => Color.Grey };

    private void Title(TestResult test) => Write($"{test.Id,5}  {Say(test.Title)}");

    /// <summary>Parts of it come from the charger, which must not be able to steer the terminal.</summary>
    private string Say(string english) => Summary.Printable(translator.Translate(english, language));

    private void Write(string line, Color? color = null)
    {
        lock (gate)
        {
            // A terminal wraps by itself, and a log must not be wrapped.
            console.Profile.Width = short.MaxValue;
            console.Write(new Text($"{(line.StartsWith('\n') ? "\n" : "")}{Summary.Printable(line.TrimStart('\n'))}\n", new Style(color)));
        }
    }
}
