using static Trifase.ChargePoint.Hardware.Measurands;

namespace Trifase.ChargePoint.Simulation;

/// <summary>An opportunity charger for buses: 500 kW from ten modules, at 450 to 800 V, metered on both its AC and its DC side.</summary>
public sealed class PantographHardware(string serial, TimeProvider time, IChargerStore? store = null)
    : SimulatedHardware(Plate(serial), time, store)
{
    private const int ModuleCount = 10, ModuleWatts = 50_000, LeastVolts = 450, MostVolts = 800;
    private const double Efficiency = 0.95;

    /// <summary>Reactive to active power, at a power factor of 0.98.</summary>
    private const double ReactiveShare = 0.203;

    public override int Modules => ModuleCount;

    public override bool HasBackupPower => true;

    public override bool KnowsVehicles => true;

    public override Vehicle UsualVehicle => Vehicle.Bus;

    private protected override double[] Distribute(Bay[] live) => [Math.Min(live[0].DcWattsAsked, (double)WattsAtHand(1))];

    private protected override decimal WattsAtHand(int evse) => (ModuleCount - FailedModules.Count) * ModuleWatts;

    private protected override Fault? Mismatch(Vehicle vehicle) =>
        vehicle.VoltsAt(vehicle.StateOfCharge) < LeastVolts || vehicle.Volts > MostVolts ? Faults.BatteryVoltage : null;

    private protected override IEnumerable<Measurement> Measure(Bay bay) =>
    [
        .. DualDcHardware.MeasureDc(bay),
        Value(Energy, bay.RegisterWh / Efficiency, location: "Inlet"),
        Value(Power, bay.Watts / Efficiency, location: "Inlet"),
        Value(ReactiveEnergy, bay.RegisterWh / Efficiency * ReactiveShare, location: "Inlet"),
        Value(ReactivePower, bay.Watts / Efficiency * ReactiveShare, location: "Inlet"),
    ];

    private static Nameplate Plate(string serial) => new()
    {
        Vendor = "Trifase",
        Model = "Simulated pantograph",
        Serial = serial,
        Firmware = "1.0",
        Evses = [new(Coupler.Pantograph, ModuleCount * ModuleWatts)],
        Measurands = [Energy, Power, PowerOffered, ReactiveEnergy, ReactivePower, Current, Voltage, StateOfCharge, Temperature],
        Settings = new Dictionary<string, string>
        {
            ["MeterValueSampleInterval"] = "10",
            ["MeterValuesSampledData"] =
                $"{Energy},{Power},{ReactiveEnergy},{ReactivePower},{Current},{Voltage},{StateOfCharge},{Temperature}",
        },
    };
}
