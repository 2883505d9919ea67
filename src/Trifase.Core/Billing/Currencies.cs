namespace Trifase.Core.Billing;

public static class Currencies
{
    /// <summary>What OCPI gives a price.</summary>
    public const int FineDecimals = 4;

    /// <summary>Of its smallest coin, by ISO 4217.</summary>
    public static int DecimalsOf(string currency) => currency switch
    {
        "BIF" or "CLP" or "DJF" or "GNF" or "ISK" or "JPY" or "KMF" or "KRW" or "PYG" or "RWF" or "UGX" or "UYI" or "VND" or "VUV"
            or "XAF" or "XOF" or "XPF" => 0,
        "BHD" or "IQD" or "JOD" or "KWD" or "LYD" or "OMR" or "TND" => 3,
        _ => 2,
    };

    public static decimal Round(decimal amount, int decimals) => Trimmed(Math.Round(amount, decimals, MidpointRounding.AwayFromZero));

    /// <summary>Rounds the parts so that they add up to their rounded sum. None moves by more than one in the last place.</summary>
    public static decimal[] Apportion(IEnumerable<decimal> parts, int decimals)
    {
        var sum = 0m;
        return [.. parts.Select(part => Trimmed(-Round(sum, decimals) + Round(sum += part, decimals)))];
    }

    internal static string Checked(string? currency) => currency is { Length: 3 } && currency.All(char.IsAsciiLetter)
        ? currency.ToUpperInvariant()
        : throw ProblemException.Invalid("currency must be a code of three letters, such as UYU or EUR.");

    internal static decimal Checked(decimal amount, string currency, string field) =>
        amount is > 0 and <= 1_000_000_000 && amount == Round(amount, DecimalsOf(currency))
            ? amount
            : throw ProblemException.Invalid($"{field} must be above zero, with at most {DecimalsOf(currency)} decimals.");

    /// <summary>Without zeros at its end, so that equal amounts are written alike.</summary>
    internal static decimal Trimmed(decimal amount) => amount == 0 ? 0 : amount / 1.0000000000000000000000000000m;
}
