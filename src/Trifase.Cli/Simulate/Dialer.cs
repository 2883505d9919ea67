using System.Net.WebSockets;
using Trifase.ChargePoint.Link;
using Trifase.Ocpp;

namespace Trifase.Cli.Simulate;

/// <summary>Connects many stations to one server, a few at a time, so that thousands do not overflow its backlog and time out.</summary>
internal sealed class Dialer(Uri server, ServerTrust trust) : IDisposable
{
    private readonly SemaphoreSlim handshakes = new(64);

    public ServerTrust Trust => trust;

    public IUplink UplinkOf(string identity, string? password) =>
        new Paced(new WebSocketUplink(server, identity, password, trust), handshakes);

    public void Dispose() => handshakes.Dispose();

    private sealed class Paced(IUplink uplink, SemaphoreSlim handshakes) : IUplink
    {
        public async Task<WebSocket> ConnectAsync(OcppVersion version, TimeSpan pingInterval, CancellationToken cancellation)
        {
            await handshakes.WaitAsync(cancellation);
            try
            {
                return await uplink.ConnectAsync(version, pingInterval, cancellation);
            }
            finally
            {
                handshakes.Release();
            }
        }
    }
}
