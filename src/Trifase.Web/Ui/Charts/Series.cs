using System.Globalization;

namespace Trifase.Web.Ui.Charts;

/// <param name="Look">Its classes.</param>
/// <param name="IsStepped">Each value holds until the next.</param>
public sealed record Series(string? Name, string Look, IReadOnlyList<(DateTimeOffset At, double Value)> Points, bool IsStepped = false);

public static class Plot
{
    /// <summary>For an attribute of SVG. A position must not go into a style, which the content security policy forbids.</summary>
    public static string Percent(double share) => string.Create(CultureInfo.InvariantCulture, $"{100 * Math.Clamp(share, 0, 1):0.###}%");
}
