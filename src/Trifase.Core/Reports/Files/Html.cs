using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace Trifase.Core.Reports;

/// <summary>Markup from an interpolated string, in which all but other markup is escaped.</summary>
[InterpolatedStringHandler]
public readonly struct Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder text = new(literalLength + 8 * formattedCount);

    public static Html Of(Html html) => html;

    public void AppendLiteral(string markup) => text.Append(markup);

    public void AppendFormatted<T>(T value, string? format = null) => _ = value switch
    {
        Html html => text.Append(html.text),
        IEnumerable<Html> parts => parts.Aggregate(text, (all, part) => all.Append(part.text)),
        IFormattable figure => text.Append(figure.ToString(format ?? (value is double ? "0.#" : null), CultureInfo.InvariantCulture)),
        _ => text.Append(WebUtility.HtmlEncode(value?.ToString())),
    };

    public override string ToString() => text.ToString();
}
