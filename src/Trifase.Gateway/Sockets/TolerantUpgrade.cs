using System.Globalization;
using System.Net.WebSockets;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Trifase.Gateway.Transport;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Sockets;

/// <summary>Opens the WebSocket of a request, over a <see cref="TolerantStream"/>.</summary>
internal sealed class TolerantUpgrade(IHttpUpgradeFeature inner, HttpContext context) : IHttpUpgradeFeature
{
    /// <summary>Pongs keep routers' tables open. No timeout goes with them, because some chargers never answer a ping.</summary>
    private static readonly TimeSpan KeepAliveInterval = TimeSpan.FromSeconds(50);

    /// <summary>Null unless the socket is a station's.</summary>
    private StationConnection? station;

    private Wire? wire;

    public bool IsUpgradableRequest => inner.IsUpgradableRequest;

    /// <summary>The request may then end while the connection goes on.</summary>
    public bool HasTakenSocket => wire is SocketWire;

    public static Task Install(HttpContext context, RequestDelegate next)
    {
        if (context.Features.Get<IHttpUpgradeFeature>() is { } upgrade)
            context.Features.Set<IHttpUpgradeFeature>(new TolerantUpgrade(upgrade, context));
        return next(context);
    }

    public static async Task<IRpcConnection> AcceptAsync(
        HttpContext context, string? subprotocol, StationConnection station, RpcOptions options)
    {
        var upgrade = context.Features.Get<IHttpUpgradeFeature>() as TolerantUpgrade;
        upgrade?.station = station;

        // Each message is compressed on its own, so that an idle socket holds no compressor and no secret shares a window with other text.
        var socket = await context.WebSockets.AcceptWebSocketAsync(new WebSocketAcceptContext
        {
            SubProtocol = subprotocol,
            KeepAliveInterval = KeepAliveInterval,
            DangerousEnableCompression = true,
            DisableServerContextTakeover = true,
        });

        // A WebSocket within HTTP/2 has no upgrade, and no connection of its own.
        if (upgrade?.wire is not { } wire)
            return new RpcConnection(socket, options);

        var compression = AgreedCompression(context.Response.Headers.SecWebSocketExtensions.ToString());
        if (upgrade.HasTakenSocket)
        {
            // ASP.NET's WebSocket is tied to the request, so it has served only to answer the handshake.
            socket.Dispose();
            socket = WebSocket.CreateFromStream(new TolerantStream(wire, station.Liveness), new WebSocketCreationOptions
            {
                IsServer = true,
                SubProtocol = subprotocol,
                KeepAliveInterval = KeepAliveInterval,
                DangerousDeflateOptions = compression,
            });
        }

        return Connect(station, wire, new(socket, wire, isCompressed: compression is not null, station.Liveness), options);
    }

    public async Task<Stream> UpgradeAsync()
    {
        await inner.UpgradeAsync();

        // Acceptance tests cut a connection by aborting its request.
        if (station is { IsExamined: false } && context.Features.Get<LentSocket>()?.TakeBack() is var (socket, unread))
        {
            wire = new SocketWire(socket, unread, station.Footprints);
            return Stream.Null;
        }

        wire = new PipeWire(context.Features.GetRequiredFeature<IConnectionTransportFeature>().Transport, station?.Footprints);
        return new TolerantStream(wire, station?.Liveness);
    }

    private static RpcConnection Connect(StationConnection station, Wire wire, ShortcutSocket socket, RpcOptions options)
    {
        options = options with { WaitForData = wire.WaitAsync };
        var rpc = new RpcConnection(socket, options);
        station.Footprints.Add(new(wire, Bytes: 64), new(socket, Bytes: 48), new(rpc, Bytes: 128));
        station.Footprints.Add(new(options, Bytes: 160), new(options.Observer, Bytes: 64));
        return rpc;
    }

    /// <param name="extension">As we have answered it, by RFC 7692. The largest window reads whatever the client has chosen.</param>
    private static WebSocketDeflateOptions? AgreedCompression(string extension)
    {
        if (extension.Length == 0)
            return null;

        const string OurWindow = "server_max_window_bits=";
        var terms = extension.Split(';', StringSplitOptions.TrimEntries);
        var agreed = new WebSocketDeflateOptions
        {
            ServerContextTakeover = false,
            ClientContextTakeover = !terms.Contains("client_no_context_takeover"),
        };
        if (Array.Find(terms, term => term.StartsWith(OurWindow, StringComparison.Ordinal)) is { } window)
            agreed.ServerMaxWindowBits = int.Parse(window[OurWindow.Length..], CultureInfo.InvariantCulture);
        return agreed;
    }
}
