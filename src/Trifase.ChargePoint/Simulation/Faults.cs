namespace Trifase.ChargePoint.Simulation;

/// <summary>The simulated hardware's faults, with its vendor codes.</summary>
public static class Faults
{
    public static Fault Ground { get; } =
        new(FaultKind.GroundFailure, FaultEffect.EndsSession, "GROUND_FAULT", "Residual current detected");

    public static Fault OverCurrent { get; } =
        new(FaultKind.OverCurrent, FaultEffect.EndsSession, "OVER_CURRENT", "Over-current protection tripped");

    /// <summary>Charging resumes once it has cooled.</summary>
    public static Fault Overheating { get; } = new(FaultKind.HighTemperature, FaultEffect.Suspends, "OVERHEATING", "Too hot to charge");

    public static Fault EmergencyStop { get; } =
        new(FaultKind.EmergencyStop, FaultEffect.EndsSession, "EMERGENCY_STOP", "Emergency stop pressed");

    public static Fault CabinetOpen { get; } = new(FaultKind.CabinetOpen, FaultEffect.EndsSession, "CABINET_OPEN", "The cabinet is open");

    public static Fault SupplyLost { get; } = new(FaultKind.SupplyLost, FaultEffect.EndsSession, "SUPPLY_LOST", "The supply has failed");

    public static Fault BatteryVoltage { get; } =
        new(FaultKind.VehicleCommunication, FaultEffect.EndsSession, "BATTERY_VOLTAGE", "The battery's voltage is out of range");

    public static Fault Battery { get; } =
        new(FaultKind.VehicleCommunication, FaultEffect.EndsSession, "BATTERY_FAULT", "The vehicle reports a battery fault");

    internal static Fault Modules(IReadOnlyCollection<int> failed, int of) => new(
        FaultKind.PowerModule, failed.Count < of ? FaultEffect.Warns : FaultEffect.EndsSession,
        $"MODULE_{string.Join('_', failed)}_FAILED", $"{failed.Count} of {of} power modules failed");
}
