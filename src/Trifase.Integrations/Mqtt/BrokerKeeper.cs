using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Mqtt;

/// <summary>Keeps a link to each broker that is switched on, and is the way by which events reach it.</summary>
internal sealed class BrokerKeeper(ChoreServices services, ConnectionServices connections, BrokerCommands commands) : IChore, ICourier
{
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(30);

    private readonly Errands errands = new(services.Logger, atOnce: 2000);
    private readonly ConcurrentDictionary<string, BrokerLink> links = [];

    public ConnectionKind Channel => ConnectionKind.Broker;

    public bool GivesWayToRush => true;

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var wanted = await db.OfAllOperators<Connection>().Where(row => row.Kind == ConnectionKind.Broker && !row.IsDisabled)
            .ToDictionaryAsync(row => row.FullName, stopping);
        foreach (var (name, link) in links)
            link.IsOutdated |= wanted.GetValueOrDefault(name)?.EditedAt != link.Connection.EditedAt;
        foreach (var connection in wanted.Values.Where(row => !(row.RestsUntil > services.Now)))
            errands.Start(Fingerprint.Of($"{connection.FullName}"), () => ServeAsync(connection, stopping), stopping);
    }

    public async Task<DeliveryFailure?> DeliverAsync(Delivery delivery, Connection? to, CancellationToken cancellation)
    {
        if (links.GetValueOrDefault(to!.FullName) is not { IsConnected: true } link)
            return new(to.Error ?? "The broker is not connected.");
        var data = JsonNode.Parse(delivery.Payload)!["data"]!.AsObject();

        // A control room has no business with drivers' cards, and a station's own message may name one.
        data.Remove("token");
        data.Remove("details");
        await link.PublishAsync(
            $"{link.Topics.OfStation((string)data["station"]!)}/events", Documents.ToStored(data), isRetained: false, cancellation);
        return null;
    }

    private async Task ServeAsync(Connection connection, CancellationToken stopping)
    {
        using var link = links[connection.FullName] = new(connection, connections, commands);
        try
        {
            await link.ConnectAsync(stopping);
            await connections.Monitor.NoteAsync(connection, null);
            await services.Database.WriteAsync(connection.OperatorId, db =>
                Delivery.HastenAsync(Delivery.Of(db, Channel, connection.Id), services.Now));
            await new StateFeed(services, connections.Monitor, link).RunAsync(stopping);
            await link.LeaveAsync();
        }
        catch (ProblemException problem) when (!Database.IsFailure(problem))
        {
            var rest = TimeSpan.FromTicks(
                Math.Clamp((services.Now - connection.FailingSince)?.Ticks ?? 0, TimeSpan.TicksPerSecond, LongestRest.Ticks));
            await connections.Monitor.NoteAsync(connection, problem.Message, services.Now + rest);
        }
        finally
        {
            links.TryRemove(connection.FullName, out _);
        }
    }
}
