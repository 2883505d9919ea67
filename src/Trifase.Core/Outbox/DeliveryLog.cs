using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Connections;
using Trifase.Core.Storage;

namespace Trifase.Core.Outbox;

public enum DeliveryStatus
{
    Waiting,
    Delivered,
    Failed,
}

/// <param name="Connection">Null for a mail.</param>
/// <param name="Recipient">A mail's address, or else the connection's name.</param>
/// <param name="About">Those about the same thing leave in order.</param>
/// <param name="Error">Of its last attempt.</param>
public sealed record DeliveryView(
    string Id, DateTimeOffset At, ConnectionKind Channel, string? Connection, string Recipient, string Subject, string? About,
    DeliveryStatus Status, int Attempts, DateTimeOffset? DueAt, DateTimeOffset? DeliveredAt, string? Error)
{
    internal static DeliveryView Of(Delivery row, string? name = null) => new(
        Documents.IdOf(row.Key), row.At, row.Channel, row.Address is null ? row.ConnectionId : null,
        row.Address ?? name ?? row.ConnectionId,
        row.Title, row.Subject,
        row.DeliveredAt is not null ? DeliveryStatus.Delivered : row.DueAt is null ? DeliveryStatus.Failed : DeliveryStatus.Waiting,
        row.Attempts, row.DueAt, row.DeliveredAt, row.Error);
}

public sealed record DeliveryFilter(ConnectionKind? Channel = null, string? Connection = null, DeliveryStatus? Status = null);

/// <summary>What has left the server, or is still to.</summary>
public sealed class DeliveryLog(Database database)
{
    private const string Kind = "delivery";

    public async Task<Page<DeliveryView>> ListAsync(Caller caller, DeliveryFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadNetwork);
        var found = await db.Set<Delivery>()
            .WhereGiven(filter.Channel, row => row.Channel == filter.Channel)
            .WhereGiven(filter.Connection, row => row.ConnectionId == filter.Connection)
            .WhereGiven(filter.Status, filter.Status switch
            {
                DeliveryStatus.Delivered => row => row.DeliveredAt != null,
                DeliveryStatus.Waiting => row => row.DeliveredAt == null && row.DueAt != null,
                _ => row => row.DeliveredAt == null && row.DueAt == null,
            })
            .PageNewestFirstAsync(page, period);
        var names = await db.Set<Connection>().Select(row => new { row.Kind, row.Id, row.Name })
            .ToDictionaryAsync(row => (row.Kind, row.Id), row => row.Name);
        return found.Select(row => DeliveryView.Of(row, names.GetValueOrDefault((row.Channel, row.ConnectionId))));
    }

    /// <summary>Those that wait with it on the same subject go too, in their order.</summary>
    public Task<DeliveryView> RetryAsync(Caller caller, string id) => database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var (db, key) = (change.Db, Documents.KeyOf(id));
        var row = await db.Set<Delivery>().AsTracking().FirstOrDefaultAsync(one => one.Key == key)
            ?? throw ProblemException.NotFound(Kind, id);
        row.DueAt = row.QueuedAt = row.DeliveredAt is null ? change.Now : throw ProblemException.Conflict("It has been delivered already.");
        if (row.Subject is not null)
            await Delivery.HastenAsync(Delivery.Of(db, row.Channel, row.ConnectionId).Where(one => one.Subject == row.Subject), change.Now);
        await Connection.OfKind(db, row.Channel).Where(one => one.Id == row.ConnectionId)
            .ExecuteUpdateAsync(set => set.SetProperty(one => one.RestsUntil, (DateTimeOffset?)null));
        change.Record(Kind, id, null, null, "retry");
        return DeliveryView.Of(row);
    });
}
