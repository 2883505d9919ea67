using System.Text.RegularExpressions;

namespace Trifase.Core.Drivers;

/// <summary>One spelling for all the notations of a MAC address, a VIN or an eMAID. It is stored, so it must never change.</summary>
internal static partial class TokenAlias
{
    public static string Of(string tag)
    {
        if (tag.Split(':', '-') is { Length: 6 or 7 } parts && Array.TrueForAll(parts[^6..], part => part.Length is 1 or 2))
            tag = string.Concat(parts.Select(part => part.PadLeft(2, '0')));
        var bare = string.Concat(tag.Where(char.IsLetterOrDigit)).ToUpperInvariant();
        return Prefixed().Match(bare) is { Success: true } prefixed ? prefixed.Groups["address"].Value
            : EmaidWithCheckDigit().IsMatch(bare) ? bare[..^1]
            : bare;
    }

    [GeneratedRegex(@"^(VID|VIN|MAC)(?<address>[0-9A-F]{12}|[0-9A-Z]{17})\z")]
    private static partial Regex Prefixed();

    [GeneratedRegex(@"^[A-Z]{2}[0-9A-Z]{13}\z")]
    private static partial Regex EmaidWithCheckDigit();
}
