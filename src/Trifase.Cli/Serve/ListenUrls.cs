using System.Net;
using System.Net.Sockets;
using Trifase.Core;

namespace Trifase.Cli.Serve;

/// <summary>The addresses to listen at, tried before anything starts: a host that fails halfway buries the cause in its log.</summary>
internal static class ListenUrls
{
    public static string[] Check(string listed, bool hasCertificate)
    {
        var urls = listed.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        foreach (var url in urls.DefaultIfEmpty(""))
        {
            var uri = Parse(url);
            if (uri.Scheme == "https" && !hasCertificate)
                throw ProblemException.Invalid("An https address needs a certificate: set --tls-certificate and --tls-key.");
            TryListening(uri, "--urls");
        }

        return urls;
    }

    public static int? TlsPortOf(string[] urls) => urls.Select(Parse).FirstOrDefault(uri => uri is { Scheme: "https", Port: not 0 })?.Port;

    // Kestrel takes any other host name to mean every interface, which nobody who typed one expects.
    private static Uri Parse(string url) =>
        Uri.TryCreate(url.Replace("://*", "://0.0.0.0").Replace("://+", "://0.0.0.0"), UriKind.Absolute, out var uri)
        && uri is { Scheme: "http" or "https", PathAndQuery: "/" }
        && (uri.HostNameType != UriHostNameType.Dns || uri is { Host: "localhost", Port: not 0 })
            ? uri
            : throw ProblemException.Invalid(
                $"urls has '{url}', but takes an IP address and port, such as http://127.0.0.1:8080 or http://0.0.0.0:8080.");

    public static void TryListening(Uri uri, string flag)
    {
        var address = IPAddress.TryParse(uri.IdnHost, out var parsed) ? parsed : IPAddress.Loopback;
        try
        {
            using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(new IPEndPoint(address, uri.Port));
        }
        catch (SocketException error)
        {
            throw ProblemException.Conflict($"Cannot listen at {uri.Authority}: {error.Message}. Choose another address with {flag}.");
        }
    }
}
