using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Trifase.Core.Tables;

/// <summary>The text of a file, however an editor or a spreadsheet saved it.</summary>
public static partial class TextFile
{
    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <param name="encoding">For a file that has no byte-order mark.</param>
    /// <param name="note">Is told when the encoding had to be assumed.</param>
    public static string Decode(byte[] bytes, string? encoding, Action<string> note)
    {
        var named = encoding is null ? null : Named(encoding);
        var text = (Marked(bytes) ?? named) is { } known ? known.GetString(bytes) : DecodeUnmarked(bytes, note);
        return CodeFence().Replace(text.TrimStart('\uFEFF').ReplaceLineEndings("\n"), "");
    }

    /// <summary>UTF-16 shows even without its mark, by the zeros in its first letters.</summary>
    private static Encoding? Marked(byte[] bytes) => bytes switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private static Encoding Named(string name)
    {
        try
        {
            var pages = CodePagesEncodingProvider.Instance;
            return (int.TryParse(name.Replace("cp", "", StringComparison.OrdinalIgnoreCase), out var page) ? pages.GetEncoding(page) : null)
                ?? pages.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw ProblemException.Invalid($"'{name}' is not an encoding, such as utf-8, windows-1252 or cp850.");
        }
    }

    /// <summary>Byte by byte, since a file that was edited on two systems holds both.</summary>
    private static string DecodeUnmarked(byte[] bytes, Action<string> note)
    {
        if (Utf8.IsValid(bytes))
            return Encoding.UTF8.GetString(bytes);

        var (text, firstLine) = (new StringBuilder(), 0);
        for (var at = 0; at < bytes.Length;)
        {
            var isUtf8 = Rune.DecodeFromUtf8(bytes.AsSpan(at), out var letter, out var length) == OperationStatus.Done;
            text.Append(isUtf8 ? letter.ToString() : Western.GetString(bytes, at, 1));
            firstLine = isUtf8 || firstLine > 0 ? firstLine : bytes.AsSpan(0, at).Count((byte)'\n') + 1;
            at += isUtf8 ? length : 1;
        }

        note($"Line {firstLine} is not UTF-8, and was read as Windows-1252. If letters look wrong, name the encoding.");
        return text.ToString();
    }

    [GeneratedRegex(@"\A\s*```\w*(?=\n)|(?<=\n)```\s*\z")]
    private static partial Regex CodeFence();
}
