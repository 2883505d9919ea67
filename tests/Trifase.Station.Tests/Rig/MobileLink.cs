using System.Net.Sockets;

namespace Trifase.Station.Tests.Rig;

/// <summary>A way to the server that can be down.</summary>
internal sealed class MobileLink : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private volatile CancellationTokenSource up = new();

    public MobileLink(Uri server)
    {
        listener.Start();
        Url = new UriBuilder(server) { Port = ((IPEndPoint)listener.LocalEndpoint).Port }.Uri;
        _ = Task.Run(async () =>
        {
            while (true)
                _ = CarryAsync(await listener.AcceptTcpClientAsync(), server.Port, up.Token);
        });
    }

    public Uri Url { get; }

    public void Drop() => up.Cancel();

    public void Restore() => up = new();

    public void Dispose()
    {
        Drop();
        listener.Dispose();
    }

    private static async Task CarryAsync(TcpClient near, int port, CancellationToken down)
    {
        using var own = near;
        using var far = new TcpClient();
        await far.ConnectAsync(IPAddress.Loopback, port, down);
        await Task.WhenAny(near.GetStream().CopyToAsync(far.GetStream(), down), far.GetStream().CopyToAsync(near.GetStream(), down));
    }
}
