namespace Trifase.ChargePoint.Simulation;

/// <summary>
/// A vehicle as it arrives. Its battery takes a constant current, while its voltage rises, up to 80 %. From there the voltage is
/// constant, and the current falls in a straight line to a twentieth at 100 %.
/// </summary>
public sealed record Vehicle
{
    private const double Knee = 80, LastCurrent = 0.05, EmptyVoltage = 0.85;

    public static Vehicle Car { get; } = new();

    public static Vehicle Bus { get; } = new() { BatteryKwh = 300, StateOfCharge = 35, MaxKw = 600, Volts = 750 };

    public double BatteryKwh { get; init; } = 75;

    /// <summary>In percent.</summary>
    public double StateOfCharge { get; init; } = 20;

    /// <summary>Where it stops by itself.</summary>
    public double Target { get; init; } = 100;

    /// <summary>What its own charger takes from each phase of an AC supply.</summary>
    public double MaxAmps { get; init; } = 32;

    public int Phases { get; init; } = 3;

    /// <summary>What it asks of a DC charger at its peak, which is at 80 %.</summary>
    public double MaxKw { get; init; } = 150;

    /// <summary>Of the full battery.</summary>
    public double Volts { get; init; } = 400;

    /// <summary>The address of its charge controller, by which a pantograph knows it.</summary>
    public string? Mac { get; init; }

    internal double VoltsAt(double percent) => Volts * (EmptyVoltage + (1 - EmptyVoltage) * Math.Min(1, percent / Knee));

    /// <summary>Of its greatest current.</summary>
    internal double ShareAt(double percent) =>
        percent >= Target - 1e-9 ? 0 : 1 - (1 - LastCurrent) * Math.Max(0, (percent - Knee) / (100 - Knee));

    internal double DcWattsAt(double percent) => 1000 * MaxKw * ShareAt(percent) * VoltsAt(percent) / Volts;
}
