using System.CommandLine;
using Trifase.Core;
using Trifase.Gateway.Transport;

namespace Trifase.Cli.Serve;

/// <summary>The settings of TLS, be it the server's own or a proxy's.</summary>
internal static class TransportSettings
{
    public static Option[] Flags { get; } =
    [
        Settings.ListFlag(
            "--tls-certificate", "FILE", "A certificate and its chain for https addresses, in PEM; one ECDSA, one RSA, or both"),
        Settings.ListFlag("--tls-key", "FILE", "The key of each, in the same order, unless it is in the same file"),
        Settings.Flag("--tls-suites", "modern|legacy", "Legacy adds OCPP's two suites without forward secrecy [default: modern]"),
        Settings.ListFlag("--trusted-proxies", "CIDR", "A range of reverse proxies whose X-Forwarded headers are believed"),
        Settings.Flag("--client-certificate-header", "NAME", "The header in which they pass a station's certificate on [default: none]"),
    ];

    /// <summary>Null without a certificate.</summary>
    public static TlsOptions? ReadTls(this Settings settings)
    {
        var (files, keys) = (settings.List("tls-certificate"), settings.List("tls-key"));
        if (keys is not [] && keys.Length != files.Length)
            throw ProblemException.Invalid("Give one tls-key for each tls-certificate, or none.");

        var isLegacy = settings.Text("tls-suites") switch
        {
            null or "modern" => false,
            "legacy" => true,
            _ => throw ProblemException.Invalid("tls-suites must be modern or legacy."),
        };
        return files is [] ? null : new(
            [.. files.Zip(keys is [] ? files : keys, (file, key) =>
                new ServerCertificate(file, key, TimeProvider.System, Console.Error.WriteLine))],
            isLegacy);
    }

    public static TrustedProxies ReadProxies(this Settings settings) =>
        (settings.Ranges("trusted-proxies"), settings.Text("client-certificate-header")) is var (ranges, header)
            && (header is null || ranges is not [])
            ? new(ranges, header)
            : throw ProblemException.Invalid("client-certificate-header has no use without trusted-proxies.");
}
