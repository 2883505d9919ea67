using System.Globalization;
using System.Text;
using Trifase.Core;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace Trifase.Cli.Simulate.Scenarios;

/// <summary>
/// A part of a YAML or JSON file. Every value is text until it is asked for as something else, so a card keeps its zeros.
/// </summary>
/// <param name="name">What a message calls it.</param>
internal sealed class Node(YamlNode yaml, string file, string name)
{
    private const int MostBytes = 4 << 20, MostDepth = 20;

    public string Source => $"{file}:{yaml.Start.Line}";

    public bool IsMap => yaml is YamlMappingNode;

    public bool IsEmpty => yaml is YamlScalarNode { Style: ScalarStyle.Plain, Value: "" or "~" or "null" };

    public string Text => yaml is YamlScalarNode { Value: { } text } ? text : throw Wrong("one value");

    public bool Flag => bool.TryParse(Text, out var flag) ? flag : throw Wrong("true or false");

    public TimeSpan Duration =>
        Durations.Parse(Text) is { TotalDays: <= 30 } time ? time : throw Wrong("a time of up to 30 days, such as 90s, 20m or 1h30m");

    public IReadOnlyList<Node> Items => yaml is YamlSequenceNode { Children.Count: > 0 } list
        ? [.. list.Select(item => new Node(item, file, $"an item of {name}"))]
        : throw Wrong("a list with at least one item");

    public static Node Load(string file)
    {
        try
        {
            using var stream = File.OpenRead(file);
            var bytes = new byte[MostBytes + 1];
            var length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            if (length > MostBytes)
                throw ProblemException.Invalid($"{file} is larger than {MostBytes >> 20} MiB.");

            var text = new StreamReader(new MemoryStream(bytes, 0, length), new UTF8Encoding(false, throwOnInvalidBytes: true)).ReadToEnd();
            return text.Contains('\0') ? throw new DecoderFallbackException() : new(Parse(text, file), file, "The scenario");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw ProblemException.Invalid($"The scenario cannot be read: {error.Message}");
        }
        catch (DecoderFallbackException)
        {
            throw ProblemException.Invalid($"{file} is not UTF-8 text. Save it as UTF-8.");
        }
    }

    /// <param name="known">With none, any name will do.</param>
    public Dictionary<string, Node> Fields(params string[] known)
    {
        var fields = new Dictionary<string, Node>();
        foreach (var (key, value) in yaml as YamlMappingNode ?? throw Wrong("names with values"))
        {
            var field = new Node(key, file, "A name");
            if (known.Length > 0 && !known.Contains(field.Text))
                throw field.Problem($"'{field.Text}' is not known here. There is: {string.Join(", ", known)}.");
            fields[field.Text] = new(value, file, field.Text);
        }

        return fields;
    }

    public double Number(double least, double most) =>
        double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw Wrong(FormattableString.Invariant($"a number from {least} to {most}"));

    public int Whole(int least, int most) =>
        Number(least, most) is var number && double.IsInteger(number) ? (int)number : throw Wrong("a whole number");

    public T Choice<T>(IEnumerable<T> choices, Func<T, string> nameOf)
    {
        var all = choices.ToList();
        var index = all.FindIndex(choice => nameOf(choice).Equals(Text.Trim(), StringComparison.OrdinalIgnoreCase));
        return index >= 0 ? all[index] : throw Wrong($"one of {string.Join(", ", all.Select(nameOf))}");
    }

    public ProblemException Problem(string text) => ProblemException.Invalid($"{Source}: {text}");

    private static YamlNode Parse(string text, string file)
    {
        var (parser, documents) = (new Parser(new StringReader(text)), new YamlStream());
        try
        {
            // Loading recurses, so the depth is checked first.
            for (var depth = 0; parser.MoveNext();)
            {
                if ((depth += parser.Current!.NestingIncrease) > MostDepth)
                    throw new YamlException(parser.Current.Start, parser.Current.End, "It is nested too deeply.");
            }

            documents.Load(new StringReader(text));
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            var line = error is YamlException { End: var end } ? end.Line : parser.Current?.End.Line ?? 1;
            throw ProblemException.Invalid($"{file}:{line}: This is not valid YAML or JSON. {error.Message}");
        }

        return documents.Documents is [var only]
            ? only.RootNode
            : throw ProblemException.Invalid($"{file} must hold exactly one scenario.");
    }

    private ProblemException Wrong(string wanted) =>
        Problem($"{name} takes {wanted}"
            + (yaml is YamlScalarNode { Value: { } text } ? $", not '{text[..Math.Min(60, text.Length)]}'." : "."));
}
