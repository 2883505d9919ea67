namespace Trifase.Core.Sessions;

// What the driver, the vehicle and the operator have said about how a session is to be charged.
public sealed partial class Session
{
    public DateTimeOffset? StatedDeparture { get; private set; }

    public double? StatedEnergyWh { get; private set; }

    public int? Priority { get; private set; }

    public bool IsPaused { get; private set; }

    public double? MaxAmps { get; private set; }

    public double? MaxKw { get; private set; }

    /// <summary>A list of <see cref="PowerStep"/>, as JSON.</summary>
    public string? PowerSchedule { get; private set; }

    public double? DischargeKw { get; private set; }

    public double? DischargeDownTo { get; private set; }

    /// <summary>When the vehicle last stated its needs.</summary>
    public DateTimeOffset? NeedsAt { get; private set; }

    /// <summary>It left while it still wanted more, so its energy is less than its demand. The site's grain writes this.</summary>
    public bool WasCutShort { get; private set; }

    internal ChargingWishes Wishes => new(
        StatedDeparture, StatedEnergyWh, Priority, IsPaused, MaxAmps, MaxKw, Documents.FromStored<PowerStep[]>(PowerSchedule), DischargeKw,
        DischargeDownTo);

    internal void NoteCutShort() => WasCutShort = true;

    internal void Wish(ChargingWishes wishes)
    {
        (StatedDeparture, StatedEnergyWh, Priority, IsPaused, MaxAmps, MaxKw, _, DischargeKw, DischargeDownTo) = wishes;
        PowerSchedule = wishes.Schedule is [_, ..] steps ? Documents.ToStored(steps) : null;
    }

    internal void StateNeeds(DateTimeOffset? departure, double? moreWh, DateTimeOffset now) =>
        (StatedDeparture, StatedEnergyWh, NeedsAt) = (departure ?? StatedDeparture, (EnergyWh ?? 0) + moreWh ?? StatedEnergyWh, now);
}

/// <param name="Departure">When the driver means to leave.</param>
/// <param name="EnergyWh">What the driver wants from the whole session. The car may go on beyond it.</param>
/// <param name="Priority">From -9 to 9. Null follows the group, and else the outlet.</param>
/// <param name="Schedule">Caps by time, in order.</param>
/// <param name="DischargeKw">What the vehicle is to feed back, as far as the site's limits allow. It takes OCPP 2.1.</param>
/// <param name="DischargeDownTo">The state of charge, in per cent, down to which it may feed back, also when the grid asks.</param>
[GenerateSerializer, Immutable]
public sealed record ChargingWishes(
    DateTimeOffset? Departure = null, double? EnergyWh = null, int? Priority = null, bool Paused = false, double? MaxAmps = null,
    double? MaxKw = null, PowerStep[]? Schedule = null, double? DischargeKw = null, double? DischargeDownTo = null);

/// <summary>It holds until the next. The names of its properties are a stored format.</summary>
/// <param name="MaxKw">0 pauses, and null lifts the cap.</param>
[GenerateSerializer, Immutable]
public sealed record PowerStep(DateTimeOffset From, double? MaxKw = null);
