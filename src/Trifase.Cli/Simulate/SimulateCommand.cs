using System.CommandLine;
using System.Runtime.InteropServices;
using Trifase.ChargePoint.Simulation;
using Trifase.ChargePoint.Storage;
using Trifase.Cli.Simulate.Scenarios;
using Trifase.Cli.Simulate.Terminal;
using Trifase.Core;
using Trifase.Ocpp;

namespace Trifase.Cli.Simulate;

internal static class SimulateCommand
{
    public static Command Create()
    {
        var command = new Command("simulate", "Run simulated chargers against any OCPP server.");
        foreach (var flag in SimulateFlags.All)
            command.Add(flag);
        command.SetAction((parsed, _) => RunAsync(new(parsed)));
        return command;
    }

    private static async Task<int> RunAsync(SimulateFlags flags)
    {
        var scenario = flags.Scenario is { } file
            ? ScenarioReader.Read(file, flags.Template)
            : new(flags.Template, Stations: null, Speed: null);
        var plans = scenario.Stations ?? [.. flags.Identities.Select(id => scenario.Template with { Id = id })];
        var (speed, sessions, wait, token) =
            (flags.Speed ?? scenario.Speed ?? 1, flags.Sessions, flags.Wait, CheckToken(flags.Token, plans));
        using var dialer = new Dialer(flags.Url, flags.Trust);
        using var database = OpenDatabase(flags.DataFolder);
        var players = plans.Select(plan => WithTimeToPlugIn(plan, speed))
            .Select(plan => new Player(plan, plan.Build(dialer, new SimulatedTime(speed), database), token)).ToList();

        using var stop = new CancellationTokenSource();
        using var finished = new CancellationTokenSource();
        void OnSignal(PosixSignalContext signal)
        {
            // A second one ends the process at once.
            signal.Cancel = !stop.IsCancellationRequested;
            stop.Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        var display = flags.IsLive
            ? new LiveTable(players, $"{flags.Url.Authority} at {speed}x", stop.Cancel).ShowAsync(finished.Token)
            : new PlainLog(players, flags.IsJson ? Console.Error : Console.Out, isQuiet: flags.IsJson).ShowAsync(finished.Token);
        try
        {
            await new Fleet(players, wait).RunAsync(sessions, stop.Token);
        }
        finally
        {
            await finished.CancelAsync();
            await display;
        }

        Console.WriteLine(flags.IsJson ? Summary.AsJson(players) : Summary.AsText(players));
        return players.Sum(player => player.Discarded) is > 0 and var discarded
            ? throw ProblemException.Conflict(
                $"The server answered with errors until {discarded} of the sessions' messages were discarded.")
            : ExitStatus.Success;
    }

    /// <summary>A person at the keyboard gets a real minute to plug in after the card, whatever the speed.</summary>
    private static StationPlan WithTimeToPlugIn(StationPlan plan, double speed)
    {
        const string Key = "ConnectionTimeOut";
        var seconds = (int)Math.Min(60 * speed, TimeSpan.FromDays(7).TotalSeconds);
        return plan.Steps is not null || speed <= 1 || plan.Settings.ContainsKey(Key)
            ? plan
            : plan with { Settings = plan.Settings.Prepend(new(Key, $"{seconds}")).ToDictionary() };
    }

    private static string CheckToken(string? token, IReadOnlyList<StationPlan> plans)
    {
        if (token is null)
            return "CARD1";

        var most = plans.Any(plan => plan.Protocol == OcppVersion.V16) ? 20 : 36;
        if (token.Length > most)
            throw ProblemException.Invalid($"--token has {token.Length} characters, and this OCPP version takes at most {most}.");
        if (!Player.IsMac(token) && plans.Any(plan => plan.Model == StationPlan.Pantograph))
        {
            Console.Error.WriteLine(
                "trifase: A pantograph's tag is the bus's MAC address. --token is none, so each bus has one of its own.");
        }

        return token;
    }

    private static ChargerDatabase? OpenDatabase(string? folder)
    {
        try
        {
            return folder is null
                ? null
                : new(Path.Combine(Directory.CreateDirectory(folder).FullName, "chargers.db"), waitsForDisk: false);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw ProblemException.Invalid($"--data must be a folder for this simulator alone. {error.Message}");
        }
    }
}
