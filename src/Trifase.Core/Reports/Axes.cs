namespace Trifase.Core.Reports;

public static class Axes
{
    /// <summary>Round numbers from 0 to at least the highest value.</summary>
    public static double[] Ticks(double highest)
    {
        highest = highest > 0 ? highest : 1;
        var power = Math.Pow(10, Math.Floor(Math.Log10(highest / 4)));
        var step = power * (highest / power <= 4 ? 1 : highest / power <= 8 ? 2 : highest / power <= 20 ? 5 : 10);
        return [.. Enumerable.Range(0, (int)Math.Ceiling(highest / step - 1e-9) + 1).Select(tick => tick * step)];
    }
}
