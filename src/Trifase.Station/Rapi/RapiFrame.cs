using System.Globalization;
using System.Text;

namespace Trifase.Station.Rapi;

/// <summary>A request, a reply or a notification. Its text is Latin-1, so that a character is a byte.</summary>
/// <param name="Sequence">0 for none.</param>
internal sealed record RapiFrame(string Name, string[] Fields, int Sequence = 0, bool HasChecksum = true)
{
    public bool IsOk => Name == "OK";

    public bool IsReply => Name is "OK" or "NK";

    /// <summary>Null if it is damaged.</summary>
    /// <param name="line">From its <c>$</c> to before its CR.</param>
    public static RapiFrame? Parse(string line)
    {
        var hasChecksum = line is [.., '^' or '*', _, _];
        var body = hasChecksum ? line[..^3] : line;
        if (hasChecksum && Hex(line[^2..]) != (line[^3] == '^' ? Xor(body) : body.Sum(letter => letter) % 256))
            return null;
        if (body.Split(' ', StringSplitOptions.RemoveEmptyEntries) is not [['$', _, _] name, .. var fields] || body.Contains('^'))
            return null;
        return fields is [.., [':', _, _] id] && Hex(id[1..]) is { } sequence
            ? new(name[1..], fields[..^1], sequence, hasChecksum)
            : new(name[1..], fields, 0, hasChecksum);
    }

    public static int? Hex(string text) =>
        text.Length <= 4 && int.TryParse(text, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;

    /// <summary>Null if there is no such field, or it is no number.</summary>
    public long? Number(int index) => index < Fields.Length
        && long.TryParse(Fields[index], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number) ? number : null;

    public int? Hex(int index) => index < Fields.Length ? Hex(Fields[index]) : null;

    public byte[] ToBytes()
    {
        var body = string.Join(' ', [$"${Name}", .. Fields]) + (Sequence == 0 ? "" : $" :{Sequence:X2}");
        return Encoding.Latin1.GetBytes(HasChecksum ? $"{body}^{Xor(body):X2}\r" : $"{body}\r");
    }

    private static int Xor(string text) => text.Aggregate(0, (sum, letter) => sum ^ letter);
}

/// <summary>Finds the frames in a stream of bytes: a <c>$</c> begins one wherever it stands, and a CR ends it.</summary>
/// <param name="longest">A longer one is dropped.</param>
internal sealed class FrameSplitter(int longest)
{
    private readonly StringBuilder line = new();

    public List<string> Feed(ReadOnlySpan<byte> bytes)
    {
        List<string> frames = [];
        foreach (var letter in bytes)
        {
            if (letter == '\r' && line.Length > 0)
                frames.Add(line.ToString());
            if (letter is (byte)'$' or (byte)'\r' || line.Length == longest)
                line.Clear();
            if (letter == '$' || (line.Length > 0 && letter != '\r'))
                line.Append((char)letter);
        }

        return frames;
    }
}
