using System.Text.RegularExpressions;
using Trifase.ChargePoint;
using Trifase.ChargePoint.Simulation;
using Trifase.Cli.Simulate.Scenarios;
using Trifase.Core;

namespace Trifase.Cli.Simulate;

/// <summary>One simulated station in a run, with what it is to do and what it has done.</summary>
internal sealed partial class Player
{
    /// <summary>A link or an EVSE may fail just as a driver comes, but not this often in a row.</summary>
    private const int MostSetbacks = 5;

    private readonly StationPlan plan;
    private readonly SimulatedTime time;
    private int started;

    public Player(StationPlan plan, SimulatedStation station, string token)
    {
        (this.plan, Station, time) = (plan, station, (SimulatedTime)station.Time);
        Vehicle = IsMac(token) ? station.UsualVehicle() with { Mac = token } : station.UsualVehicle();
        Token = station.Hardware.KnowsVehicles ? Vehicle.Mac! : token;
        station.Charger.Logged += Count;
    }

    public SimulatedStation Station { get; }

    public Vehicle Vehicle { get; }

    /// <summary>The card, or the bus's address.</summary>
    public string Token { get; }

    public bool HasBeenOnline { get; private set; }

    /// <summary>Those that have ended.</summary>
    public int Sessions { get; private set; }

    public long EnergyWh { get; private set; }

    public int Discarded { get; private set; }

    public static bool IsMac(string token) => Mac().IsMatch(token);

    /// <summary>Completes when it is done and the server has every message.</summary>
    /// <param name="sessions">Without steps: how many to make. With 0 it waits for remote starts until it is stopped.</param>
    public async Task PlayAsync(int sessions, CancellationToken stop)
    {
        if (plan.Steps is null)
            Station.ServeRemoteStarts(Vehicle, longestStay: null, stop);
        await Station.WhenAsync(view => view.Link == LinkState.Online, cancellation: stop);
        HasBeenOnline = true;

        if (plan.Steps is not null)
            await new ScenarioRun(Station, time, Vehicle, stop).PlayAsync(plan.Steps, plan.Repeat);
        else
            await (sessions == 0 ? Task.Delay(Timeout.Infinite, stop) : MakeSessionsAsync(sessions, stop));
        await Station.WhenAsync(
            view => view.IsInSync || !Station.HasLink && plan.Steps is not null || !Station.HasPower, cancellation: stop);
    }

    private async Task MakeSessionsAsync(int sessions, CancellationToken stop)
    {
        var (random, setbacks) = (Drivers.RandomFor(Station.Identity), 0);
        var (shortest, longest) = plan.Model switch { StationPlan.DualDc => (15, 25), StationPlan.Pantograph => (4, 6), _ => (30, 60) };
        while (started < sessions)
        {
            var evse = started % Station.Hardware.Nameplate.Evses.Count + 1;
            await Station.WhenAsync(view => view.IsInSync && view[evse].Status == EvseStatus.Available, cancellation: stop);
            var vehicle = Vehicle with { StateOfCharge = random.Next(10, 50) };
            var stay = TimeSpan.FromSeconds(random.Next(shortest * 60, longest * 60));
            var refusal = await Station.VisitAsync(evse, vehicle, Token, stay, stop);
            setbacks = refusal is null ? 0 : setbacks + 1;
            if (refusal?.Outcome == TokenOutcome.Refused || setbacks == MostSetbacks)
            {
                var advice = refusal!.Outcome == TokenOutcome.Refused ? " Name a good token with --token." : "";
                throw ProblemException.Conflict($"{Station.Identity}: {Token} was refused ({refusal.Reason}).{advice}");
            }

            if (started < sessions)
                await Task.Delay(TimeSpan.FromMinutes(1), time, stop);
        }
    }

    private void Count(ChargerEvent entry)
    {
        if (entry.Kind == ChargerEventKind.SessionStarted)
            started++;
        if (entry.Kind == ChargerEventKind.Discarded)
            Discarded++;
        if (entry.EnergyWh is { } wh)
            (Sessions, EnergyWh) = (Sessions + 1, EnergyWh + wh);
    }

    [GeneratedRegex(@"^(VID:)?[0-9A-F]{2}([:.-]?[0-9A-F]{2}){5}\z", RegexOptions.IgnoreCase)]
    private static partial Regex Mac();
}
