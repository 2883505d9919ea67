using Spectre.Console;
using Trifase.Scheduling.Replays;
using Trifase.Scheduling.Sharing;
using Trifase.Scheduling.Sites;

namespace Trifase.Cli.Replays;

/// <summary>The replays and sweeps of one run, side by side on all cores.</summary>
/// <param name="chosen">The policy that was asked for, or else the site's own.</param>
internal sealed class Study(SiteDocument document, SiteLayout site, SessionFile file, Knowledge knows, IPolicy chosen)
{
    public string Name => string.IsNullOrWhiteSpace(document.Name) ? "Site" : document.Name;

    public SiteLayout Site => site;

    public SessionFile File => file;

    public Knowledge Knows => knows;

    public IReadOnlyList<ReplayResult> Results { get; private set; } = [];

    public IReadOnlyList<SweepResult> Sweeps { get; private set; } = [];

    public ReplayResult Chosen => Results.First(result => result.Policy == chosen);

    /// <param name="share">Of demand, for which to find the smallest supply. Null for no sweep.</param>
    public void Run(IReadOnlyList<IPolicy> policies, double? share, string? circuit)
    {
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error) });
        if (Console.IsErrorRedirected || !console.Profile.Capabilities.Interactive)
            Run(policies, share, circuit, bars: null);
        else
            console.Progress().AutoClear(true).HideCompleted(true).Start(bars => Run(policies, share, circuit, bars));
    }

    private void Run(IReadOnlyList<IPolicy> policies, double? share, string? circuit, ProgressContext? bars)
    {
        ReplayResult Replayed(SiteLayout layout, IPolicy policy)
        {
            var bar = bars?.AddTask(layout == site ? policy.Name : $"{policy.Name}, another supply", maxValue: 1);
            var result = Replay.Run(layout, file.Sessions, policy, knows, done => bar?.Value(done));
            bar?.Value(1);
            return result;
        }

        Results = [.. policies.AsParallel().AsOrdered().Select(policy => Replayed(site, policy))];
        Sweeps =
        [
            .. policies.Where(policy => share is not null && policy != Policies.Uncontrolled).AsParallel().AsOrdered()
                .Select(policy => Sweep.Run(document, circuit, policy, share!.Value, layout => Replayed(layout, policy))),
        ];
    }
}
