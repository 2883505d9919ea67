using System.Net;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Authentication;
using System.Text;
using Trifase.Ocpp;

namespace Trifase.ChargePoint.Link;

/// <summary>OCPP-J's connection, with Basic authentication if there is a password, and TLS if the URL says <c>wss</c>.</summary>
/// <param name="server">The server's URL without the identity.</param>
public sealed class WebSocketUplink(Uri server, string identity, string? password = null, ServerTrust? trust = null) : IUplink
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public Uri Url { get; } = new($"{server.GetLeftPart(UriPartial.Path).TrimEnd('/')}/{Uri.EscapeDataString(identity)}{server.Query}");

    /// <summary>A query may hold a secret.</summary>
    private string Shown => Url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);

    public async Task<WebSocket> ConnectAsync(OcppVersion version, TimeSpan pingInterval, CancellationToken cancellation)
    {
        var socket = new ClientWebSocket();
        socket.Options.AddSubProtocol(version.Subprotocol);
        socket.Options.CollectHttpResponseDetails = true;
        socket.Options.KeepAliveInterval = pingInterval;
        if (pingInterval > TimeSpan.Zero)
            socket.Options.KeepAliveTimeout = Patience;
        if (password is not null)
        {
            var credentials = Convert.ToBase64String(Encoding.UTF8.GetBytes($"{identity}:{password}"));
            socket.Options.SetRequestHeader("Authorization", $"Basic {credentials}");
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Patience);
        try
        {
            await socket.ConnectAsync(Url, (trust ?? ServerTrust.System).Handshakes, deadline.Token);
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException)
        {
            var problem = Explain(error, socket.HttpStatusCode);
            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw new LinkException(problem, error);
        }

        if (socket.SubProtocol is not null)
            return socket;
        socket.Dispose();
        throw new LinkException(new($"The server at {Shown} does not speak {version}.", IsRefusal: true));
    }

    private LinkProblem Explain(Exception error, HttpStatusCode status) => status switch
    {
        0 => ExplainSilence(error),
        HttpStatusCode.NotFound =>
            new($"The server does not know {Shown} (HTTP 404). Check the URL's path, and register the station there.", IsRefusal: true),
        HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden when password is not null =>
            new($"The server refused the password (HTTP {(int)status}).", IsRefusal: true),
        HttpStatusCode.Unauthorized => new("The server wants a password (HTTP 401).", IsRefusal: true),
        HttpStatusCode.Forbidden => new("The server wants TLS or another certificate (HTTP 403).", IsRefusal: true),
        HttpStatusCode.TooManyRequests or HttpStatusCode.RequestTimeout or >= HttpStatusCode.InternalServerError =>
            new($"The server cannot take the connection now (HTTP {(int)status})."),
        HttpStatusCode.SwitchingProtocols => new($"The server's handshake is wrong: {error.Message}", IsRefusal: true),
        _ => new($"{Shown} answered HTTP {(int)status} and opened no WebSocket. Check the URL and the OCPP version.", IsRefusal: true),
    };

    private LinkProblem ExplainSilence(Exception error) => (error.InnerException as HttpRequestException, error.GetBaseException()) switch
    {
        _ when error is OperationCanceledException => new($"{Url.Authority} did not answer within {Patience.TotalSeconds} s."),
        ({ HttpRequestError: HttpRequestError.NameResolutionError }, _) => new($"The host name {Url.Host} cannot be found."),
        (_, SocketException { SocketErrorCode: SocketError.ConnectionRefused }) =>
            new($"The connection was refused: nothing listens at {Url.Authority}."),
        (_, SocketException { SocketErrorCode: SocketError.TooManyOpenSockets }) =>
            new("This process may open no more sockets. Raise the limit on open files (ulimit -n).", IsRefusal: true),
        (_, AuthenticationException cause) when cause.Message.Contains("certificate", StringComparison.OrdinalIgnoreCase) =>
            new($"The server's TLS certificate is not trusted. {cause.Message}", IsRefusal: true),
        ({ HttpRequestError: HttpRequestError.SecureConnectionError }, var cause) =>
            new($"TLS with {Url.Authority} failed; if it serves none, use ws://. {cause.Message}"),
        ({ HttpRequestError: HttpRequestError.ResponseEnded or HttpRequestError.InvalidResponse }, _) when Url.Scheme == "ws" =>
            new($"{Url.Authority} gave no HTTP answer; if it serves TLS, use wss://."),
        (_, var cause) => new($"{Url.Authority} cannot be reached: {cause.Message}"),
    };
}
