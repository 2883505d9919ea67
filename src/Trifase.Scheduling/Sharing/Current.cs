namespace Trifase.Scheduling.Sharing;

/// <summary>The currents that can be offered: none, or from 6 A in tenths.</summary>
public static class Current
{
    public const double Least = 6;

    /// <summary>Less than this is rounding.</summary>
    internal const double Tolerance = 1e-6;

    /// <summary>The greatest offer that is not above so many amps.</summary>
    public static double Offer(double amps) => amps + Tolerance >= Least ? Math.Floor((amps + Tolerance) * 10) / 10 : 0;
}

/// <summary>A figure for each of the three lines.</summary>
public readonly record struct LineValues(double L1, double L2, double L3)
{
    public double Max => Math.Max(L1, Math.Max(L2, L3));

    public double Min => Math.Min(L1, Math.Min(L2, L3));

    public double Sum => L1 + L2 + L3;

    public double this[int line] => line switch { 0 => L1, 1 => L2, _ => L3 };

    public static LineValues Same(double value) => new(value, value, value);

    public static LineValues Of(Func<int, double> ofLine) => new(ofLine(0), ofLine(1), ofLine(2));
}
