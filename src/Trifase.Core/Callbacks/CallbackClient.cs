using System.Net;
using System.Net.Sockets;

namespace Trifase.Core.Callbacks;

/// <summary>
/// For every call to an address that the server was given. It connects to the very address that it checked, so a name cannot change
/// in between, and it follows no redirect.
/// </summary>
public sealed class CallbackClient : IDisposable
{
    private readonly CallbackRanges ranges;

    public CallbackClient(ServerOptions options)
    {
        ranges = new(options.AllowedCallbacks);
        Http = new(new SocketsHttpHandler
        {
            ConnectCallback = ConnectAsync,
            AllowAutoRedirect = false,
            UseProxy = false,
            UseCookies = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        })
        {
            Timeout = Timeout.InfiniteTimeSpan,
        };
    }

    /// <summary>It has no timeout of its own.</summary>
    public HttpClient Http { get; }

    public void Dispose() => Http.Dispose();

    private async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken cancellation)
    {
        var (host, port) = (context.DnsEndPoint.Host, context.DnsEndPoint.Port);
        var found = IPAddress.TryParse(host, out var literal) ? [literal] : await Dns.GetHostAddressesAsync(host, cancellation);
        if (Array.FindAll(found, ranges.Allow) is not [_, ..] allowed)
            throw new IOException("The address is not public, and no --allow-callbacks covers it.");

        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(allowed, port, cancellation);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
