using static Trifase.ChargePoint.Hardware.Measurands;

namespace Trifase.ChargePoint.Simulation;

/// <summary>
/// 120 kW for two CCS2 connectors, from two banks of three 20 kW modules. A bank serves one vehicle at a time. Two vehicles have a
/// bank each, whatever they ask for; one alone has both if it asks for more than 60 kW.
/// </summary>
public sealed class DualDcHardware(string serial, TimeProvider time, IChargerStore? store = null)
    : SimulatedHardware(Plate(serial), time, store)
{
    private const int ModuleWatts = 20_000, ModulesPerBank = 3, BankWatts = ModuleWatts * ModulesPerBank;

    public override int Modules => 2 * ModulesPerBank;

    internal static IEnumerable<Measurement> MeasureDc(Bay bay)
    {
        var volts = bay.Vehicle?.VoltsAt(bay.StateOfCharge) ?? 0;
        yield return Value(Energy, bay.RegisterWh);
        yield return Value(Power, bay.Watts);
        yield return Value(PowerOffered, (double)bay.Offer.Watts);
        yield return Value(Current, volts == 0 ? 0 : bay.Watts / volts, decimals: 1);
        yield return Value(Voltage, volts, decimals: 1);
        if (bay.Vehicle is not null)
            yield return Value(StateOfCharge, Math.Floor(Math.Round(bay.StateOfCharge, 6)), location: "EV");
    }

    private protected override double[] Distribute(Bay[] live)
    {
        double[] banks = [Bank(0), Bank(1)], asked = [live[0].DcWattsAsked, live[1].DcWattsAsked];
        double Held(int own) => asked[1 - own] > 0 ? banks[own] : asked[own] > BankWatts ? banks.Sum() : banks.Max();
        return [Math.Min(asked[0], Held(0)), Math.Min(asked[1], Held(1))];
    }

    private protected override IEnumerable<Measurement> Measure(Bay bay) => MeasureDc(bay);

    private protected override decimal WattsAtHand(int evse) => (decimal)(this[3 - evse].Watts > 0 ? Bank(evse - 1) : Bank(0) + Bank(1));

    private static Nameplate Plate(string serial) => new()
    {
        Vendor = "Trifase",
        Model = "Simulated DC dual",
        Serial = serial,
        Firmware = "1.0",
        Evses = [new(Coupler.Ccs2, 2 * BankWatts), new(Coupler.Ccs2, 2 * BankWatts)],
        MaxWatts = 2 * BankWatts,
        Measurands = [Energy, Power, PowerOffered, Current, Voltage, StateOfCharge, Temperature],
        Settings = new Dictionary<string, string>
        {
            ["MeterValueSampleInterval"] = "30",
            ["MeterValuesSampledData"] = $"{Energy},{Power},{Current},{Voltage},{StateOfCharge}",
        },
    };

    private double Bank(int bank) => BankWatts - ModuleWatts * FailedModules.Count(module => (module - 1) / ModulesPerBank == bank);
}
