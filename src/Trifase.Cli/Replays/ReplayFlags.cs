using System.CommandLine;
using System.Globalization;
using NodaTime;
using Trifase.Core;
using Trifase.Core.Tables;
using Trifase.Scheduling.Replays;

namespace Trifase.Cli.Replays;

/// <summary>The flags of <c>trifase replay</c>, checked.</summary>
internal sealed class ReplayFlags(ParseResult parsed)
{
    private static readonly Option<string> SiteFlag = new("--site") { Description = "The site document, as JSON.", Required = true };
    private static readonly Option<string> SessionsFlag =
        new("--sessions") { Description = "The sessions, as CSV or XLSX.", Required = true };
    private static readonly Option<string> PolicyFlag = Text("--policy", "uncontrolled|queue|fair|smart", "Only this one. All by default.");
    private static readonly Option<string> KnowsFlag =
        Text("--knows", "nothing|stated|actual", "What drivers say on arrival. Default: stated.");
    private static readonly Option<string> ScheduleFlag =
        Text("--schedule", "file", "Write every offer of the policy, or of the site's own, as CSV.");
    private static readonly Option<string> ReportFlag = Text("--report", "file", "Write a page with charts, as HTML.");
    private static readonly Option<string> SweepFlag =
        Text("--sweep", "percent", "Find the smallest supply that meets so much of the demand.");
    private static readonly Option<string> CircuitFlag = Text("--circuit", "id", "The circuit to sweep. Default: the topmost.");
    private static readonly Option<bool> JsonFlag = new("--json") { Description = "Print the result as JSON." };
    private static readonly Option<bool> AnyOutletFlag =
        new("--any-outlet") { Description = "Each car takes a free outlet, whatever its station." };
    private static readonly Option<string> ZoneFlag =
        Text("--time-zone", "zone", "Of the sessions' times that name none. Default: the site's.");
    private static readonly Option<string> OrderFlag = Text("--date-order", "dmy|mdy", "Where the dates leave it open.");
    private static readonly Option<string> DecimalFlag = Text("--decimal-mark", "point|comma", "Where the numbers leave it open.");
    private static readonly Option<string> EncodingFlag = Text("--encoding", "name", "Of files that are neither Unicode nor Windows-1252.");
    private static readonly Option<string> SheetFlag = Text("--sheet", "name", "Of a workbook that has several.");

    private static readonly Option<string[]> ColumnsFlag = new("--columns")
    {
        HelpName = "name=title,...",
        Description = $"The file's titles of: {string.Join(", ", SessionColumns.All.Select(column => column.Name))}.",
    };

    public static IReadOnlyList<Option> All { get; } =
    [
        SiteFlag, SessionsFlag, PolicyFlag, KnowsFlag, ScheduleFlag, ReportFlag, SweepFlag, CircuitFlag, JsonFlag, AnyOutletFlag,
        ColumnsFlag, ZoneFlag, OrderFlag, DecimalFlag, EncodingFlag, SheetFlag,
    ];

    public string Site => parsed.GetRequiredValue(SiteFlag);

    public string Sessions => parsed.GetRequiredValue(SessionsFlag);

    public string? Policy => parsed.GetValue(PolicyFlag);

    public Knowledge Knows => Choice<Knowledge>(KnowsFlag) ?? Knowledge.Stated;

    public string? Schedule => Output(ScheduleFlag);

    public string? Report => Output(ReportFlag);

    public string? Circuit => parsed.GetValue(CircuitFlag);

    public bool IsJson => parsed.GetValue(JsonFlag);

    public bool AnyOutlet => parsed.GetValue(AnyOutletFlag);

    /// <summary>From 0 to 1.</summary>
    public double? SweepShare => parsed.GetValue(SweepFlag) is not { } text ? null
        : double.TryParse(text.TrimEnd('%', ' ').Replace(',', '.'), CultureInfo.InvariantCulture, out var percent)
            && percent is > 1 and <= 100
            ? percent / 100
        : throw ProblemException.Invalid($"--sweep takes a percentage above 1, such as 95, not '{text}'.");

    public DateTimeZone? Zone => parsed.GetValue(ZoneFlag) is not { } zone ? null
        : DateTimeZoneProviders.Tzdb.GetZoneOrNull(zone)
            ?? throw ProblemException.Invalid($"--time-zone '{zone}' is not an IANA zone, such as America/Montevideo or Europe/Madrid.");

    public TableOptions Table => new()
    {
        Columns = TableOptions.ParseColumns(parsed.GetValue(ColumnsFlag) ?? []),
        Encoding = parsed.GetValue(EncodingFlag),
        Sheet = parsed.GetValue(SheetFlag),
        DateOrder = Choice<DateOrder>(OrderFlag),
        DecimalMark = Choice<DecimalMark>(DecimalFlag),
    };

    /// <summary>The table reader's advice, in terms of these flags.</summary>
    public static string WithFlags(string message) => message
        .Replace("Name the date order.", "Say --date-order dmy or mdy.")
        .Replace("Name the decimal mark.", "Say --decimal-mark point or comma.")
        .Replace("name the encoding.", "name the --encoding.")
        .Replace("name the sheet to", "name the --sheet to");

    private static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    private T? Choice<T>(Option<string> flag) where T : struct, Enum => parsed.GetValue(flag) is not { } text ? null
        : Enum.GetNames<T>().Contains(text, StringComparer.OrdinalIgnoreCase) ? Enum.Parse<T>(text, ignoreCase: true)
        : throw ProblemException.Invalid($"{flag.Name} must be one of {flag.HelpName!.Replace("|", ", ")}, not '{text}'.");

    /// <summary>Checked before the replay, which may take minutes.</summary>
    private string? Output(Option<string> flag)
    {
        if (parsed.GetValue(flag) is not { } file)
            return null;

        var path = Path.GetFullPath(file.Length > 0 ? file : ".");
        return Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(path))
                ? throw ProblemException.Invalid($"{flag.Name} must name a file in a folder that exists, not '{file}'.")
            : new[] { Site, Sessions }.Any(input => input.Length > 0 && Path.GetFullPath(input) == path)
                ? throw ProblemException.Invalid($"{flag.Name} would overwrite '{file}'.")
            : path;
    }
}
