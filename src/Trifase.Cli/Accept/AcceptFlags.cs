using System.CommandLine;
using System.Globalization;
using System.Net;
using Trifase.Acceptance;
using Trifase.Acceptance.Results;
using Trifase.Acceptance.Serving;
using Trifase.Cli.Simulate;
using Trifase.Core;
using Trifase.Core.Acceptance;
using Trifase.Gateway.Transport;
using Trifase.Web.Ui;

namespace Trifase.Cli.Accept;

/// <summary>The command line of <c>trifase accept</c>, checked.</summary>
internal sealed class AcceptFlags(ParseResult parsed)
{
    private static readonly Option<bool> UnattendedFlag = new("--unattended") { Description = "Run what needs nobody, and skip the rest" };
    private static readonly Option<bool> ReportFlag = new("--report") { Description = "With --resume: only write the reports anew" };
    private static readonly Option<bool> JsonFlag = new("--json") { Description = "Print only the result, as JSON" };
    private static readonly Option<string[]> CardFlag = Settings.ListFlag(
        "--card", "TAG", "A card or a bus's address; otherwise it is learnt");
    private static readonly Option<string[]> CertificateFlag = Settings.ListFlag("--tls-certificate", "FILE", "For wss, in PEM");
    private static readonly Option<string[]> KeyFlag = Settings.ListFlag("--tls-key", "FILE", "Its key, unless that is in the same file");

    public static IReadOnlyList<Option> All { get; } =
    [
        Settings.Flag("--listen", "URL", "Such as ws://0.0.0.0:9000/ocpp. The charger connects to URL/ID"),
        Settings.Flag("--station", "ID", "The charger's identity"),
        Settings.Flag("--plan", "ocpp16|bus", "[default: ocpp16]"),
        UnattendedFlag,
        Settings.Flag("--only", "1,3,14-19", "Tests' numbers and extras' names [default: all that have not passed]"),
        Settings.Flag("--resume", "DIR", "Go on with the run in this folder"),
        ReportFlag,
        Settings.Flag("--out", "DIR", "For the results and reports [default: a new folder in trifase-data/acceptance]"),
        Settings.Flag("--language", string.Join('|', Language.All.Keys), "Of the instructions and reports [default: the system's]"),
        Settings.Flag("--firmware", "FILE|URL", "What test 10 installs"),
        Settings.Flag("--declared", "FILE", "The maker's declaration sheet, in CSV or XLSX"),
        CardFlag,
        Settings.Flag("--password", "TEXT", "That the charger must log in with [default: any or none]"),
        CertificateFlag,
        KeyFlag,
        Settings.Flag("--wait", "TIME", "For the charger to connect [default: 10m; unattended 1m]"),
        Settings.Flag("--interval", "TIME", "Of readings and heartbeats under test [default: 5s and 10s]"),
        Settings.Flag("--patience", "X", "Times the usual deadlines, for a slow charger [default: 1]"),
        Settings.Flag("--issuer", "NAME", "Who tests, for the reports and the certificate"),
        Settings.Flag("--signing-key", "FILE", "For the certificate; made if it is missing [default: trifase-data/acceptance.key]"),
        Settings.Flag("--rehearse", string.Join('|', StationPlan.Models), "Test a simulated charger, with a script in the person's place"),
        JsonFlag,
    ];

    public bool IsUnattended => parsed.GetValue(UnattendedFlag);

    public bool IsJson => parsed.GetValue(JsonFlag);

    public bool OnlyReports => parsed.GetValue(ReportFlag)
        && (Resume is not null && Text("--declared") is null
            ? true
            : throw ProblemException.Invalid("--report needs the run's folder in --resume, and changes nothing in it."));

    public string? Resume => Text("--resume");

    public string? Out => Text("--out") is { } folder && Resume is not null
        ? throw ProblemException.Invalid($"--resume goes on in its own folder, and not in '{folder}'. Leave --out out.")
        : Text("--out");

    public string? Station => Text("--station") ?? (Rehearsal is null || Resume is not null ? null : "REHEARSAL");

    public TestPlan? Plan => Choice("--plan", ["ocpp16", "bus"]) is { } plan ? Enum.Parse<TestPlan>(plan, ignoreCase: true) : null;

    public string? Rehearsal => Choice("--rehearse", StationPlan.Models);

    public string ReaderLanguage => Choice("--language", [.. Language.All.Keys])
        ?? (CultureInfo.CurrentUICulture.TwoLetterISOLanguageName is var own && Language.All.ContainsKey(own) ? own : "en");

