using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Trifase.Bench;

/// <summary>Gives each connection to the next healthy node. Like most real ones, it leaves those to a frozen node open.</summary>
internal sealed class Balancer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource stop = new();
    private readonly ConcurrentDictionary<Socket, Node> open = [];
    private readonly ConcurrentDictionary<Node, bool> isHealthy = [];
    private readonly Node[] nodes;
    private int turn;

    public Balancer(Node[] nodes)
    {
        this.nodes = nodes;
        listener.Start(4096);
        _ = Task.WhenAll([AcceptAsync(), .. nodes.Select(WatchAsync)]);
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public int ConnectionsTo(Node node) => open.Values.Count(target => target == node);

    public void DropAll()
    {
        foreach (var socket in open.Keys)
            socket.Close(timeout: 0);
    }

    public void Dispose()
    {
        stop.Cancel();
        listener.Dispose();
        DropAll();
    }

    private static async Task PumpAsync(Socket from, Socket to)
    {
        var buffer = new byte[2048];
        while (await from.ReceiveAsync(buffer) is > 0 and var count)
            await to.SendAsync(buffer.AsMemory(0, count));

        // Without it the close would be a reset, which drops what has not been read yet.
        to.Shutdown(SocketShutdown.Send);
    }

    private async Task WatchAsync(Node node)
    {
        for (; ; await Task.Delay(TimeSpan.FromSeconds(1), stop.Token))
            isHealthy[node] = await node.IsHealthyAsync();
    }

    private async Task AcceptAsync()
    {
        while (true)
            _ = ServeAsync(await listener.AcceptSocketAsync(stop.Token));
    }

    private async Task ServeAsync(Socket accepted)
    {
        using Socket client = accepted, server = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        if (Array.FindAll(nodes, isHealthy.GetValueOrDefault) is not [_, ..] healthy)
            return;

        var node = open[client] = healthy[Interlocked.Increment(ref turn) % healthy.Length];
        try
        {
            client.NoDelay = true;
            await server.ConnectAsync(IPAddress.Loopback, node.Port);
            await Task.WhenAny(PumpAsync(client, server), PumpAsync(server, client));
        }
        finally
        {
            open.TryRemove(client, out _);
        }
    }
}
