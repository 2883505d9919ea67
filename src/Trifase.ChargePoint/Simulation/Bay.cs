namespace Trifase.ChargePoint.Simulation;

/// <summary>One simulated EVSE at one moment. Its power is constant until the next change or step.</summary>
public sealed record Bay
{
    public Vehicle? Vehicle { get; internal init; }

    public double StateOfCharge { get; internal init; }

    public Limit Offer { get; internal init; }

    public bool IsLocked { get; internal init; }

    public IReadOnlyList<Fault> Faults { get; internal init; } = [];

    /// <summary>The worst.</summary>
    public Fault? Fault => Faults.Count == 0 ? null : Faults.Aggregate(Fault.Worse!);

    public double Watts { get; internal init; }

    /// <summary>The lifetime register, as the meter shows it.</summary>
    public long RegisterWh => (long)Math.Round(Wh, 6);

    internal double Wh { get; init; }

    /// <summary>What a DC vehicle asks for, within the offer.</summary>
    internal double DcWattsAsked => Math.Min(Vehicle?.DcWattsAt(StateOfCharge) ?? 0, (double)Offer.Watts);

    internal Bay After(TimeSpan span)
    {
        if (Vehicle is null || Watts == 0)
            return this;

        var whPerPercent = Vehicle.BatteryKwh * 10;
        var wh = Math.Clamp(Watts * span.TotalHours, 0, Math.Max(0, Vehicle.Target - StateOfCharge) * whPerPercent);
        return this with { Wh = Wh + wh, StateOfCharge = StateOfCharge + wh / whPerPercent };
    }
}
