using System.Security.Cryptography;
using System.Text.Json.Serialization;
using Trifase.Core.Access;
using Trifase.Core.Connections;
using Trifase.Core.Outbox;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Payments;

public enum PaymentStatus
{
    /// <summary>Its checkout waits for the card.</summary>
    Open,

    /// <summary>A guest's amount is set aside.</summary>
    Held,

    /// <summary>The provider is being told what to take of it.</summary>
    Settling,
    Paid,

    /// <summary>Nothing was taken.</summary>
    Released,
    Expired,
}

/// <summary>A guest's amount that a session may spend.</summary>
[GenerateSerializer, Immutable]
public sealed record CardHold(string Payment, decimal Amount);

/// <summary>One checkout: a top-up of a balance, or a guest's session.</summary>
internal sealed class Payment : LogRow
{
    public const string Kind = "payment", TokenPrefix = "PAY";

    /// <summary>A station hands in its queue within this time of connecting.</summary>
    private static readonly TimeSpan QueueTime = TimeSpan.FromMinutes(2);

    /// <summary>Random, as the provider's account may serve other servers too.</summary>
    public string Id { get; init; } = RandomNumberGenerator.GetHexString(24, lowercase: true);

    /// <summary>In the address of its page, which is all that a guest has.</summary>
    public string Secret { get; init; } = ApiKeys.NewSecret();

    public required string ProviderId { get; init; }

    public PaymentStatus Status { get; private set; }

    public decimal Amount { get; init; }

    public required string Currency { get; init; }

    public decimal Paid { get; private set; }

    /// <summary>The provider's id of the checkout.</summary>
    public string Reference { get; set; } = "";

    public string CheckoutUrl { get; set; } = "";

    public DateTimeOffset ExpiresAt { get; init; }

    // Of a top-up
    public string? DriverId { get; init; }

    public string? GroupId { get; init; }

    // Of a guest
    public long? StationKey { get; init; }

    public string? StationId { get; init; }

    public int? Evse { get; init; }

    public string? Token { get; init; }

    public string? HoldReference { get; private set; }

    public DateTimeOffset? StartBy { get; private set; }

    public long? SessionKey { get; set; }

    /// <summary>Why less was taken than the guest might expect, or nothing.</summary>
    public string? Trouble { get; set; }

    /// <summary>When it is next looked at.</summary>
    public DateTimeOffset? DueAt { get; set; }

    /// <summary>Of the provider's last callback.</summary>
    public DateTimeOffset? HeardAt { get; set; }

    public DateTimeOffset? EndedAt { get; private set; }

    public void Hold(Funds funds, DateTimeOffset startBy) =>
        (Status, HoldReference, StartBy, EndedAt) = (PaymentStatus.Held, funds.Reference, startBy, null);

    public void Receive(decimal amount, DateTimeOffset now) =>
        (Paid, Status, EndedAt) = (Paid + amount, Paid + amount > 0 ? PaymentStatus.Paid : PaymentStatus.Released, now);

    public void Expire(DateTimeOffset now) => (Status, EndedAt) = (PaymentStatus.Expired, now);

    /// <summary>A station that was away may have begun in time, and tell us only now.</summary>
    public bool AwaitsStart(Station station, DateTimeOffset now) =>
        Status == PaymentStatus.Held && (now < StartBy || (station.ConnectedAt > At && now < station.ConnectedAt + QueueTime));

    /// <summary>Has the provider told to take so much of the hold, unless that is decided already.</summary>
    public async Task SettleAsync(TrifaseDb db, decimal amount, string? trouble, DateTimeOffset now)
    {
        if (Status != PaymentStatus.Held)
            return;
        (Status, Trouble) = (PaymentStatus.Settling, trouble);
        var provider = (await Connection.FindAsync(db, ConnectionKind.PaymentProvider, ProviderId))!;
        db.Add(Delivery.Of(
            provider, $"payment/{Id}", amount > 0 ? "capture" : "release", Documents.ToStored(new Settlement(Id, amount)), now));
    }

    public PaymentView ToView() => new(
        Id, At, ProviderId, Status, Amount, Currency, Paid, DriverId, GroupId, StationId, Evse,
        SessionKey is { } session ? Documents.IdOf(session) : null, Reference, Trouble, EndedAt);
}

/// <param name="Amount">What was asked for, or is held.</param>
/// <param name="Paid">What was taken.</param>
/// <param name="Reference">The provider's id of the checkout.</param>
public sealed record PaymentView(
    string Id, DateTimeOffset CreatedAt, string Provider, PaymentStatus Status, decimal Amount, string Currency, decimal Paid,
    string? Driver,
    string? Group, string? Station, int? Evse, string? Session, string Reference, string? Trouble, DateTimeOffset? EndedAt)
{
    /// <summary>The provider's page, to which the payer is sent. Only the answer to the creation has it, and the next.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? CheckoutUrl { get; init; }

    /// <summary>Our page of it, which needs no sign-in.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? PagePath { get; init; }
}
