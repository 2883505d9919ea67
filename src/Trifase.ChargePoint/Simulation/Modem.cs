using System.Net.WebSockets;
using Trifase.Ocpp;

namespace Trifase.ChargePoint.Simulation;

/// <summary>An uplink that can be cut. The server gets no goodbye.</summary>
internal sealed class Modem(IUplink uplink) : IUplink
{
    private static readonly LinkProblem Down = new("The link is down.");

    private readonly Lock gate = new();
    private TaskCompletionSource? outage;
    private WebSocket? socket;
    private bool hasFailed;

    public bool IsUp => Volatile.Read(ref outage) is null;

    /// <summary>
    /// The first attempt in an outage fails, and the next waits for its end: a simulation has no time for a long back-off.
    /// </summary>
    public async Task<WebSocket> ConnectAsync(OcppVersion version, TimeSpan pingInterval, CancellationToken cancellation)
    {
        if (Volatile.Read(ref outage) is { } waiting)
            await (Interlocked.Exchange(ref hasFailed, true) ? waiting.Task.WaitAsync(cancellation) : throw new LinkException(Down));

        var opened = await uplink.ConnectAsync(version, pingInterval, cancellation);
        lock (gate)
        {
            if (IsUp)
                return socket = opened;
        }

        opened.Dispose();
        throw new LinkException(Down);
    }

    public void Cut()
    {
        WebSocket? open;
        lock (gate)
        {
            outage ??= new(TaskCreationOptions.RunContinuationsAsynchronously);
            (open, socket) = (socket, null);
        }

        open?.Abort();
    }

    public void Restore()
    {
        Interlocked.Exchange(ref outage, null)?.SetResult();
        Reset();
    }

    /// <summary>For a charger that starts afresh, and has yet to learn that the link is down.</summary>
    public void Reset() => Volatile.Write(ref hasFailed, false);
}
