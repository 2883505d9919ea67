using System.Collections.Immutable;
using System.Security.Cryptography;
using System.Text;

namespace Trifase.ChargePoint.Simulation;

/// <summary>
/// What all simulated chargers share: vehicles, meters, a clock, and faults that cut the power as the real devices would.
/// </summary>
public abstract class SimulatedHardware : IHardware, IDisposable
{
    /// <summary>How often the power follows the batteries. Between two steps the energy is exact.</summary>
    private static readonly TimeSpan Step = TimeSpan.FromSeconds(10);

    /// <summary>In real time, since the server is the one that has to notice it.</summary>
    private static readonly TimeSpan RestartTakes = TimeSpan.FromMilliseconds(500);

    private readonly Lock gate = new();
    private readonly TimeProvider time;
    private readonly ITimer steps;
    private readonly HardwareMemory memory;
    private readonly List<Fault> stationFaults = [];
    private Bay[] bays;
    private long updatedAt;
    private bool isStepping;
    private TimeSpan clockError;

    /// <param name="store">Keeps the meters and the firmware's version.</param>
    private protected SimulatedHardware(Nameplate nameplate, TimeProvider time, IChargerStore? store)
    {
        (this.time, updatedAt, memory) = (time, time.GetTimestamp(), new(store));
        Nameplate = nameplate with { Firmware = memory.Firmware ?? nameplate.Firmware };
        bays = [.. nameplate.Evses.Select((_, index) => new Bay { Wh = memory.RegisterOf(index + 1) })];
        steps = time.CreateTimer(_ => Update(() => { }), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    public event Action? Changed;

    public Nameplate Nameplate { get; private set; }

    public DateTimeOffset Now
    {
        get => time.GetUtcNow() + clockError;
        set => clockError = value - time.GetUtcNow();
    }

    public Fault? Fault
    {
        get
        {
            lock (gate)
                return stationFaults.Append(ModuleFault).Aggregate(Fault.Worse);
        }
    }

    /// <summary>How many power modules it has that can fail.</summary>
    public virtual int Modules => 0;

    /// <summary>A battery keeps its controller and modem up when the supply fails.</summary>
    public virtual bool HasBackupPower => false;

    /// <summary>Of the kind that comes here.</summary>
    public virtual Vehicle UsualVehicle => Vehicle.Car;

    /// <summary>Vehicles name themselves, and need no card.</summary>
    public virtual bool KnowsVehicles => false;

    public ImmutableSortedSet<int> FailedModules { get; private set; } = [];

    /// <summary>Of all EVSEs together.</summary>
    public double Watts => bays.Sum(bay => bay.Watts);

    private Fault? ModuleFault => FailedModules.Count == 0 ? null : Faults.Modules(FailedModules, Modules);

    public Bay this[int evse]
    {
        get
        {
            lock (gate)
                return bays[evse - 1].After(time.GetElapsedTime(updatedAt));
        }
    }

    /// <summary>In place of the one that is there, if any.</summary>
    public void Plug(int evse, Vehicle vehicle)
    {
        Unplug(evse);
        Update(evse, bay => bay with { Vehicle = vehicle, StateOfCharge = vehicle.StateOfCharge });
    }

    /// <summary>At the vehicle's end, which no lock prevents.</summary>
    public void Unplug(int evse) => Update(evse, bay => bay with { Vehicle = null });

    public void SetFault(int evse, Fault fault, bool isPresent) =>
        Update(evse, bay => bay with { Faults = [.. isPresent ? bay.Faults.Union([fault]) : bay.Faults.Except([fault])] });

    public bool Has(Fault stationFault)
    {
        lock (gate)
            return stationFaults.Contains(stationFault);
    }

    public void SetStationFault(Fault fault, bool isPresent) => Update(() =>
    {
        stationFaults.Remove(fault);
        if (isPresent)
            stationFaults.Add(fault);
    });

    /// <param name="module">From 1 to <see cref="Modules"/>.</param>
    public void SetModule(int module, bool hasFailed)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(module, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(module, Modules);
        Update(() => FailedModules = hasFailed ? FailedModules.Add(module) : FailedModules.Remove(module));
    }

    /// <summary>It stays wrong until the charger sets it.</summary>
    public void ShiftClock(TimeSpan by)
    {
        clockError += by;
        Changed?.Invoke();
    }

    public EvseState Read(int evse)
    {
        lock (gate)
            return StateOf(bays[evse - 1]);
    }

    public MeterState ReadMeter(int evse)
    {
        var bay = this[evse];
        memory.KeepRegister(evse, bay.RegisterWh);
        var celsius = bay.Faults.Contains(Faults.Overheating) ? 85 : 25 + 20 * bay.Watts / (double)Nameplate.Evses[evse - 1].MaxWatts;
        Measurement[] own = [.. Measure(bay with { Offer = bay.Offer with { Watts = Math.Min(bay.Offer.Watts, WattsAtHand(evse)) } })];
        return new(bay.RegisterWh, [.. own, Value(Measurands.Temperature, celsius, decimals: 1, location: "Body")]);
    }

    public void Drive(int evse, Limit offer, bool isLocked) =>
        Apply(() => bays[evse - 1] = bays[evse - 1] with { Offer = offer, IsLocked = isLocked });

    /// <summary>Any file will do that is not empty. A first line such as <c>version 2.1</c> names it; otherwise its hash does.</summary>
    public async Task<bool> InstallAsync(Stream image, CancellationToken cancellation)
    {
        var head = new byte[64];
        var length = await image.ReadAtLeastAsync(head, head.Length, throwOnEndOfStream: false, cancellation);
        if (length == 0)
            return false;

        image.Position = 0;
        var version = Encoding.ASCII.GetString(head, 0, length).Split('\n')[0].Trim().Split(' ', 2) is ["version", var named]
            ? named.Trim()
            : Convert.ToHexStringLower(await SHA256.HashDataAsync(image, cancellation))[..12];
        memory.KeepFirmware(version);
        Nameplate = Nameplate with { Firmware = version };
        return true;
    }

    public async Task<bool> RestartAsync(CancellationToken cancellation)
    {
        await Task.Delay(RestartTakes, cancellation);
        return true;
    }

    public void Dispose()
    {
        steps.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static Measurement Value(
        string measurand, double value, int decimals = 0, string? phase = null, string? location = "Outlet") =>
        new(measurand, Math.Round((decimal)value, decimals), phase, location);

    /// <summary>The power of each bay. One that is cut off by a fault comes without its offer.</summary>
    private protected abstract double[] Distribute(Bay[] live);

    private protected abstract IEnumerable<Measurement> Measure(Bay bay);

    /// <summary>The most that it could give there now.</summary>
    private protected virtual decimal WattsAtHand(int evse) => Nameplate.Evses[evse - 1].MaxWatts;

    /// <summary>A fault that follows from the vehicle itself.</summary>
    private protected virtual Fault? Mismatch(Vehicle vehicle) => null;

    private EvseState StateOf(Bay bay) => new(
        bay.Vehicle is null ? Pilot.NoVehicle : bay.Watts > 0 ? Pilot.Charging : Pilot.Connected,
        bay.Fault ?? (bay.Vehicle is { } vehicle ? Mismatch(vehicle) : null), KnowsVehicles ? bay.Vehicle?.Mac : null, bay.IsLocked);

    private void Update(int evse, Func<Bay, Bay> change) => Update(() => bays[evse - 1] = change(bays[evse - 1]));

    private void Update(Action change)
    {
        if (Apply(change))
            Changed?.Invoke();
    }

    /// <summary>True if the charger would see a difference.</summary>
    private bool Apply(Action change)
    {
        lock (gate)
        {
            var (statesBefore, faultBefore, now) = (Array.ConvertAll(bays, StateOf), Fault, time.GetTimestamp());
            (bays, updatedAt) = (Array.ConvertAll(bays, bay => bay.After(time.GetElapsedTime(updatedAt, now))), now);
            change();

            var fault = Fault;
            var watts = Distribute(Array.ConvertAll(bays, bay =>
                Fault.Worse(StateOf(bay).Fault, fault)?.Effect > FaultEffect.Warns ? bay with { Offer = Limit.None } : bay));
            bays = [.. bays.Select((bay, index) => bay with { Watts = watts[index] })];

            if (isStepping != watts.Any(power => power > 0))
                steps.Change((isStepping = !isStepping) ? Step : Timeout.InfiniteTimeSpan, Step);
            return fault != faultBefore || !bays.Select(StateOf).SequenceEqual(statesBefore);
        }
    }
}
