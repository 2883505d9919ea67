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
        var sockets = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = options.CallbackProxy is not null,
            UseCookies = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        };
        if (options.CallbackProxy is { } proxy)
            sockets.Proxy = new WebProxy(
                proxy.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped))
            { Credentials = LoginOf(proxy) };
        else
            sockets.ConnectCallback = ConnectAsync;
        Http = new(sockets.UseProxy ? new ByAddress(this, sockets) : sockets) { Timeout = Timeout.InfiniteTimeSpan };
    }

    /// <summary>It has no timeout of its own.</summary>
    public HttpClient Http { get; }

    public void Dispose() => Http.Dispose();

    private static NetworkCredential? LoginOf(Uri proxy) =>
        proxy.UserInfo.Split(':', 2) is [var user, var password]
            ? new(Uri.UnescapeDataString(user), Uri.UnescapeDataString(password))
            : null;

    /// <summary>Only an address that is written out can be judged now. A name is judged at each call.</summary>
    internal string RequireAllowed(string url, string field) =>
        new Uri(url) is var parsed && (IPAddress.TryParse(parsed.IdnHost, out var literal) ? [literal]
            : parsed.IsLoopback ? [IPAddress.Loopback, IPAddress.IPv6Loopback] : (IPAddress[]?)null)?.Any(ranges.Allow) == false
            ? throw ProblemException.Invalid($"{field} is not a public address, and no --allow-callbacks covers it.")
            : url;

    /// <summary>Those of a host's addresses that may be called.</summary>
    /// <exception cref="IOException">None may.</exception>
    internal async Task<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation)
    {
        var found = IPAddress.TryParse(host, out var literal) ? [literal] : await Dns.GetHostAddressesAsync(host, cancellation);
        return Array.FindAll(found, ranges.Allow) is [_, ..] allowed
            ? allowed
            : throw new IOException("The address is not public, and no --allow-callbacks covers it.");
    }

    private async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken cancellation)
    {
        var (allowed, port) = (await ResolveAsync(context.DnsEndPoint.Host, cancellation), context.DnsEndPoint.Port);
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

    /// <summary>A proxy is given the address that was checked, so that it resolves no name by itself.</summary>
    private sealed class ByAddress(CallbackClient owner, HttpMessageHandler inner) : DelegatingHandler(inner)
    {
        protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            var url = request.RequestUri!;
            try
            {
                request.RequestUri = new UriBuilder(url) { Host = $"{(await owner.ResolveAsync(url.IdnHost, cancellationToken))[0]}" }.Uri;
            }
            catch (Exception error) when (error is IOException or SocketException)
            {
                throw new HttpRequestException(HttpRequestError.ConnectionError, error.Message, error);
            }

            request.Headers.Host = url.Authority;
            return await base.SendAsync(request, cancellationToken);
        }
    }
}
