using System.Diagnostics;
using Trifase.ChargePoint;
using Trifase.Core;

namespace Trifase.Cli.Simulate;

/// <summary>Runs the stations until all are done, one fails, or the user stops them.</summary>
/// <param name="wait">How long stations may fail to get in at first. Null gives an unreachable server a moment, and a refusal none.</param>
internal sealed class Fleet(IReadOnlyList<Player> players, TimeSpan? wait)
{
    /// <summary>Enough for a server that was started together with the simulator.</summary>
    private static readonly TimeSpan StartUp = TimeSpan.FromSeconds(10);

    /// <exception cref="ProblemException">
    /// A station was not let in, a token was refused, or a scenario went otherwise than written.
    /// </exception>
    public async Task RunAsync(int sessions, CancellationToken stop)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var failure = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        async Task GuardAsync(Task work)
        {
            try
            {
                await work;
            }
            catch (Exception error)
            {
                failure.TrySetException(error);
            }
        }

        try
        {
            var plays = players.Select(player =>
            {
                player.Station.PowerOn();
                _ = GuardAsync(player.Station.Crashed);
                return GuardAsync(player.PlayAsync(sessions, over.Token));
            }).ToList();
            _ = GuardAsync(WatchFirstConnectionsAsync(over.Token));
            await Task.WhenAny(failure.Task, Task.WhenAll(plays));
            if (failure.Task.IsCompleted && !stop.IsCancellationRequested)
                await failure.Task;
        }
        finally
        {
            await over.CancelAsync();
            await Task.WhenAll(players.Select(player => player.Station.ShutDownAsync()));
        }
    }

    /// <summary>Once a station has been in, it tries for ever as a real one would. Until then the cause is likely a mistake.</summary>
    private async Task WatchFirstConnectionsAsync(CancellationToken stop)
    {
        var waited = Stopwatch.StartNew();
        while (players.Where(player => !player.HasBeenOnline).ToList() is [_, ..] outside)
        {
            foreach (var station in outside.Select(player => player.Station))
            {
                var view = station.Charger.View;
                if (view.Link == LinkState.Pending && waited.Elapsed > wait)
                    throw ProblemException.Conflict($"{station.Identity}: The server still answers its boot with Pending.");
                if (view is not { Link: not LinkState.Pending, Problem: { } problem })
                    continue;
                if (problem.IsRefusal ? !(waited.Elapsed < wait) : outside.Count == players.Count && waited.Elapsed > (wait ?? StartUp))
                    throw ProblemException.Conflict($"{station.Identity}: {problem.Message}");
            }

            await Task.Delay(TimeSpan.FromMilliseconds(100), stop);
        }
    }
}
