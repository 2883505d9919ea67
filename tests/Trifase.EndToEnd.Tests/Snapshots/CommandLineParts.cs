using System.Text.RegularExpressions;

namespace Trifase.EndToEnd.Tests.Snapshots;

/// <summary>A program's commands, arguments and flags, as its help tells them.</summary>
internal static partial class CommandLineParts
{
    public static async Task<List<Part>> OfAsync(string program, params string[] command)
    {
        var help = await Machine.SucceedAsync(program, [.. command, "--help"]);
        List<Part> parts = [Of(string.Join(' ', [Path.GetFileName(program), .. command]), help)];
        foreach (var row in Section(help, "Commands"))
            parts.AddRange(await OfAsync(program, [.. command, row.Split(' ', ',')[0]]));
        return parts;
    }

    public static Part Of(string command, string help) =>
        new(command) { Parts = [.. Arguments(help), .. Section(help, "Options").SelectMany(Flags)] };

    private static IEnumerable<Part> Arguments(string help)
    {
        var usages = Usage().Matches(Section(help, "Usage").Single());
        return Section(help, "Arguments").Select((row, index) => Valued(
            $"argument {index + 1}", row.Split('<', '>')[1], row, isRequired: !usages[index].Value.StartsWith('[')));
    }

    private static IEnumerable<Part> Flags(string row)
    {
        var flag = Flag().Match(row);
        Assert.True(flag.Success, $"This line of the help is not understood: {row}");
        var names = flag.Groups["name"].Captures.Select(name => name.Value).ToList();
        return names.Contains("--help")
            ? []
            : names.Select(name => Valued(name, flag.Groups["value"].Value, row, flag.Groups["required"].Success));
    }

    private static Part Valued(string name, string value, string row, bool isRequired)
    {
        var choices = value.Contains('|') ? value.Split('|') : [];
        var usual = Default().Match(row);
        return new(name, value is "" ? "switch" : choices is [] ? value.ToUpperInvariant() : "choice")
        {
            Traits =
            [
                .. Part.If(isRequired, Part.Required),
                .. choices.Select(choice => $"'{choice}'"),
                .. Part.If(usual.Success, $"default {usual.Groups[1]}"),
                .. Part.If(row.Contains("repeat", StringComparison.OrdinalIgnoreCase), "repeatable"),
            ],
        };
    }

    private static IEnumerable<string> Section(string help, string title) =>
        help.Split('\n').SkipWhile(line => line != $"{title}:").Skip(1).TakeWhile(line => line != "").Select(line => line.Trim());

    [GeneratedRegex(@"\[?<[^>]+>")]
    private static partial Regex Usage();

    [GeneratedRegex(@"^((?<name>-[^\s,]+)(, )?)+( <(?<value>[^>]+)>)?(?<required> \(REQUIRED\))?(  |$)")]
    private static partial Regex Flag();

    // A default of several words is prose, which may be reworded.
    [GeneratedRegex(@"(?:\[default|Default): (\S+)(?:\]|\.$)")]
    private static partial Regex Default();
}
