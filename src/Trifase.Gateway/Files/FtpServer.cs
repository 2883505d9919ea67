using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Hosting;
using Trifase.Core;
using Trifase.Core.Files;

namespace Trifase.Gateway.Files;

/// <summary>
/// For chargers that move files by nothing else. It has no file system, a login reaches exactly one file, and it never connects to
/// anybody: a general FTP server would have to be kept from all three.
/// </summary>
internal sealed class FtpServer(FtpOptions options, StationFiles files) : BackgroundService
{
    private const int MostConnections = 500, MostFromOneAddress = 100;

    private readonly TcpListener listener = new(options.Listen);
    private readonly ConcurrentDictionary<Socket, IPAddress> open = [];

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        try
        {
            listener.Start();
        }
        catch (SocketException error)
        {
            throw ProblemException.Conflict($"FTP cannot listen on {options.Listen}: {error.Message}");
        }

        return base.StartAsync(cancellationToken);
    }

    public override void Dispose()
    {
        listener.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!stoppingToken.IsCancellationRequested)
        {
            try
            {
                var socket = await listener.AcceptSocketAsync(stoppingToken);
                Task.Run(() => ServeAsync(socket, stoppingToken), CancellationToken.None).Ignore();
            }
            catch (SocketException)
            {
                await Task.Delay(TimeSpan.FromSeconds(1), stoppingToken);
            }
        }
    }

    private async Task ServeAsync(Socket socket, CancellationToken stopping)
    {
        try
        {
            var address = open[socket] = ((IPEndPoint)socket.RemoteEndPoint!).Address;
            using var session = new FtpSession(socket, options, files, stopping);
            await session.RunAsync(isWelcome: open.Count <= MostConnections && open.Values.Count(address.Equals) <= MostFromOneAddress);
        }
        finally
        {
            open.TryRemove(socket, out _);
            socket.Dispose();
        }
    }
}