    public string[] Cards => RunChecks.Cards(parsed.GetValue(CardFlag), "--card");

    public Dictionary<string, bool>? Declared => Text("--declared") is { } file ? UserFile.Read(file, DeclarationFile.Read) : null;

    public string? Issuer => Text("--issuer");

    public string SigningKey => Text("--signing-key") ?? Path.Combine(RunFolder.Data, "acceptance.key");

    public string? Password => Text("--password");

    /// <summary>Http and https stand for ws and wss.</summary>
    public Uri Listen => Uri.TryCreate(
            (Text("--listen") ?? (Rehearsal is null ? "" : "ws://127.0.0.1:0")).Replace("://*", "://0.0.0.0"), UriKind.Absolute,
            out var url)
        && url is { Scheme: "ws" or "wss" or "http" or "https", UserInfo: "", Query: "" } && AddressOf(url) is not null
            ? new UriBuilder(url) { Scheme = url.Scheme.Replace("http", "ws"), Port = url.Port }.Uri
            : throw ProblemException.Invalid(
                "--listen takes a ws or wss address with an IP address of this machine, such as ws://0.0.0.0:9000/ocpp.");

    public AcceptanceOptions ToOptions(TestPlan plan) => new()
    {
        Only = Text("--only") is { } only
            ? RunChecks.Tests(only.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries), plan, "--only")
                ?? throw Wrong("--only", "tests' numbers")
            : null,
        Firmware = ReadFirmware(),
        Interval = RunChecks.Interval((int?)Time("--interval")?.TotalSeconds, "--interval, in seconds,"),
        Patience = RunChecks.Patience(
            Text("--patience") is not { } text ? null
            : double.TryParse(text, CultureInfo.InvariantCulture, out var times) ? times
            : throw Wrong("--patience", "a number"),
            "--patience"),
        WaitForCharger = Time("--wait") ?? TimeSpan.FromMinutes(IsUnattended ? 1 : 10),
    };

    public ListenerOptions ToListenerOptions(string station)
    {
        var (url, files, keys) = (Listen, parsed.GetValue(CertificateFlag) ?? [], parsed.GetValue(KeyFlag) ?? []);
        if (url.Scheme == "wss" == files is [] || (keys.Length > 0 && keys.Length != files.Length))
            throw ProblemException.Invalid(
                "A wss address needs --tls-certificate, with one --tls-key for each or none; a ws address takes neither.");

        // With all four suites, so that any charger gets far enough to show what it offers.
        var tls = files is [] ? null : new TlsOptions(
            [.. files.Zip(keys is [] ? files : keys, (file, key) => new ServerCertificate(file, key, TimeProvider.System, _ => { }))],
            AllowsLegacySuites: true);
        return new(new(AddressOf(url)!, url.Port), Uri.UnescapeDataString(url.AbsolutePath), station)
        {
            Password = Password,
            Tls = tls is null ? null : tls.ApplyTo,
        };
    }

    private static IPAddress? AddressOf(Uri url) =>
        url.Host == "localhost" ? IPAddress.Loopback : IPAddress.TryParse(url.IdnHost, out var address) ? address : null;

    private Firmware? ReadFirmware()
    {
        if (Text("--firmware") is not { } given)
            return Rehearsal is null ? null : new("rehearsal.bin", () => new MemoryStream("version 1.1\n"u8.ToArray()));
        if (given.Contains("://", StringComparison.Ordinal))
            return new(Uri.TryCreate(given, UriKind.Absolute, out var url) ? url.AbsoluteUri : throw Wrong("--firmware", "a file or a URL"),
                Open: null);
        UserFile.Open(given, file => file.Length > 0 ? file.Length : throw ProblemException.Invalid("The file is empty."));
        return new(Path.GetFileName(given), () => File.OpenRead(given));
    }

    private string? Text(string flag) => parsed.GetValue<string>(flag) is "" ? throw Wrong(flag, "a value") : parsed.GetValue<string>(flag);

    private TimeSpan? Time(string flag) => Text(flag) is not { } text ? null
        : Durations.Parse(text) is { TotalDays: <= 7 } time ? time
        : throw Wrong(flag, "a time such as 30s or 5m");

    private string? Choice(string flag, string[] choices) => Text(flag) is not { } text ? null
        : Array.Find(choices, choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw Wrong(flag, string.Join(" or ", choices));

    private ProblemException Wrong(string flag, string wanted) =>
        ProblemException.Invalid($"{flag} takes {wanted}, not '{parsed.GetValue<string>(flag)}'.");
}
