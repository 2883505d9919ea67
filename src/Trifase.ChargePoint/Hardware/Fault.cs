namespace Trifase.ChargePoint.Hardware;

/// <param name="VendorCode">The maker's own code, of at most 50 characters.</param>
/// <param name="Info">For a person; at most 50 characters.</param>
public sealed record Fault(FaultKind Kind, FaultEffect Effect, string VendorCode, string Info)
{
    /// <summary>See <see cref="ChargerOptions.AbandonedAfter"/>.</summary>
    public const string VehicleGoneCode = "VEHICLE_GONE";

    /// <summary>It stays, and keeps the power off, until the session in which it came has ended.</summary>
    public bool Latches { get; init; }

    /// <summary>Of two as bad as each other, the first.</summary>
    internal static Fault? Worse(Fault? first, Fault? second) => first is null || second?.Effect > first.Effect ? second : first;
}

public enum FaultKind
{
    Other,
    GroundFailure,
    OverCurrent,
    HighTemperature,
    EmergencyStop,
    CabinetOpen,
    PowerModule,
    PowerSwitch,
    SupplyLost,
    VehicleCommunication,
    Storage,
    LocalListConflict,
    ResetFailure,
    Controller,
    Reader,
}

/// <summary>From the mildest to the worst.</summary>
public enum FaultEffect
{
    /// <summary>It is reported, and charging goes on.</summary>
    Warns,

    /// <summary>Faulted and without power, while the session stays open.</summary>
    Suspends,

    /// <summary>Faulted, and the session ends.</summary>
    EndsSession,
}
