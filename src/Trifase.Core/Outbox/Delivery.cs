using Microsoft.EntityFrameworkCore;
using Trifase.Core.Connections;
using Trifase.Core.Storage;

namespace Trifase.Core.Outbox;

/// <summary>
/// Something that is to leave the server. It is committed with its cause, or with that cause's news, and goes at least once.
/// </summary>
internal sealed class Delivery : LogRow
{
    public ConnectionKind Channel { get; init; }

    /// <summary>Empty for mail.</summary>
    public string ConnectionId { get; init; } = "";

    /// <summary>Of a mail.</summary>
    public string? Address { get; init; }

    /// <summary>Those of one connection about one subject leave in order. Null for one that waits for no other.</summary>
    public string? Subject { get; init; }

    /// <summary>What it is, for a list.</summary>
    public required string Title { get; init; }

    /// <summary>As JSON, in the channel's own form. Only a mail keeps it once it has arrived.</summary>
    public required string Payload { get; set; }

    /// <summary>Whom it is about, so that they can be erased from it.</summary>
    public string? DriverId { get; set; }

    public string? TokenId { get; set; }

    public int Attempts { get; set; }

    /// <summary>From here on it is tried for a limited time.</summary>
    public DateTimeOffset QueuedAt { get; set; }

    /// <summary>Null once it is delivered or given up.</summary>
    public DateTimeOffset? DueAt { get; set; }

    public DateTimeOffset? DeliveredAt { get; set; }

    public string? Error { get; set; }

    public static IQueryable<Delivery> Of(TrifaseDb db, ConnectionKind channel, string connectionId) =>
        db.Set<Delivery>().Where(row => row.Channel == channel && row.ConnectionId == connectionId);

    public static Delivery Of(Connection to, string? subject, string title, string payload, DateTimeOffset now) => new()
    {
        At = now,
        QueuedAt = now,
        DueAt = now,
        Channel = to.Kind,
        ConnectionId = to.Id,
        Subject = subject,
        Title = title,
        Payload = payload,
    };

    public static Delivery Of(Connection to, News news, DateTimeOffset now)
    {
        var delivery = Of(to, news.Subject, news.Type, news.ToBody(), now);
        (delivery.DriverId, delivery.TokenId) = (news.DriverId, news.TokenId);
        return delivery;
    }

    public static Delivery OfMail(string address, Letter letter, DateTimeOffset now, string? driverId = null) => new()
    {
        At = now,
        QueuedAt = now,
        DueAt = now,
        Channel = ConnectionKind.Mail,
        Address = address,
        Title = letter.Subject,
        Payload = Documents.ToStored(letter),
        DriverId = driverId,
    };

    /// <summary>
    /// Ends the back-off of those that wait. One that has yet to be tried and has an error waits behind one that has failed.
    /// </summary>
    public static Task<int> HastenAsync(IQueryable<Delivery> deliveries, DateTimeOffset now) =>
        deliveries.Where(row => row.DueAt > now && row.Error != null).ExecuteUpdateAsync(set => set.SetProperty(row => row.DueAt, now));
}

/// <summary>Takes the deliveries of one channel where they go.</summary>
internal interface ICourier
{
    ConnectionKind Channel { get; }

    /// <summary>Null if it has arrived.</summary>
    /// <param name="to">Null for mail.</param>
    Task<DeliveryFailure?> DeliverAsync(Delivery delivery, Connection? to, CancellationToken cancellation);
}

/// <param name="IsFinal">Trying again would not help.</param>
/// <param name="IsGone">The receiver wants nothing more, so its connection is disabled.</param>
internal sealed record DeliveryFailure(string Reason, bool IsFinal = false, bool IsGone = false);
