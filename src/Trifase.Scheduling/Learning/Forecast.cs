namespace Trifase.Scheduling.Learning;

/// <summary>What a driver says, which may be wrong.</summary>
/// <param name="EnergyKwh">For the whole session.</param>
public sealed record Needs(DateTimeOffset? Departure = null, double? EnergyKwh = null);

/// <summary>How long a car will stay and how much it will take, each as equally likely values in rising order.</summary>
/// <param name="IsInformed">It rests on a statement or on enough earlier visits.</param>
public sealed record Forecast(IReadOnlyList<double> StayHours, IReadOnlyList<double> EnergyKwh, bool IsInformed)
{
    internal const int Size = 32;

    /// <summary>With fewer values left than this, the forecast has been outlived.</summary>
    private const int FewestLeft = 4;

    private const double TypicalHours = 6, TypicalKwh = 12, Spread = 0.45;

    public static Forecast Uninformed { get; } = new(Around(TypicalHours), Around(TypicalKwh), IsInformed: false);

    /// <summary>The hours that may remain to a car that is still there after so many.</summary>
    public double[] HoursLeft(double stayedHours) => Beyond(StayHours, stayedHours, [0.5, 1.5, 3, 6], least: 1.0 / 3600);

    /// <summary>What a car may still want that has had so much and is not full.</summary>
    public double[] KwhLeft(double deliveredKwh) => Beyond(EnergyKwh, deliveredKwh, [1, 3, 6, 12], least: 1e-6);

    private static double[] Beyond(IReadOnlyList<double> values, double reached, double[] overrun, double least)
    {
        var left = values.Select(value => value - reached).Where(rest => rest > least).ToList();
        return [.. left.Concat(overrun.Skip(Math.Min(left.Count, FewestLeft))).Order()];
    }

    /// <summary>A log-logistic distribution with this median.</summary>
    private static double[] Around(double median) =>
        [.. Enumerable.Range(0, Size).Select(index => median * Math.Pow((index + 0.5) / (Size - index - 0.5), Spread))];
}
