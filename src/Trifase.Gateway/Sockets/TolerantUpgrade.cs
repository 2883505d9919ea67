using System.Net.WebSockets;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Sockets;

/// <summary>Puts a <see cref="TolerantStream"/> under the WebSocket of a request.</summary>
internal sealed class TolerantUpgrade(IHttpUpgradeFeature inner, HttpContext context, PlainPorts ports) : IHttpUpgradeFeature
{
    private Wire? wire;

    public bool IsUpgradableRequest => inner.IsUpgradableRequest;

    /// <summary>Null unless the socket is a station's.</summary>
    public StationConnection? Station { get; set; }

    public static Task Install(HttpContext context, RequestDelegate next, PlainPorts ports)
    {
        if (context.Features.Get<IHttpUpgradeFeature>() is { } upgrade)
            context.Features.Set<IHttpUpgradeFeature>(new TolerantUpgrade(upgrade, context, ports));
        return next(context);
    }

    public async Task<Stream> UpgradeAsync()
    {
        await inner.UpgradeAsync();
        var features = context.Features;
        var transport = features.GetRequiredFeature<IConnectionTransportFeature>().Transport;
        wire = features.Get<ITlsHandshakeFeature>() is null && features.Get<IConnectionSocketFeature>() is { } plain
            && ports.Has(context.Connection.LocalPort)
            ? new SocketWire(plain.Socket, transport.Input, Station?.Footprints)
            : new PipeWire(transport, Station?.Footprints);
        return new TolerantStream(wire, Station?.Liveness);
    }

    /// <summary>A WebSocket within HTTP/2 has no upgrade, and no connection of its own.</summary>
    public RpcConnection Connect(WebSocket socket, RpcOptions options)
    {
        if (wire is null || Station is null)
            return new(socket, options);

        var isCompressed = context.Response.Headers.SecWebSocketExtensions.Count > 0;
        var shortcut = new ShortcutSocket(socket, wire, isCompressed, Station.Liveness);
        options = options with { WaitForData = wire.WaitAsync };
        var rpc = new RpcConnection(shortcut, options);
        Station.Footprints.Add(new(wire, Bytes: 64), new(shortcut, Bytes: 48), new(rpc, Bytes: 128));
        Station.Footprints.Add(new(options, Bytes: 160), new(options.Observer, Bytes: 64));
        return rpc;
    }
}
