using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Trifase.Ocpp.Soap;

/// <summary>A station's bytes as text that a parser takes. What they declare of their encoding is too often wrong to count.</summary>
internal static partial class XmlText
{
    public static string Of(byte[] bytes)
    {
        var encoding = bytes switch
        {
            [0xFF, 0xFE, ..] or [(byte)'<', 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, (byte)'<', ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        var text = SoapBody.Cleaned(encoding.GetString(bytes)).TrimStart('\uFEFF').Trim();
        return BareAmpersand().Replace(text, found => found.Length == 1 ? "&amp;" : found.Value);
    }

    [GeneratedRegex(@"<!\[CDATA\[.*?(\]\]>|\z)|&(?!#?\w{1,20};)", RegexOptions.Singleline)]
    private static partial Regex BareAmpersand();
}
