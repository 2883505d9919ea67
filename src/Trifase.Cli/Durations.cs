using System.Globalization;
using System.Text.RegularExpressions;

namespace Trifase.Cli;

internal static partial class Durations
{
    /// <summary>
    /// Reads <c>0</c>, <c>90s</c>, <c>5m</c>, <c>1h30m</c> or <c>7d</c>. Null for anything else, also for a number without a unit.
    /// </summary>
    public static TimeSpan? Parse(string text)
    {
        if (text == "0")
            return TimeSpan.Zero;

        var match = Form().Match(text);
        long Part(string unit) => match.Groups[unit].Success ? long.Parse(match.Groups[unit].ValueSpan, CultureInfo.InvariantCulture) : 0;
        return match.Length > 0 ? TimeSpan.FromSeconds(((Part("d") * 24 + Part("h")) * 60 + Part("m")) * 60 + Part("s")) : null;
    }

    [GeneratedRegex(@"^((?<d>[0-9]{1,5}) ?d ?)?((?<h>[0-9]{1,7}) ?h ?)?((?<m>[0-9]{1,7}) ?m(in)? ?)?((?<s>[0-9]{1,7}) ?s)?\z")]
    private static partial Regex Form();
}
