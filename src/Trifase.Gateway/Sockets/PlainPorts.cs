using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Trifase.Gateway.Sockets;

/// <summary>
/// Has Kestrel listen on the ports without TLS in such a way that a <see cref="SocketWire"/> can take a connection over. Under TLS that
/// way would hide a client's departure: its goodbye would lie unread, and Kestrel would never read on to the end.
/// </summary>
/// <param name="urls">In the order in which Kestrel binds them, which tells those with port 0 apart.</param>
internal sealed class PlainPorts(IEnumerable<Uri> urls, IOptionsFactory<SocketTransportOptions> options, ILoggerFactory loggers)
    : IConnectionListenerFactory, IConnectionListenerFactorySelector
{
    private readonly List<Uri> listed = [.. urls];
    private readonly ConcurrentDictionary<int, bool> bound = [];

    public bool Has(int port) => bound.ContainsKey(port);

    public bool CanBind(EndPoint endpoint) => endpoint is IPEndPoint;

    public async ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        var url = listed.Find(one => one.Port == ((IPEndPoint)endpoint).Port);
        if (url is { Port: 0 })
            listed.Remove(url);

        // Another address may have TLS on the same port.
        var isPlain = url is { Scheme: "http" } && (url.Port == 0 || !listed.Exists(one => one.Port == url.Port && one.Scheme != "http"));

        // Kestrel has no way to hand a socket over. But with these it stops reading for as long as its last read has not been looked
        // at, and has sent its answer to an upgrade by the time that the upgrade returns.
        var sockets = options.Create(Options.DefaultName);
        if (isPlain)
            (sockets.MaxReadBufferSize, sockets.UnsafePreferInlineScheduling) = (1, true);

        var listener = await new SocketTransportFactory(Options.Create(sockets), loggers).BindAsync(endpoint, cancellationToken);
        if (isPlain)
            bound[((IPEndPoint)listener.EndPoint).Port] = true;
        return listener;
    }
}
