using System.Buffers;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;

namespace Trifase.Acceptance.Serving;

/// <param name="Path">Before the identity, such as <c>/ocpp</c>.</param>
public sealed record ListenerOptions(IPEndPoint Address, string Path, string Station)
{
    /// <summary>Null lets the charger in with any password or none.</summary>
    public string? Password { get; init; }

    public Action<HttpsConnectionAdapterOptions>? Tls { get; init; }

    /// <summary>Hears why an attempt to connect has come to nothing.</summary>
    public Action<string> Warn { get; init; } = _ => { };
}

/// <summary>A web server for one charger and nothing else.</summary>
public sealed class Listener : IAsyncDisposable
{
    private readonly TestServer server;
    private readonly ListenerOptions options;
    private readonly WebApplication app;

    public Listener(TestServer server, ListenerOptions options)
    {
        (this.server, this.options) = (server, options);
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddLogging().AddSingleton<IHostLifetime, Unsignalled>();
        builder.WebHost.UseKestrel(kestrel => kestrel.Listen(options.Address, Configure));
        app = builder.Build();
        app.UseWebSockets();
        app.Run(ServeAsync);
    }

    public int Port => new Uri(app.Urls.First()).Port;

    /// <exception cref="IOException">The address is in use.</exception>
    public Task StartAsync() => app.StartAsync();

    public async ValueTask DisposeAsync()
    {
        await server.CloseAsync();
        using var grace = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        await app.StopAsync(grace.Token);
        await app.DisposeAsync();
    }

    private void Configure(ListenOptions listen)
    {
        listen.Protocols = HttpProtocols.Http1;
        listen.Use(next => async connection =>
        {
            if (server.IsReachable)
                await next(connection);
            if (connection.Features.Get<Hello>() is { HasLedToRequest: false } hello)
            {
                options.Warn($"A TLS handshake has failed. The charger offers up to TLS {TlsOffer.Read(hello.Record, null)?.Version}; "
                    + "it needs 1.2, and must trust our certificate.");
            }
        });
        if (options.Tls is not { } tls)
            return;

        listen.UseHttps(https =>
        {
            tls(https);
            https.TlsClientHelloBytesCallback += (connection, record) => connection.Features.Set(new Hello(record.ToArray()));
        });
    }

    private async Task ServeAsync(HttpContext http)
    {
        http.Features.Get<Hello>()?.HasLedToRequest = true;
        if (await server.Files.TryServeAsync(http))
            return;
        if (ObstacleOf(http) is var (status, reason))
        {
            http.Response.StatusCode = status;
            http.Response.Headers.WWWAuthenticate = status == StatusCodes.Status401Unauthorized ? "Basic realm=\"OCPP\"" : null;
            options.Warn(reason);
            return;
        }

        var offered = http.WebSockets.WebSocketRequestedProtocols.FirstOrDefault(name => OcppVersion.Find(name) == OcppVersion.V16);
        using var socket = await http.WebSockets.AcceptWebSocketAsync(offered);
        using var rpc = new RpcConnection(
            socket, new() { Version = OcppVersion.V16, Side = OcppSide.Server, Time = server.Time, Observer = server.Observe });
        var link = new ChargerLink(
            rpc, socket.Abort, new($"{http.Request.Scheme}://{http.Request.Host}"), offered == OcppVersion.V16.Subprotocol,
            TlsOffer.Read(http.Features.Get<Hello>()?.Record, http.Connection.ClientCertificate));
        server.Attach(link);
        server.Detach(link, await rpc.RunAsync(call => new(server.Answer(call))));
    }

    private (int Status, string Reason)? ObstacleOf(HttpContext http)
    {
        var path = Uri.UnescapeDataString(http.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget.Split('?')[0]);
        var (wanted, offered) = ($"{options.Path.TrimEnd('/')}/{options.Station}", http.WebSockets.WebSocketRequestedProtocols);
        static string Plain(string path) => string.Join('/', path.Split('/', StringSplitOptions.RemoveEmptyEntries));
        return Plain(path) != Plain(wanted) ? (StatusCodes.Status404NotFound, $"Something has asked for '{path}', and not for '{wanted}'.")
            : !http.WebSockets.IsWebSocketRequest ? (StatusCodes.Status400BadRequest, "A request has come that opens no WebSocket.")
            : offered.Count > 0 && offered.All(name => OcppVersion.Find(name) != OcppVersion.V16)
                ? (StatusCodes.Status400BadRequest, $"The charger offers '{string.Join(", ", offered)}', and the tests speak ocpp1.6.")
            : !HasPassword(http) ? (StatusCodes.Status401Unauthorized, "The charger has come without the right password.")
            : null;
    }

    private bool HasPassword(HttpContext http) => options.Password is null || CryptographicOperations.FixedTimeEquals(
        Encoding.UTF8.GetBytes($"{http.Request.Headers.Authorization}"),
        Encoding.UTF8.GetBytes($"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{options.Station}:{options.Password}"))}"));

    private sealed record Hello(byte[] Record)
    {
        public bool HasLedToRequest { get; set; }
    }

    /// <summary>The usual lifetime stops the server at Ctrl+C, when the charger's settings are still to be put back.</summary>
    private sealed class Unsignalled : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
