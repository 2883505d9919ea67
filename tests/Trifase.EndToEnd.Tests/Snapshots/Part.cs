using System.Text;

namespace Trifase.EndToEnd.Tests.Snapshots;

/// <summary>
/// Something that other programs rely on, such as a route, a field or a flag. It is one line, <c>name: type [trait, trait]</c>, with
/// its own parts indented below. A trait is a promise to the caller or, if it begins with <c>!</c>, a demand on the caller.
/// </summary>
internal sealed record Part(string Name, string Type = "")
{
    /// <summary>The caller must give this input.</summary>
    public const string Required = "!required";

    /// <summary>Whoever implements the type must supply this member.</summary>
    public const string Abstract = "!abstract";

    private const string Indent = "  ";

    public IReadOnlyList<string> Traits { get; init; } = [];

    public IReadOnlyList<Part> Parts { get; init; } = [];

    public static string[] If(bool holds, string trait) => holds ? [trait] : [];

    public static string Write(IEnumerable<Part> parts)
    {
        var text = new StringBuilder();
        Write(parts, "", text);
        return text.ToString();
    }

    public static List<Part> Read(string text) => Read(new Queue<string>(text.Split('\n', StringSplitOptions.RemoveEmptyEntries)), "");

    private static void Write(IEnumerable<Part> parts, string indent, StringBuilder text)
    {
        foreach (var part in parts.OrderBy(part => part.Name, StringComparer.Ordinal))
        {
            text.Append(indent).Append(part.Name).Append(part.Type is "" ? "" : $": {part.Type}");
            text.Append(part.Traits is [] ? "\n" : $" [{string.Join(", ", part.Traits)}]\n");
            Write(part.Parts, indent + Indent, text);
        }
    }

    private static List<Part> Read(Queue<string> lines, string indent)
    {
        var parts = new List<Part>();
        while (lines.TryPeek(out var line) && line.StartsWith(indent, StringComparison.Ordinal))
        {
            var halves = lines.Dequeue().Trim().Split(" [", 2);
            var head = halves[0].Split(": ", 2);
            parts.Add(new(head[0], head is [_, var type] ? type : "")
            {
                Traits = halves is [_, var traits] ? traits[..^1].Split(", ") : [],
                Parts = Read(lines, indent + Indent),
            });
        }

        return parts;
    }
}
