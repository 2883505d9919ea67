using Trifase.ChargePoint.Hardware;
using Trifase.ChargePoint.Simulation;

namespace Trifase.Cli.Simulate;

/// <summary>Something that can go wrong on demand, from the keyboard or a scenario.</summary>
/// <param name="Set">Breaks or mends it, at an EVSE where that matters.</param>
internal sealed record Breakdown(
    string Name, char Key, Func<SimulatedStation, int, bool> IsBroken, Func<SimulatedStation, int, bool, Task> Set)
{
    public const string Link = "link", Power = "power", Module = "module", Clock = "clock";

    private static readonly TimeSpan ClockJump = TimeSpan.FromHours(3);

    public static IReadOnlyList<Breakdown> All { get; } =
    [
        OfEvse("ground", 'g', Faults.Ground),
        OfEvse("over-current", 'o', Faults.OverCurrent),
        OfEvse("overheating", 'h', Faults.Overheating),
        OfEvse("battery", 'b', Faults.Battery),
        OfStation("emergency-stop", 'e', Faults.EmergencyStop),
        OfStation("cabinet", 'c', Faults.CabinetOpen),
        new(Module, 'm', (station, _) => station.Hardware.FailedModules.Count > 0, Instant(SetModule)),
        new(Link, 'l', (station, _) => !station.HasLink, (station, _, breaks) => breaks ? station.CutLinkAsync() : Do(station.RestoreLink)),
        new(Power, 'x', (station, _) => !station.HasPower, (station, _, breaks) => breaks ? station.CutPowerAsync() : Do(station.PowerOn)),

        // The charger mends this one itself, with the reply to its next heartbeat.
        new(Clock, 't', (_, _) => false, Instant((station, _, _) => station.Hardware.ShiftClock(ClockJump))),
    ];

    private static Breakdown OfEvse(string name, char key, Fault fault) => new(
        name, key, (station, evse) => station.Hardware[evse].Faults.Contains(fault),
        Instant((station, evse, breaks) => station.Hardware.SetFault(evse, fault, breaks)));

    private static Breakdown OfStation(string name, char key, Fault fault) => new(
        name, key, (station, _) => station.Hardware.Has(fault),
        Instant((station, _, breaks) => station.Hardware.SetStationFault(fault, breaks)));

    /// <summary>Each break takes one more module, from the EVSE's own bank on. Mending brings all back.</summary>
    private static void SetModule(SimulatedStation station, int evse, bool breaks)
    {
        var hardware = station.Hardware;
        var own = (evse - 1) * hardware.Modules / hardware.Nameplate.Evses.Count;
        var working = Enumerable.Range(own, hardware.Modules).Select(index => index % hardware.Modules + 1).Except(hardware.FailedModules);
        foreach (var module in breaks ? working.Take(1) : hardware.FailedModules)
            hardware.SetModule(module, breaks);
    }

    private static Func<SimulatedStation, int, bool, Task> Instant(Action<SimulatedStation, int, bool> set) =>
        (station, evse, breaks) => Do(() => set(station, evse, breaks));

    private static Task Do(Action action)
    {
        action();
        return Task.CompletedTask;
    }
}
