using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Stations;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Outbox;

/// <summary>Hands what is due to its courier, and waits longer after each failure.</summary>
internal sealed class Dispatcher(ChoreServices services, IEnumerable<ICourier> couriers) : IChore
{
    /// <summary>About two days.</summary>
    private const int MostAttempts = 56;

    private readonly Errands errands = new(services.Logger, atOnce: 4);

    public async Task RunAsync(CancellationToken stopping)
    {
        foreach (var courier in couriers)
        {
            await using var db = services.Database.Open(Operator.Server);
            var (busy, now, channel) = (errands.Busy(), services.Now, courier.Channel);
            var due = await db.OfAllOperators<Delivery>()
                .Where(row => row.DueAt <= now && row.Channel == channel && !busy.Contains(row.Key))
                .OrderBy(row => row.DueAt).ThenBy(row => row.Key).Take(Math.Max(0, 100 - busy.Length)).ToListAsync(stopping);
            foreach (var delivery in due)
                errands.Start(delivery.Key, () => DeliverAsync(courier, delivery, stopping), stopping);
        }
    }

    private async Task DeliverAsync(ICourier courier, Delivery delivery, CancellationToken stopping)
    {
        var (failure, changes) = (await courier.DeliverAsync(delivery, stopping), new ChangeSet(delivery.OperatorId));
        changes.Edit(delivery).Attempts++;
        (delivery.DeliveredAt, delivery.Error) = (failure is null ? services.Now : null, Station.Reported(failure?.Reason, 1000));
        delivery.DueAt = failure is { IsFinal: false } && delivery.Attempts < MostAttempts ? services.RetryTime(delivery.Attempts) : null;
        await services.Commits.CommitAsync(changes);
    }
}
