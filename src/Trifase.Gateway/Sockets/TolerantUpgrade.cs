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

    /// <summary>Told whenever bytes arrive.</summary>
    public Liveness? Liveness { get; set; }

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
            ? new SocketWire(plain.Socket, transport.Input)
            : new PipeWire(transport);
        return new TolerantStream(wire, Liveness);
    }

    /// <summary>A WebSocket within HTTP/2 has no upgrade, and no connection of its own.</summary>
    public RpcConnection Connect(WebSocket socket, RpcOptions options) => wire is null || Liveness is null
        ? new(socket, options)
        : new(
            new ShortcutSocket(socket, wire, isCompressed: context.Response.Headers.SecWebSocketExtensions.Count > 0, Liveness),
            options with { WaitForData = wire.WaitAsync });
}
