using System.CommandLine;

namespace Trifase.Station.Setup;

internal static class Flags
{
    private const string UsualFile = "/etc/trifase/station.json";

    private static readonly Option<string> Config =
        Flag("--config", "FILE", $"The settings, which the flags override [default: {UsualFile}]");
    private static readonly Option<string> Url = Flag("--url", "URL", "The server's, ending with the station's identity");
    private static readonly Option<string> Reader = Flag("--reader", "KIND", $"{Readers.CardReaders.Kinds} [default: none]");
    private static readonly Option<string> Data = Flag("--data", "DIR", "For the meters, the queue and the key");
    private static readonly Option<string> Protocol = Flag("--protocol", "ocpp1.6|ocpp2.0.1", "[default: ocpp1.6]");
    private static readonly Option<string> Password =
        Flag("--password", "TEXT", "For Basic authentication [default: TRIFASE_STATION_PASSWORD]");
    private static readonly Option<string> Ca = Flag("--ca", "FILE", "For wss: trust these certificates, in place of the system's");
    private static readonly Option<string> Language = Flag("--language", "en|es", "Of the display [default: the system's]");

    private static readonly Option<string[]> Evse =
        new("--evse") { HelpName = "DEVICE|tcp://HOST:PORT", Description = "A board; repeat it for each connector" };

    public static Option<bool> Json { get; } = new("--json") { Description = "Print the result as JSON" };

    public static IReadOnlyList<Option> All { get; } = [Config, Evse, Url, Reader, Data, Protocol, Password, Ca, Language];

    public static Option<string> Flag(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    /// <summary>They are not checked yet.</summary>
    public static StationSettings Read(ParseResult parsed)
    {
        var file = parsed.GetValue(Config) ?? (File.Exists(UsualFile) ? UsualFile : null);
        var written = file is null ? new() : SettingsFile.Read(file);

        // A board keeps the limits that the file gives its port.
        EvseSettings Board(string port) => written.Evses.FirstOrDefault(evse => evse?.Port == port) ?? new(port);
        return written with
        {
            Url = parsed.GetValue(Url) ?? written.Url,
            Evses = parsed.GetValue(Evse) is [_, ..] ports ? [.. ports.Select(Board)] : written.Evses,
            Reader = parsed.GetValue(Reader) ?? written.Reader,
            Data = parsed.GetValue(Data) ?? written.Data,
            Protocol = parsed.GetValue(Protocol) ?? written.Protocol,
            Password = parsed.GetValue(Password) ?? Environment.GetEnvironmentVariable("TRIFASE_STATION_PASSWORD") ?? written.Password,
            Ca = parsed.GetValue(Ca) ?? written.Ca,
            Language = parsed.GetValue(Language) ?? written.Language,
        };
    }
}
