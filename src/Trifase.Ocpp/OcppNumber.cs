using System.Globalization;

namespace Trifase.Ocpp;

/// <summary>Reads a number that travels as text, as every 1.6 sample does.</summary>
public static class OcppNumber
{
    /// <summary>Null for an empty text, for words such as <c>NaN</c>, and where a comma might mark either decimals or thousands.</summary>
    public static decimal? Parse(string? text)
    {
        if (decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
            return number;

        return text?.Trim().Split(',') is [var whole, var fraction]
            && (fraction.Length != 3 || whole.TrimStart('-') is "0" or { Length: > 3 })
            ? Parse($"{whole}.{fraction}")
            : null;
    }
}
