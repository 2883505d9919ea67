using System.Collections.Concurrent;
using System.Net.WebSockets;
using Microsoft.Extensions.Hosting;
using Trifase.Core;
using Trifase.Core.Commands;

namespace Trifase.Gateway.Sockets;

/// <summary>This node's sockets. It closes the dead ones, and all of them when the server stops.</summary>
internal sealed class ConnectionTable(IHostApplicationLifetime lifetime, Telemetry telemetry, TimeProvider time) : BackgroundService
{
    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(1), DrainInterval = TimeSpan.FromMilliseconds(20);

    private readonly ConcurrentDictionary<string, StationConnection> connections = [];

    public StationConnection? Find(string linkId) => connections.GetValueOrDefault(linkId);

    /// <summary>Lists the connection until the result is disposed.</summary>
    public IDisposable Add(StationConnection connection)
    {
        connections[connection.Link.Id] = connection;
        telemetry.ConnectedStations.Add(1);
        return new Listing(this, connection.Link.Id, lifetime.ApplicationStopping.Register(
            () => connection.CloseAsync(WebSocketCloseStatus.EndpointUnavailable, "The server is stopping").Ignore()));
    }

    /// <summary>Waits until all disconnections are on record. The web server waits only for the sockets that it still holds.</summary>
    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        while (!connections.IsEmpty && !cancellationToken.IsCancellationRequested)
            await Task.Delay(DrainInterval, CancellationToken.None);
        await base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(SweepInterval, time);
        using var endsQuietly = stoppingToken.Register(timer.Dispose);
        while (await timer.WaitForNextTickAsync(CancellationToken.None))
        {
            foreach (var (_, connection) in connections)
            {
                // Whatever comes back from the probe, even an error, has counted as life by the time it gets here.
                var need = connection.Liveness.Check();
                if (need == Liveness.Need.Probe)
                    connection.SendAsync(new TriggerCommand(TriggeredMessage.Heartbeat)).Ignore();
                if (need == Liveness.Need.Close)
                    connection.CloseAsync(WebSocketCloseStatus.PolicyViolation, "Silent for three heartbeats").Ignore();
            }
        }
    }

    private void Remove(string linkId)
    {
        connections.TryRemove(linkId, out _);
        telemetry.ConnectedStations.Add(-1);
    }

    private sealed class Listing(ConnectionTable table, string linkId, CancellationTokenRegistration closeOnStop) : IDisposable
    {
        public void Dispose()
        {
            closeOnStop.Dispose();
            table.Remove(linkId);
        }
    }
}
