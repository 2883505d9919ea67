using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text;
using Trifase.Core;
using Trifase.Core.Storage;

namespace Trifase.Cli.Serve;

/// <summary>What a person needs to know once the server is up.</summary>
internal static class Banner
{
    public static string Of(
        string[] urls, DatabaseAddress database, ServerOptions options, string? demo, string? firstKey, string? setupCode)
    {
        List<Uri> reachable = options.PublicUrl is { } given ? [given] : [.. urls.Select(url => new Uri(url)).SelectMany(Reachable)];
        var text = new StringBuilder("Trifase is running.\n\n");
        void Line(string label, string value) => text.Append("  ").Append(label.PadRight(12)).Append(value).Append('\n');

        Line("Listening", string.Join("  ", urls));
        Line("Console", setupCode is null ? $"{reachable[0]}" : $"{reachable[0]}setup?code={setupCode}   (creates the administrator)");
        Line("API", $"{reachable[0]}api/v1   (described at {reachable[0]}api/docs)");
        foreach (var (index, uri) in reachable.Index())
            Line(index == 0 ? "Chargers" : "", $"{(uri.Scheme == "https" ? "wss" : "ws")}://{uri.Authority}/ocpp/IDENTITY");
        Line("", "Leave IDENTITY out if the charger appends it by itself.");
        if (options.PublicUrl is null && reachable.TrueForAll(uri => uri.IsLoopback))
            Line("", $"Only this machine can connect. For real chargers, add --urls http://0.0.0.0:{reachable[0].Port}");
        Line("Data", database.ToString());
        if (options.Cluster is { } node)
            Line("Node", $"{node}");
        if (demo is not null)
            Line("Demo", demo);

        if (firstKey is not null)
            text.Append("\nThe administrator's key, which is shown only this once:\n\n  ").Append(firstKey).Append('\n');
        return text.Append('\n').ToString();
    }

    /// <summary>Nobody can type "every interface" into a charger, so that becomes each of this machine's addresses.</summary>
    public static IEnumerable<Uri> Reachable(Uri listening) => listening.Host is not ("0.0.0.0" or "[::]")
        ? [listening]
        : NetworkInterface.GetAllNetworkInterfaces()
            .Where(network => network.OperationalStatus != OperationalStatus.Down)
            .SelectMany(network => network.GetIPProperties().UnicastAddresses.Select(unicast => unicast.Address))
            .Where(address => address.AddressFamily == AddressFamily.InterNetwork && !IPAddress.IsLoopback(address))
            .DefaultIfEmpty(IPAddress.Loopback)
            .Select(address => new UriBuilder(listening) { Host = address.ToString() }.Uri);
}
