using System.Text.Json;
using System.Text.RegularExpressions;

namespace Trifase.Web.Ui;

/// <summary>One file of this folder. Its keys are the English of the source, but for the names.</summary>
/// <param name="Names">Of the members of enumerations, as <c>Type.Member</c>.</param>
/// <param name="Texts">Of the pages.</param>
/// <param name="Messages">Of the server: errors, events and reasons. They are stored and sent in English, and recognised here.</param>
public sealed partial record Language(
    string Name, Dictionary<string, string> Names, Dictionary<string, string> Texts, Dictionary<string, string> Messages)
{
    private const int Deepest = 4;

    public static IReadOnlyDictionary<string, Language> All { get; } = Embedded.Files("languages/").OrderBy(file => file.Key)
        .ToDictionary(file => file.Key, file => JsonSerializer.Deserialize<Language>(file.Value, JsonSerializerOptions.Web)!);

    public static Language English => All["en"];

    /// <summary>The words between the gaps, the most telling first.</summary>
    private List<(string[] Words, string Translation)> Patterns => field ??=
    [
        .. Messages.Select(message => (Words: Gap().Split(message.Key), message.Value)).Where(pattern => pattern.Words.Length > 1)
            .OrderByDescending(pattern => pattern.Words.Sum(words => words.Length)),
    ];

    /// <summary>What it does not know stays as it is, and so does whatever stands in quotes.</summary>
    public string Translate(string message, int depth = 0)
    {
        if (Messages.TryGetValue(message, out var whole))
            return whole;

        foreach (var (words, translation) in depth < Deepest ? Patterns : [])
        {
            if (Match(message, words) is not { } values)
                continue;

            var translated = values.Select((value, gap) => words[gap].EndsWith('\'') ? value : Translate(value, depth + 1)).ToList();
            return Gap().Replace(translation, gap => translated[gap.Value[1] - '0']);
        }

        return depth < Deepest && message.Split(": ", 2) is [var subject, var rest]
            ? $"{Translate(subject, depth + 1)}: {Translate(rest, depth + 1)}"
            : message;
    }

    private static List<string>? Match(string message, string[] words)
    {
        var (values, at, end) = (new List<string>(), words[0].Length, message.Length - words[^1].Length);
        if (at > end || !message.StartsWith(words[0], StringComparison.Ordinal) || !message.EndsWith(words[^1], StringComparison.Ordinal))
            return null;

        foreach (var between in words[1..^1])
        {
            if (message.IndexOf(between, at, end - at, StringComparison.Ordinal) is not (>= 0 and var found))
                return null;
            values.Add(message[at..found]);
            at = found + between.Length;
        }

        return [.. values, message[at..end]];
    }

    [GeneratedRegex(@"\{[0-9]\}")]
    private static partial Regex Gap();
}
