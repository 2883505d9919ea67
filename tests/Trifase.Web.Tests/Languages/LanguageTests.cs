using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Trifase.Web.Tests.Languages;

public partial class LanguageTests
{
    private static readonly string Folder = Path.Combine(Machine.RepositoryRoot, "src/Trifase.Web/Ui/Languages");

    public static MatrixTheoryData<string, string> Sections { get; } =
        new(Directory.GetFiles(Folder, "*.json").Select(file => Path.GetFileNameWithoutExtension(file)).Except(["en"]),
            ["names", "texts", "messages"]);

    [Theory]
    [MemberData(nameof(Sections))]
    public void A_language_has_every_text_and_no_other(string language, string section)
    {
        var own = Read(language, section);
        var wanted = (section == "names" ? Read("en", section).Keys
            : section == "texts" ? SourceTexts.OfPages() : SourceTexts.OfServer()).ToList();

        string[] faults =
        [
            .. wanted.Except(own.Keys).Select(text => $"Missing: {text}"),
            .. own.Keys.Except(wanted).Select(text => $"Unused: {text}"),
            .. own.Where(text => text.Value.Length == 0 || !Gaps(text.Key).SetEquals(Gaps(text.Value)))
                .Select(text => $"Other gaps: {text.Key}"),
        ];

        Assert.True(faults is [], $"In \"{section}\" of {language}.json:\n{string.Join('\n', faults)}");
    }

    [Fact]
    public void An_enumeration_that_has_names_has_them_all()
    {
        var names = Read("en", "names").Keys;

        var members = SourceTexts.Enumerations().Where(type => names.Any(name => name.StartsWith($"{type.Key}.", StringComparison.Ordinal)))
            .SelectMany(type => type.Value.Select(member => $"{type.Key}.{member}")).ToList();

        Assert.Contains("StationState.Offline", members);
        Assert.Empty(members.Except(names));
    }

    private static Dictionary<string, string> Read(string language, string section) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, $"{language}.json")))![section]!.AsObject()
            .ToDictionary(text => text.Key, text => (string)text.Value!);

    private static HashSet<string> Gaps(string text) => [.. Gap().Matches(text).Select(gap => gap.Value)];

    [GeneratedRegex(@"\{[0-9]\}")]
    private static partial Regex Gap();
}
