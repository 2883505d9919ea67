using System.CommandLine;
using System.Runtime.InteropServices;
using Trifase.Acceptance;
using Trifase.Acceptance.Results;
using Trifase.Acceptance.Serving;
using Trifase.Cli.Serve;
using Trifase.Core;
using Trifase.Core.Acceptance;

namespace Trifase.Cli.Accept;

internal static class AcceptCommand
{
    public static Command Create()
    {
        var command = new Command("accept", "Run acceptance tests against an OCPP 1.6 charger.");
        foreach (var flag in AcceptFlags.All)
            command.Add(flag);
        command.SetAction((parsed, _) => RunAsync(new(parsed)));
        return command;
    }

    private static async Task<int> RunAsync(AcceptFlags flags)
    {
        var (onlyReports, run) = (flags.OnlyReports, RunOf(flags));
        using var key = new SigningKey(flags.SigningKey);
        var screen = new Checklist(flags.IsJson ? Console.Error : Console.Out, flags.ReaderLanguage, run);
        using var folder = new RunFolder(flags.Resume ?? flags.Out, run, isNew: flags.Resume is null);
        if (onlyReports)
            folder.Open();
        else
            run = await SitAsync(flags, run, folder, screen);

        // A certificate that has been handed out must go on matching the results.
        var certificate = onlyReports ? folder.Certificate()
            : run.IsFullPass ? CompatibilityCertificate.Issue(run, RunFiles.JsonOf(run), flags.Issuer, key.Get())
            : null;
        screen.End(run, await folder.WriteReportsAsync(run, flags.ReaderLanguage, flags.Issuer, certificate));
        if (flags.IsJson)
            await Console.OpenStandardOutput().WriteAsync(RunFiles.JsonOf(run));
        return run.HasFailed || run.Problem is not null ? ExitStatus.Failed : ExitStatus.Success;
    }

    private static async Task<AcceptanceRun> SitAsync(AcceptFlags flags, AcceptanceRun run, RunFolder folder, Checklist screen)
    {
        var (options, listening) = (flags.ToOptions(run.Plan), flags.ToListenerOptions(run.Station));
        await using var rehearsal = flags.Rehearsal is { } model ? new Rehearsal(model, run.Station, flags.Password) : null;

        var server = new TestServer(TimeProvider.System, log: folder.Log);
        var runner = new Runner(run, server, options with
        {
            Person = flags.IsUnattended ? null : rehearsal is null ? new TerminalPerson(screen) : rehearsal.PersonOn(screen),
            Save = changed =>
            {
                folder.Save(changed);
                screen.Show(changed);
                return Task.CompletedTask;
            },
        });

        ListenUrls.TryListening(flags.Listen, "--listen");
        folder.Open();
        await using var listener = new Listener(server, listening with { Warn = screen.Warn });
        await listener.StartAsync();
        var url = new UriBuilder(flags.Listen) { Port = listener.Port }.Uri;
        screen.Begin(Banner.Reachable(url).Select(own => $"{own.AbsoluteUri.TrimEnd('/')}/{Uri.EscapeDataString(run.Station)}"));
        rehearsal?.Connect(url, flags.IsUnattended);
        return await UntilOverAsync(runner, screen);
    }

    private static AcceptanceRun RunOf(AcceptFlags flags)
    {
        var usual = flags.Rehearsal == Simulate.StationPlan.Pantograph ? TestPlan.Bus : TestPlan.Ocpp16;
        var run = flags.Resume is { } folder ? RunFolder.Read(folder)
            : new(flags.Plan ?? usual, flags.Station ?? throw ProblemException.Invalid("Name the charger's identity with --station."),
                DateTimeOffset.UtcNow);
        if ((flags.Plan ?? run.Plan, flags.Station ?? run.Station) != (run.Plan, run.Station))
            throw ProblemException.Invalid($"That run is of the plan {Documents.NameOf(run.Plan)}, at the station {run.Station}.");
        return run with { Cards = flags.Cards is [_, ..] cards ? cards : run.Cards, Declared = flags.Declared ?? run.Declared };
    }

    /// <summary>The first signal stops the run once the charger's settings are back, and the second at once.</summary>
    private static async Task<AcceptanceRun> UntilOverAsync(Runner runner, Checklist screen)
    {
        using var stop = new CancellationTokenSource();
        using var abandon = new CancellationTokenSource();
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = !abandon.IsCancellationRequested;
            screen.Stopping();
            (stop.IsCancellationRequested ? abandon : stop).Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, OnSignal);
        return await runner.RunAsync(stop.Token, abandon.Token);
    }
}
