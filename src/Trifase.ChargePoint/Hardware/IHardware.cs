namespace Trifase.ChargePoint.Hardware;

/// <summary>
/// All that a <see cref="Charger"/> needs of the device that it runs on. EVSEs count from 1. The synchronous members are called
/// from the control loop and must not block: a driver answers from what it last read, and carries orders out in the background.
/// </summary>
public interface IHardware
{
    /// <summary>An EVSE's state, the station's fault or the clock has changed. Raise it with no lock held.</summary>
    event Action? Changed;

    Nameplate Nameplate { get; }

    /// <summary>The real-time clock. It is set from the server's replies.</summary>
    DateTimeOffset Now { get; set; }

    /// <summary>The worst fault of the station as a whole. It holds for every EVSE.</summary>
    Fault? Fault { get; }

    EvseState Read(int evse);

    MeterState ReadMeter(int evse);

    /// <summary>Sets what the vehicle may draw, and the cable's lock. <see cref="Limit.None"/> opens the contactor.</summary>
    void Drive(int evse, Limit offer, bool isLocked);

    /// <summary>Follows each <see cref="Drive"/> of a turn. Hardware that sees and meters all at once has no use for it.</summary>
    void Occupy(int evse, Occupancy occupancy)
    {
    }

    /// <summary>Makes an image the firmware of the next start. False if it is unusable.</summary>
    Task<bool> InstallAsync(Stream image, CancellationToken cancellation);

    /// <summary>Returns once the device is up again. False if it could not restart.</summary>
    Task<bool> RestartAsync(CancellationToken cancellation);
}

/// <param name="VehicleId">The address with which a vehicle has introduced itself. It starts a session without a card.</param>
/// <param name="IsLocked">As the lock's sensor has it.</param>
/// <param name="IsMeterMoving">Since <see cref="Occupancy.Ending"/>, the meter has not been read with the power off.</param>
/// <param name="IsWithholding">It cannot keep to its offer, and gives nothing.</param>
public readonly record struct EvseState(
    Pilot Pilot, Fault? Fault = null, string? VehicleId = null, bool IsLocked = false, bool IsMeterMoving = false,
    bool IsWithholding = false);

public enum Occupancy
{
    Idle,

    /// <summary>Somebody is authorised, and their vehicle is waited for.</summary>
    Awaited,
    InSession,

    /// <summary>The session waits for its last reading.</summary>
    Ending,
}

/// <summary>The control pilot's states of IEC 61851-1. D, E and F come as faults.</summary>
public enum Pilot
{
    /// <summary>State A.</summary>
    NoVehicle,

    /// <summary>State B: the vehicle is there and draws nothing.</summary>
    Connected,

    /// <summary>State C.</summary>
    Charging,
}

/// <summary>The most that may be drawn. Both figures hold.</summary>
/// <param name="Amps">On each phase of the supply.</param>
public readonly record struct Limit(decimal Amps, decimal Watts, int Phases)
{
    public static Limit None => default;

    public bool IsNone => Watts <= 0;
}
