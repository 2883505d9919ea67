namespace Trifase.Core.Sessions;

/// <summary>A session is over at the first that it reaches. The names of its properties are a stored format.</summary>
/// <param name="Seconds">From its start.</param>
/// <param name="StateOfCharge">In per cent.</param>
/// <param name="Cost">With VAT, by its tariff. Without one, only a 2.1 station with a tariff of its own can keep it.</param>
[GenerateSerializer, Immutable]
public sealed record SessionLimits(double? EnergyWh = null, int? Seconds = null, int? StateOfCharge = null, double? Cost = null)
{
    /// <summary>OCPP lifts a limit by raising it out of reach (E16.FR.17).</summary>
    private static readonly SessionLimits OutOfReach = new(1e9, int.MaxValue, 100, 1e9);

    internal static SessionLimits From(string? stored) => Documents.FromStored<SessionLimits>(stored) ?? new();

    internal string? ToStored() => this == new SessionLimits() ? null : Documents.ToStored(this);

    internal SessionLimits Checked() => new(
        Check.Range(EnergyWh, "energyWh", 1, 10_000_000), Check.Range(Seconds, "seconds", 1, 60 * 86_400),
        Check.Range(StateOfCharge, "stateOfCharge", 1, 100), Check.Range(Cost, "cost", 0.01, 100_000_000));

    internal SessionLimits Over(SessionLimits other) =>
        new(EnergyWh ?? other.EnergyWh, Seconds ?? other.Seconds, StateOfCharge ?? other.StateOfCharge, Cost ?? other.Cost);

    internal SessionLimits Only(LimitKinds kinds) => new(
        kinds.HasFlag(LimitKinds.Energy) ? EnergyWh : null, kinds.HasFlag(LimitKinds.Time) ? Seconds : null,
        kinds.HasFlag(LimitKinds.StateOfCharge) ? StateOfCharge : null, kinds.HasFlag(LimitKinds.Cost) ? Cost : null);

    internal SessionLimits Lifted() => new(
        EnergyWh is null ? null : OutOfReach.EnergyWh, Seconds is null ? null : OutOfReach.Seconds,
        StateOfCharge is null ? null : OutOfReach.StateOfCharge, Cost is null ? null : OutOfReach.Cost);

    /// <summary>Null if none is left.</summary>
    internal SessionLimits? WithinReach() => new SessionLimits(
        EnergyWh < OutOfReach.EnergyWh ? EnergyWh : null, Seconds < OutOfReach.Seconds ? Seconds : null,
        StateOfCharge < OutOfReach.StateOfCharge ? StateOfCharge : null,
        Cost < OutOfReach.Cost ? Cost : null) is var left && left != new SessionLimits()
        ? left
        : null;
}

[Flags]
public enum LimitKinds
{
    None = 0,
    Energy = 1,
    Time = 2,
    StateOfCharge = 4,
    Cost = 8,
}
