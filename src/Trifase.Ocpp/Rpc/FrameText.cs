using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Trifase.Ocpp.Rpc;

/// <summary>Mends the bytes that firmware leaves in JSON text and that a JSON reader, or later a database, would refuse.</summary>
internal static class FrameText
{
    private const char Replacement = '\uFFFD';

    private static readonly SearchValues<byte> Suspects =
        SearchValues.Create([.. Enumerable.Range(0, 32).Select(b => (byte)b), (byte)'\\']);

    /// <summary>
    /// Drops a byte-order mark and padding, reads bytes that are not UTF-8 as Latin-1, escapes control characters and stray
    /// backslashes in strings, and replaces NUL and half surrogates with U+FFFD. Sound text comes back as it is.
    /// </summary>
    public static ReadOnlyMemory<byte> Clean(ReadOnlyMemory<byte> json)
    {
        if (json.Span.StartsWith(Encoding.UTF8.Preamble))
            json = json[Encoding.UTF8.Preamble.Length..];
        if (!json.Span.ContainsAny(Suspects) && Utf8.IsValid(json.Span))
            return json;

        var text = Decode(json.Span);
        var clean = new StringBuilder(text.Length);
        var inString = false;
        for (var i = 0; i < text.Length; i++)
        {
            var character = text[i];
            if (character == '\\' && inString)
                i += AppendEscape(clean, text.AsSpan(i)) - 1;
            else if (character >= ' ')
                clean.Append(character);
            else if (!inString)
                clean.Append(' ');
            else
                clean.Append(CultureInfo.InvariantCulture, $"\\u{(int)(character == 0 ? Replacement : character):X4}");
            inString ^= character == '"';
        }

        return Encoding.UTF8.GetBytes(clean.ToString());
    }

    /// <summary>UTF-8, with any byte that is not read as Latin-1.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        var text = new StringBuilder(bytes.Length);
        Span<char> units = stackalloc char[2];
        while (!bytes.IsEmpty)
        {
            if (Rune.DecodeFromUtf8(bytes, out var rune, out var length) != OperationStatus.Done)
                (rune, length) = (new Rune(bytes[0]), 1);
            text.Append(units[..rune.EncodeToUtf16(units)]);
            bytes = bytes[length..];
        }

        return text.ToString();
    }

    /// <summary>Appends the escape that starts the text, and returns how many characters it took.</summary>
    private static int AppendEscape(StringBuilder clean, ReadOnlySpan<char> text)
    {
        if (text is [_, '"' or '\\' or '/' or 'b' or 'f' or 'n' or 'r' or 't', ..])
        {
            clean.Append(text[..2]);
            return 2;
        }

        if (CodeUnit(text) is not { } unit)
        {
            clean.Append(@"\\");
            return 1;
        }

        if (CodeUnit(text[6..]) is { } next && char.IsSurrogatePair(unit, next))
        {
            clean.Append(text[..12]);
            return 12;
        }

        clean.Append(unit == 0 || char.IsSurrogate(unit) ? [Replacement] : text[..6]);
        return 6;
    }

    private static char? CodeUnit(ReadOnlySpan<char> text) =>
        text is ['\\', 'u', _, _, _, _, ..] && text[5] != 0
        && ushort.TryParse(text[2..6], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var unit)
            ? (char)unit
            : null;
}
