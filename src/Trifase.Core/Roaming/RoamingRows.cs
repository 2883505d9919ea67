using Microsoft.EntityFrameworkCore;
using Trifase.Core.Drivers;
using Trifase.Core.Reservations;
using Trifase.Core.Storage;

namespace Trifase.Core.Roaming;

/// <summary>A partner's driver, and how they were let in. The names of its properties are a stored format.</summary>
/// <param name="CountryCode">With the party's id, of whoever has issued the token. Behind a hub that is not the partner.</param>
/// <param name="Type">Of the token, in OCPI's word.</param>
/// <param name="Reference">The partner's, for its authorisation.</param>
/// <param name="SessionId">Under which the partner knows it already, from its reservation.</param>
/// <param name="CommandedAt">It tells one command's session from another's.</param>
[GenerateSerializer, Immutable]
public sealed record Roamer(
    string Partner, string CountryCode, string PartyId, string Uid, string Type, string ContractId, RoamingMethod Method,
    string? Reference = null, string? SessionId = null, DateTimeOffset? CommandedAt = null);

public enum RoamingMethod
{
    Whitelist,
    AuthRequest,
    Command,
}

/// <summary>A token that a partner has told us of.</summary>
internal sealed class RoamingToken : Row
{
    public required string PartnerId { get; init; }

    /// <summary>Its owner, type and uid, in capitals.</summary>
    public required string Id { get; init; }

    /// <summary>As a station would present it.</summary>
    public required string TokenId { get; init; }

    /// <summary>OCPI's token.</summary>
    public required string Document { get; set; }

    /// <summary>A <see cref="Roaming.Roamer"/> as JSON, as it is when nobody is asked.</summary>
    public string Roamer { get; set; } = "";

    public bool IsCard { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    /// <summary>By the partner's clock.</summary>
    public DateTimeOffset UpdatedAt { get; set; }

    /// <summary>When we were told that it is no longer valid.</summary>
    public DateTimeOffset? BlockedAt { get; set; }

    /// <summary>Two partners may have the same uid. A card comes first, and then the one that we have known longest.</summary>
    public static IQueryable<RoamingToken> Presented(TrifaseDb db, string tokenId) => db.Set<RoamingToken>()
        .Where(row => row.TokenId == tokenId).OrderByDescending(row => row.IsCard).ThenBy(row => row.CreatedAt)
        .ThenBy(row => row.PartnerId);

    public Roamer Holder() => Documents.FromStored<Roamer>(Roamer)!;
}

/// <summary>A partner's command has let a token in at one EVSE, for a while.</summary>
internal sealed class RoamingPass : LogRow
{
    public required string PartnerId { get; init; }

    /// <summary>What the station was given. It is the token's uid unless that is too long, or is also somebody else's.</summary>
    public required string Tag { get; init; }

    public required string TokenId { get; init; }

    public long StationKey { get; init; }

    public int Evse { get; init; }

    public DateTimeOffset Until { get; set; }

    /// <summary>A <see cref="Roaming.Roamer"/> as JSON.</summary>
    public required string Roamer { get; set; }

    public long? ReservationKey { get; set; }

    /// <summary>The partner's own, for the same reservation.</summary>
    public string? ReservationId { get; init; }

    /// <summary>Where the partner is told if we end its reservation. Null while it waits for another answer, or wants none.</summary>
    public string? ResponseUrl { get; set; }

    /// <summary>What reservations need to know of a visitor's token.</summary>
    public static async Task<(TokenType Type, TokenFacts Facts)?> FactsOfAsync(TrifaseDb db, string? tokenId) =>
        await db.Set<RoamingPass>().Where(row => row.TokenId == tokenId && row.ReservationId != null).OrderByDescending(row => row.Key)
            .FirstOrDefaultAsync() is { } pass
            ? (pass.TokenType(), TokenFacts.Of(new() { Uid = pass.Tag }, driver: null, group: null))
            : null;

    public Roamer Holder() => Documents.FromStored<Roamer>(Roamer)!;

    /// <summary>The EVSE is held to the end of the slot, as the partner has promised its driver.</summary>
    public void HoldFor(Reservation reservation)
    {
        (reservation.HoldUntil, ReservationKey) = (reservation.Until, reservation.Key);
        Roamer = Documents.ToStored(Holder() with { SessionId = $"R{reservation.Key}" });
    }

    public TokenType TokenType() => Holder() is { Type: "RFID" } card && card.Uid == Tag ? Drivers.TokenType.Rfid : Drivers.TokenType.App;
}

internal enum RoamingModule
{
    Locations,
    Sessions,
    Cdrs,
    Tariffs,
}

/// <summary>An object as partners get it. It is stored so that its time of change is true, and its pages stay in order.</summary>
internal sealed class RoamingDocument : NumberedRow
{
    public const string ForAll = "";

    public RoamingModule Module { get; init; }

    /// <summary>The only one who may see it, or <see cref="ForAll"/>.</summary>
    public required string PartnerId { get; init; }

    /// <summary>In capitals.</summary>
    public required string Id { get; init; }

    public required string Content { get; set; }

    public DateTimeOffset UpdatedAt { get; set; }
}
