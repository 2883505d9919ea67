using Trifase.Core.Reports;

namespace Trifase.Cli.Replays.Report;

/// <summary>A chart's vertical axis, from a round number to another.</summary>
internal sealed class Scale
{
    public const double Width = 84;

    private const double Margin = 10;

    private readonly double least, most, step;

    public Scale(double lowest, double highest, double height)
    {
        var span = Math.Max(highest - lowest, 1e-3);
        var power = Math.Pow(10, Math.Floor(Math.Log10(span / 5)));
        step = power * (span / power <= 5 ? 1 : span / power <= 10 ? 2 : span / power <= 25 ? 5 : 10);
        (least, Height) = (Math.Floor(lowest / step) * step, height);
        most = Math.Max(least + step, Math.Ceiling(highest / step) * step);
    }

    public double Height { get; }

    private IEnumerable<double> Ticks =>
        Enumerable.Range(0, (int)Math.Round((most - least) / step) + 1).Select(tick => least + tick * step);

    public double Y(double value) => Margin + (Height - 2 * Margin) * (most - value) / (most - least);

    public Html Labels(string unit) => Html.Of($"""
        <svg class="axis" width="{Width}" height="{Height}">{Ticks.Select(tick =>
            Html.Of($"""<text x="{Width - 8}" y="{Y(tick) + 4}" text-anchor="end">{tick:#,0.###} {unit}</text>"""))}</svg>
        """);

    public Html Grid(double width) => Html.Of($"""<path class="grid" d="{Ticks.Select(tick => Html.Of($"M0 {Y(tick)}H{width}"))}"/>""");
}
