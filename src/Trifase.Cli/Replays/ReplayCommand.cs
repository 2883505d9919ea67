using System.CommandLine;
using System.Text;
using Trifase.Cli.Replays.Report;
using Trifase.Cli.Simulate.Terminal;
using Trifase.Core;
using Trifase.Core.Sites;
using Trifase.Core.Tables;
using Trifase.Scheduling.Replays;
using Trifase.Scheduling.Sharing;
using Trifase.Scheduling.Sites;
using static System.FormattableString;

namespace Trifase.Cli.Replays;

internal static class ReplayCommand
{
    public static Command Create()
    {
        var command = new Command("replay", "Run past sessions through a site's supply, and compare the policies.");
        foreach (var flag in ReplayFlags.All)
            command.Add(flag);
        command.SetAction(parsed => Run(new(parsed)));
        return command;
    }

    private static int Run(ReplayFlags flags)
    {
        var (options, zone, knows, share, schedule, report) =
            (flags.Table, flags.Zone, flags.Knows, flags.SweepShare, flags.Schedule, flags.Report);
        var (document, site) = Read(
            flags.Site, bytes => ReadSite(TextFile.Decode(bytes, options.Encoding, note => Tell(flags.Site, note))));
        var chosen = Policies.BuiltIn.Named(flags.Policy ?? site.Policy);
        if (share is not null)
            Sweep.Choose(document, flags.Circuit);
        var file = Read(flags.Sessions, bytes => new SessionFile(bytes, options, site, zone ?? site.Zone, flags.AnyOutlet));
        foreach (var note in file.Notes)
            Tell(flags.Sessions, note);

        var study = new Study(document, site, file, knows, chosen);
        study.Run(flags.Policy is null ? Policies.BuiltIn : [chosen], share, flags.Circuit);
        if (schedule is not null)
            File.WriteAllLines(schedule, ScheduleOf(study.Chosen));
        if (report is not null)
            File.WriteAllText(report, ReportPage.Of(study), Encoding.UTF8);
        Console.WriteLine(flags.IsJson ? StudySummary.AsJson(study) : StudySummary.AsText(study));
        return ExitStatus.Success;
    }

    private static (SiteDocument, SiteLayout) ReadSite(string text)
    {
        var json = string.IsNullOrWhiteSpace(text)
            ? throw ProblemException.Invalid("It is empty.")
            : InputReader.Parse(text, "It", isHandwritten: true);
        var document = InputReader.ReadReplacement<SiteInput, SiteView>(json);
        return document.Outlets is [_, ..]
            ? (document, SiteLayout.Of(document))
            : throw ProblemException.Invalid("The site has no outlets.");
    }

    private static T Read<T>(string file, Func<byte[], T> read) => UserFile.Read(file, read, ReplayFlags.WithFlags);

    private static void Tell(string file, string note) =>
        Console.Error.WriteLine(Summary.Printable($"{file}: {ReplayFlags.WithFlags(note)}"));

    private static IEnumerable<string> ScheduleOf(ReplayResult result) => result.Steps
        .SelectMany(step =>
            step.Offers.Select(offer => Invariant($"{step.At.UtcDateTime:s}Z,{CsvText.Field(offer.Session.Id)},{offer.Amps}")))
        .Prepend("time,session,amps");
}
