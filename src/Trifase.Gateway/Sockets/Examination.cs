using Trifase.Acceptance.Serving;
using Trifase.Ocpp.Rpc;

namespace Trifase.Gateway.Sockets;

/// <summary>A connection's part in acceptance tests. They answer what is theirs, and all else goes its usual way.</summary>
/// <param name="linkOf">Describes the connection, once it is open.</param>
internal sealed class Examination(TestServer server, Func<IRpcConnection, ChargerLink> linkOf)
{
    private ChargerLink? link;

    public void Open(IRpcConnection rpc) => server.Attach(link = linkOf(rpc));

    public void Close(string reason)
    {
        if (link is not null)
            server.Detach(link, reason);
    }

    public void Observe(FrameDirection direction, ReadOnlyMemory<byte> frame) => server.Observe(direction, frame);

    public async ValueTask<byte[]?> HandleAsync(IncomingCall call, Func<ValueTask<byte[]?>> asUsual)
    {
        if (server.Answer(call) is not { } own)
            return await asUsual();

        // What these say of the station stays true after the tests.
        if (call.Action.Name is "BootNotification" or "Heartbeat" or "StatusNotification")
            await asUsual();
        return own;
    }
}
