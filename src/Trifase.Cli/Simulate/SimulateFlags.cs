using System.CommandLine;
using System.Globalization;
using Trifase.ChargePoint.Link;
using Trifase.Core;
using Trifase.Ocpp;

namespace Trifase.Cli.Simulate;

/// <summary>The command line of <c>trifase simulate</c>, checked.</summary>
internal sealed class SimulateFlags(ParseResult parsed)
{
    public const double MostSpeed = 1_000_000;

    private static readonly Option<string> UrlFlag = new("--url")
    {
        HelpName = "BASE",
        Description = "The server's URL without the station's identity, such as ws://127.0.0.1:8080/ocpp",
        Required = true,
    };

    private static readonly Option<string[]> SetFlag = new("--set")
    {
        HelpName = "KEY=VALUE",
        Description = "A setting of the chargers, such as MeterValueSampleInterval=10. Repeatable",
    };

    private static readonly Option<bool> PlainFlag = new("--plain") { Description = "Print lines in place of the live table" };
    private static readonly Option<bool> JsonFlag = new("--json") { Description = "Print only the result, as JSON" };

    public static IReadOnlyList<Option> All { get; } =
    [
        UrlFlag,
        Settings.Flag("--stations", "N", "How many [default: 1]"),
        Settings.Flag("--prefix", "P", "They are named P1 to PN [default: SIM]"),
        Settings.Flag("--protocol", string.Join('|', StationPlan.Protocols), "[default: ocpp1.6]"),
        Settings.Flag("--model", string.Join('|', StationPlan.Models), "[default: ac]"),
        Settings.Flag("--phases", "1|3", "Of an ac station [default: 3]"),
        Settings.Flag("--amps", "A", "Of an ac station [default: 32]"),
        Settings.Flag("--token", "T", "The drivers' card, or the buses' MAC address [default: CARD1]"),
        Settings.Flag("--sessions", "N", "For each station, before it ends; 0 stays connected and idle [default: 1]"),
        Settings.Flag("--speed", "X", "Times the real speed [default: 1]"),
        Settings.Flag("--scenario", "FILE", "Stations and their steps, in YAML or JSON"),
        Settings.Flag("--password", "TEXT", "For Basic authentication [default: TRIFASE_STATION_PASSWORD]"),
        Settings.Flag("--ca", "FILE", "For wss: trust these certificates, in place of the system's"),
        SetFlag,
        Settings.Flag("--data", "DIR", "Keep the stations' meters, settings and queues here between runs"),
        Settings.Flag("--wait", "TIME", "How long to keep trying if they are not let in [default: 10s; none after a refusal]"),
        PlainFlag,
        JsonFlag,
    ];

    public Uri Url => Uri.TryCreate(Text("--url"), UriKind.Absolute, out var url) && url is { Scheme: "ws" or "wss", Host.Length: > 0 }
        ? url.UserInfo.Length == 0 ? url : throw ProblemException.Invalid("--url takes no user or password. Use --password.")
        : throw ProblemException.Invalid("--url must be a ws:// or wss:// address, such as ws://127.0.0.1:8080/ocpp.");

    public string? Token => Text("--token");

    public int Sessions => Whole("--sessions", 0, 1_000_000) ?? 1;

    public string? Scenario => Text("--scenario");

    public string? DataFolder => Text("--data");

    public bool IsJson => parsed.GetValue(JsonFlag);

    public bool IsLive => !IsJson && !parsed.GetValue(PlainFlag) && !Console.IsOutputRedirected && !Console.IsInputRedirected
        && Environment.GetEnvironmentVariable("TERM") != "dumb";

    public double? Speed => Text("--speed") is not { } text ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var speed) && speed is >= 0.01 and <= MostSpeed
            ? speed
        : throw Wrong("--speed", $"a number from 0.01 to {MostSpeed}");

    public TimeSpan? Wait => Text("--wait") is { } text ? Durations.Parse(text) ?? throw Wrong("--wait", "a time such as 30s or 5m") : null;

    public ServerTrust Trust
    {
        get
        {
            try
            {
                return Text("--ca") is { } file ? ServerTrust.FromFile(file) : ServerTrust.System;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw ProblemException.Invalid($"--ca: {error.Message}");
            }
        }
    }

    public IEnumerable<string> Identities => Enumerable.Range(1, Whole("--stations", 1, 100_000) ?? 1)
        .Select(number => $"{parsed.GetValue<string>("--prefix") ?? "SIM"}{number}");

    /// <summary>What holds for every station, unless a scenario says otherwise.</summary>
    public StationPlan Template => new("")
    {
        Model = Choice("--model", StationPlan.Models) ?? StationPlan.Ac,
        Protocol = OcppVersion.Find(Choice("--protocol", [.. StationPlan.Protocols.Select(version => version.Subprotocol)]))
            ?? OcppVersion.V16,
        Phases = Choice("--phases", ["1", "3"]) == "1" ? 1 : 3,
        Amps = Whole("--amps", StationPlan.LeastAmps, StationPlan.MostAmps) ?? 32,
        Password = Text("--password") ?? Environment.GetEnvironmentVariable("TRIFASE_STATION_PASSWORD"),
        Settings = (parsed.GetValue(SetFlag) ?? [])
            .Select(pair => pair.Split('=', 2) is [var key, var value]
                ? (key, value)
                : throw ProblemException.Invalid("--set takes KEY=VALUE."))
            .Reverse().DistinctBy(pair => pair.key).ToDictionary(),
    };

    private string? Text(string flag) => parsed.GetValue<string>(flag) is "" ? throw Wrong(flag, "a value") : parsed.GetValue<string>(flag);

    private int? Whole(string flag, int least, int most) => Text(flag) is not { } text ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most ? number
        : throw Wrong(flag, $"a whole number from {least} to {most}");

    private string? Choice(string flag, string[] choices) => Text(flag) is not { } text ? null
        : Array.Find(choices, choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw Wrong(flag, string.Join(" or ", choices));

    private ProblemException Wrong(string flag, string wanted) =>
        ProblemException.Invalid($"{flag} takes {wanted}, not '{parsed.GetValue<string>(flag)}'.");
}
