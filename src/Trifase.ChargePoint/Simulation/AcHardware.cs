using static Trifase.ChargePoint.Hardware.Measurands;

namespace Trifase.ChargePoint.Simulation;

/// <summary>A wall box with one Type 2 socket, at 230 V. The vehicle draws what it wants of the current that the pilot offers.</summary>
/// <param name="phases">1 or 3.</param>
public sealed class AcHardware(string serial, TimeProvider time, int phases = 3, int amps = 32, IChargerStore? store = null)
    : SimulatedHardware(Plate(serial, phases, amps), time, store)
{
    private const int Volts = 230;

    private protected override double[] Distribute(Bay[] live) => [Amps(live[0]) * Volts * PhasesInUse(live[0])];

    private protected override IEnumerable<Measurement> Measure(Bay bay)
    {
        yield return Value(Energy, bay.RegisterWh);
        yield return Value(Power, bay.Watts);
        yield return Value(CurrentOffered, PilotAmps(bay), decimals: 1);
        yield return Value(PowerOffered, PilotAmps(bay) * Volts * bay.Offer.Phases);
        for (var (line, used) = (1, PhasesInUse(bay)); line <= Nameplate.Evses[0].Phases; line++)
        {
            yield return Value(Current, line <= used ? bay.Watts / Volts / used : 0, decimals: 1, $"L{line}");
            yield return Value(Voltage, Volts, phase: $"L{line}-N");
        }
    }

    /// <summary>The duty cycle has steps of a tenth of an ampere, and none below 6 A.</summary>
    private static double PilotAmps(Bay bay) => bay.Offer.Amps < 6 ? 0 : (double)Math.Round(bay.Offer.Amps, 1, MidpointRounding.ToZero);

    private static double Amps(Bay bay) =>
        bay.Vehicle is { } car ? Math.Min(PilotAmps(bay), car.MaxAmps * car.ShareAt(bay.StateOfCharge)) : 0;

    private static int PhasesInUse(Bay bay) => Math.Min(bay.Offer.Phases, bay.Vehicle?.Phases ?? 0);

    private static Nameplate Plate(string serial, int phases, int amps) => new()
    {
        Vendor = "Trifase",
        Model = "Simulated AC",
        Serial = serial,
        Firmware = "1.0",
        Evses = [new(Coupler.Type2Socket, amps * Volts * phases, phases, Volts, CanSwitchPhases: phases == 3)],
        Measurands = [Energy, Power, PowerOffered, Current, CurrentOffered, Voltage, Temperature],
        Settings = new Dictionary<string, string> { ["MeterValuesSampledData"] = $"{Energy},{Power},{Current},{CurrentOffered}" },
    };
}
