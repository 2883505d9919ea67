using System.Globalization;

namespace Trifase.Web.Ui.Charts;

/// <param name="Look">Its classes.</param>
/// <param name="IsStepped">Each value holds until the next.</param>
public sealed record Series(string? Name, string Look, IReadOnlyList<(DateTimeOffset At, double Value)> Points, bool IsStepped = false);

public static class Plot
{
    /// <summary>For an attribute of SVG. A position must not go into a style, which the content security policy forbids.</summary>
    public static string Percent(double share) => string.Create(CultureInfo.InvariantCulture, $"{100 * Math.Clamp(share, 0, 1):0.###}%");

    /// <summary>Round numbers from 0 to at least the highest value.</summary>
    public static double[] Ticks(double highest)
    {
        highest = highest > 0 ? highest : 1;
        var power = Math.Pow(10, Math.Floor(Math.Log10(highest / 4)));
        var step = power * (highest / power <= 4 ? 1 : highest / power <= 8 ? 2 : highest / power <= 20 ? 5 : 10);
        return [.. Enumerable.Range(0, (int)Math.Ceiling(highest / step - 1e-9) + 1).Select(tick => tick * step)];
    }
}
