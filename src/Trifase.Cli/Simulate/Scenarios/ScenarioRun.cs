using System.Diagnostics;
using Trifase.ChargePoint;
using Trifase.ChargePoint.Simulation;
using Trifase.Core;

namespace Trifase.Cli.Simulate.Scenarios;

/// <summary>
/// Plays one station's steps. Its time runs only during <c>wait</c> and <c>until</c>, and stands still while the server answers, so
/// the energy is the same in every run whatever the speed and the network.
/// </summary>
internal sealed class ScenarioRun(SimulatedStation station, SimulatedTime time, Vehicle usual, CancellationToken stop)
{
    public async Task PlayAsync(IReadOnlyList<Step> steps, int repeat)
    {
        time.RunFor(TimeSpan.Zero);
        foreach (var step in Enumerable.Repeat(steps, repeat).SelectMany(round => round))
        {
            await SettleAsync();
            await TakeAsync(step);
        }
    }

    /// <summary>Until the server has all that there is, if the scenario lets the station reach it.</summary>
    private Task<bool> SettleAsync() => station.WhenAsync(
        view => !station.HasPower || (station.HasLink ? view.IsInSync : view is { Link: LinkState.Offline, Problem: not null }),
        cancellation: stop);

    private async Task TakeAsync(Step step)
    {
        var earlier = station.Charger.View[step.Evse].Answer;
        switch (step)
        {
            case PlugStep plug:
                station.Hardware.Plug(step.Evse, plug.Describe(usual));
                await CheckAnswerAsync(step, earlier);
                break;
            case SwipeStep swipe:
                station.Charger.Present(new(swipe.Card), step.Evse);
                await CheckAnswerAsync(step, earlier);
                break;
            case UnplugStep:
                station.Hardware.Unplug(step.Evse);
                break;
            case WaitStep wait:
                await RunAsync(wait.Time, _ => false);
                break;
            case UntilStep until:
                if (!await RunAsync(until.Within, view => view[step.Evse].Status == until.Status))
                    throw Failed(step, $"it is {station.Charger.View[step.Evse].Status}, and did not become {until.Status} in time.");
                break;
            case FaultStep fault:
                await fault.Fault.Set(station, step.Evse, fault.Breaks);
                break;
            default:
                throw new UnreachableException();
        }
    }

    private Task<bool> RunAsync(TimeSpan longest, Func<ChargerView, bool> isOver)
    {
        bool StopIfOver(ChargerView view)
        {
            if (isOver(view))
                time.RunFor(TimeSpan.Zero);
            return isOver(view);
        }

        var ended = station.WhenAsync(StopIfOver, longest, stop);
        if (!ended.IsCompleted)
            time.RunFor(longest);
        return ended;
    }

    private async Task CheckAnswerAsync(Step step, TokenAnswer? earlier)
    {
        await SettleAsync();
        var answer = station.Charger.View[step.Evse].Answer;
        var isRefused = answer is { Outcome: TokenOutcome.Refused or TokenOutcome.NotNow } && !ReferenceEquals(answer, earlier);
        if (isRefused != step.IsRefused)
        {
            throw Failed(step, isRefused
                ? $"the token was refused ({answer!.Reason}). If that is meant, add 'refused: true'."
                : "no token was refused.");
        }
    }

    private ProblemException Failed(Step step, string what) => ProblemException.Conflict($"{step.Source}: at {station.Identity}, {what}");
}
