using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Outbox;

public enum DeliveryStatus
{
    Waiting,
    Delivered,
    Failed,
}

/// <param name="Error">Of its last attempt.</param>
public sealed record DeliveryView(
    string Id, DateTimeOffset At, DeliveryChannel Channel, string Recipient, string Subject, DeliveryStatus Status, int Attempts,
    DateTimeOffset? DueAt, DateTimeOffset? DeliveredAt, string? Error);

/// <summary>What has left the server, or is still to.</summary>
public sealed class DeliveryLog(Database database)
{
    private const string Kind = "delivery";

    public async Task<Page<DeliveryView>> ListAsync(Caller caller, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadNetwork);
        return (await db.Set<Delivery>().PageNewestFirstAsync(page, period)).Select(ViewOf);
    }

    public Task<DeliveryView> RetryAsync(Caller caller, string id) => database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var key = Documents.KeyOf(id);
        var row = await change.Db.Set<Delivery>().AsTracking().FirstOrDefaultAsync(one => one.Key == key)
            ?? throw ProblemException.NotFound(Kind, id);
        row.DueAt = row.DeliveredAt is null ? change.Now : throw ProblemException.Conflict("It has been delivered already.");
        change.Record(Kind, id, null, null, "retry");
        return ViewOf(row);
    });

    private static DeliveryView ViewOf(Delivery row) => new(
        Documents.IdOf(row.Key), row.At, row.Channel, row.Recipient, Letter.Of(row).Subject,
        row.DeliveredAt is not null ? DeliveryStatus.Delivered : row.DueAt is null ? DeliveryStatus.Failed : DeliveryStatus.Waiting,
        row.Attempts, row.DueAt, row.DeliveredAt, row.Error);
}
