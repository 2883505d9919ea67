using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Storage;

namespace Trifase.Core.Outbox;

/// <summary>Gives each connection that has something due a lane of its own, so that a slow receiver holds up no other.</summary>
internal sealed class Dispatcher(ChoreServices services, ConnectionMonitor monitor, IEnumerable<ICourier> couriers) : IChore
{
    private readonly Errands lanes = new(services.Logger);

    public string[] Cues => ["deliveries WHERE due_at <= @now"];

    public TimeSpan Interval => TimeSpan.FromMilliseconds(300);

    public bool GivesWayToRush => true;

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var now = services.Now;
        var due = await db.OfAllOperators<Delivery>().Where(row => row.DueAt <= now)
            .Select(row => new { row.OperatorId, row.Channel, row.ConnectionId }).Distinct().ToListAsync(stopping);
        foreach (var one in due)
        {
            if (couriers.FirstOrDefault(courier => courier.Channel == one.Channel) is { } courier)
            {
                var lane = new DeliveryLane(services, monitor, courier, one.OperatorId, one.ConnectionId);
                lanes.Start(Fingerprint.Of($"{one.OperatorId}/{one.Channel}/{one.ConnectionId}"), () =>
                    lane.DrainAsync(stopping), stopping);
            }
        }
    }
}
