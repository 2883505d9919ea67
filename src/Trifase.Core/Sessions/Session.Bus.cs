namespace Trifase.Core.Sessions;

// What the bus extension adds to a session.
public sealed partial class Session
{
    /// <summary>The states of charge from which a bus is full: in any case, and if it has stopped taking current by itself.</summary>
    private const double FullPercent = 95, SatedPercent = 80;

    /// <summary>Over less, the registers' steps would show more than the losses do.</summary>
    private const double LeastWhForEfficiency = 1000;

    /// <summary>Its station had the extension when it began, so its energy is the inlet's.</summary>
    public bool IsBus { get; init; }

    public bool HadBatteryFault { get; set; }

    public bool HadChargerFault { get; set; }

    /// <summary>Each a <see cref="RegisterSpan"/>, of the readings that have both sides.</summary>
    public string? InletSpan { get; private set; }

    public string? OutletSpan { get; private set; }

    internal BusSession? AsBus()
    {
        if (!IsBus)
            return null;

        var (inletWh, outletWh) = (RegisterSpan.From(InletSpan)?.Wh, RegisterSpan.From(OutletSpan)?.Wh);
        var efficiency = inletWh >= LeastWhForEfficiency && outletWh <= inletWh
            ? Math.Round(outletWh.Value / inletWh.Value, 3)
            : (double?)null;
        var isSated = State == ChargingState.SuspendedEv && !HadBatteryFault && EnergyWh is not 0 && !(StateOfCharge < SatedPercent);
        BusOutcome? outcome = !HasStop ? null
            : StateOfCharge >= FullPercent || isSated ? BusOutcome.Full
            : StateOfCharge is null && !HadBatteryFault && SideThatStopped() == Side.Vehicle ? BusOutcome.Unknown
            : BusOutcome.CutShort;
        return new(outcome, outcome == BusOutcome.CutShort ? SideThatStopped() : null, efficiency, outletWh, HadBatteryFault);
    }

    // Local is also what a stop without a reason means. With no card to show and no other cause, it is the driver's.
    private Side SideThatStopped() => StopReason switch
    {
        "remote" or "deAuthorized" or "unlockCommand" or "softReset" or "hardReset" or "immediateReset" or "masterPass" => Side.Operator,
        "local" when EndReceivedAt - StopSentAt < TimeSpan.FromMinutes(2) => Side.Operator,
        "local" when HadChargerFault => Side.Charger,
        "evDisconnected" or "stoppedByEV" or "local" => Side.Vehicle,
        "other" when HadBatteryFault => Side.Vehicle,
        _ => Side.Charger,
    };

    private void MeasureBothSides(TimedSamples reading, DateTimeOffset at)
    {
        var outletOnly = new TimedSamples(reading.At, Array.FindAll(reading.Samples, sample => sample.Location is not null));
        if (reading.Register() is { } inlet && outletOnly.Register() is { } outlet)
            (InletSpan, OutletSpan) = (RegisterSpan.Extend(InletSpan, at, inlet), RegisterSpan.Extend(OutletSpan, at, outlet));
    }
}

/// <param name="Outcome">Null until the station has stopped it.</param>
/// <param name="Efficiency">The outlet's energy over the inlet's, between the first and the last reading that have both.</param>
/// <param name="OutletEnergyWh">Between those two readings.</param>
/// <param name="BatteryFault">The bus reported one during the session.</param>
public sealed record BusSession(BusOutcome? Outcome, Side? CutShortBy, double? Efficiency, double? OutletEnergyWh, bool BatteryFault);

public enum BusOutcome
{
    Full,
    CutShort,

    /// <summary>It left by itself, and no reading tells its charge.</summary>
    Unknown,
}

public enum Side
{
    Vehicle,
    Charger,
    Operator,
}
