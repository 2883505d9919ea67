using Trifase.ChargePoint.Link;
using Trifase.Ocpp;
using Trifase.Station.Display;

namespace Trifase.Station.Setup;

/// <summary>One board.</summary>
/// <param name="Port">A serial device, or <c>tcp://HOST:PORT</c>.</param>
/// <param name="MaxAmps">What its circuit bears, where that is less than the board is set to.</param>
/// <param name="Volts">Of each phase. A board without a voltmeter is told it.</param>
internal sealed record EvseSettings(string Port, int? MaxAmps = null, int Phases = 1, int? Volts = null);

/// <summary>The file's fields, which the flags override.</summary>
internal sealed record StationSettings
{
    /// <summary>The server's, with the station's identity at its end.</summary>
    public string Url { get; init; } = "";

    public string Protocol { get; init; } = "ocpp1.6";

    public string? Password { get; init; }

    /// <summary>A file of certificates to trust, in place of the system's.</summary>
    public string? Ca { get; init; }

    public string? Certificate { get; init; }

    public string? Key { get; init; }

    public IReadOnlyList<EvseSettings> Evses { get; init; } = [];

    public string Reader { get; init; } = "none";

    public string Language { get; init; } =
        Environment.GetEnvironmentVariable("LANG")?.StartsWith("es", StringComparison.Ordinal) == true ? "es" : "en";

    public string Data { get; init; } = Environment.GetEnvironmentVariable("STATE_DIRECTORY") ?? Path.Combine("trifase-data", "station");

    public bool Sign { get; init; } = true;

    /// <summary>Until a session whose vehicle has left ends by itself. With 0 it never does.</summary>
    public double AbandonedMinutes { get; init; } = 5;

    /// <summary>A program that installs the firmware image whose path it is given.</summary>
    public string? Installer { get; init; }

    /// <summary>OCPP's settings, until the server changes them.</summary>
    public IReadOnlyDictionary<string, string> Ocpp { get; init; } = new Dictionary<string, string>();

    public string Identity() => Uri.UnescapeDataString(new Uri(Url).AbsolutePath.TrimEnd('/').Split('/')[^1]);

    public OcppVersion Version() => OcppVersion.Find(Protocol)!;

    public WebSocketUplink Uplink(ServerTrust trust)
    {
        var url = new Uri(Url);
        var path = url.AbsolutePath.TrimEnd('/');
        return new(new($"{url.Scheme}://{url.Authority}{path[..path.LastIndexOf('/')]}{url.Query}"), Identity(), Password, trust);
    }

    public ServerTrust Trust()
    {
        try
        {
            var trust = Ca is null ? ServerTrust.System : ServerTrust.FromFile(Ca);
            return Certificate is null ? trust : trust.WithClientCertificate(Certificate, Key ?? Certificate);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException(error.Message);
        }
    }

    /// <exception cref="UsageException">It names the first field that is wrong.</exception>
    public StationSettings Checked()
    {
        var url = Uri.TryCreate(Url, UriKind.Absolute, out var parsed) && parsed.Scheme is "ws" or "wss" ? parsed : null;
        (bool Holds, string Otherwise)[] rules =
        [
            (url is not null && Identity().Length > 0,
                "url takes the server's ws or wss address with the station's identity, such as wss://example.org/ocpp/CP1."),
            (url?.UserInfo is null or "", "url takes no user or password. Use password."),
            (Protocol is "ocpp1.6" or "ocpp2.0.1", "protocol takes ocpp1.6 or ocpp2.0.1."),
            (url?.Scheme != "ws" || (Ca ?? Certificate) is null, "ca and certificate need a wss address."),
            (Key is null || Certificate is not null, "key has no use without certificate."),
            (Evses.Count > 0, "Name a board, with --evse or under evses."),
            (Evses.All(evse => evse is not null && Ports.IsValid(evse.Port)),
                "Each board's port is a device such as /dev/ttyUSB0, or tcp://HOST:PORT."),
            (Evses.DistinctBy(evse => evse?.Port).Count() == Evses.Count, "Two boards have the same port."),
            (Evses.All(evse => evse?.MaxAmps is null or (>= 6 and <= 80)), "maxAmps takes 6 to 80."),
            (Evses.All(evse => evse?.Phases is 1 or 3), "phases takes 1 or 3."),
            (Evses.All(evse => evse?.Volts is null or (>= 100 and <= 260)), "volts takes 100 to 260, as each phase has it."),
            (Words.Languages.Contains(Language), $"language takes {string.Join(" or ", Words.Languages)}."),
            (Data.Length > 0, "data takes a folder."),
            (AbandonedMinutes is >= 0 and <= 10_000, "abandonedMinutes takes 0 to 10000."),
            (Ocpp.Values.All(value => value is not null), "Each setting under ocpp needs a value."),
            (Installer is null || File.Exists(Installer), $"installer: there is no file {Installer}."),
        ];
        return Array.Find(rules, rule => !rule.Holds).Otherwise is { } problem ? throw new UsageException(problem) : this;
    }
}
