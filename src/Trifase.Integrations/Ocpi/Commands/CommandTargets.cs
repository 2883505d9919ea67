using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Reservations;
using Trifase.Core.Roaming;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Finds what a command names, among what its partner may see.</summary>
internal static class CommandTargets
{
    /// <summary>The EVSE that is named, or else all of the location's.</summary>
    /// <exception cref="OcpiException">It is not published.</exception>
    public static async Task<List<Spot>> SpotsAsync(TrifaseDb db, string locationId, string? evseUid)
    {
        var location = await DocumentPages.FindAsync<OcpiLocation>(db, RoamingModule.Locations, RoamingDocument.ForAll, locationId);
        var wanted = (location?.Evses ?? []).Where(evse => evse.Status != EvseStatus.Removed && evse.Uid == (evseUid ?? evse.Uid))
            .Select(evse => OcpiIds.ParseEvse(evse.Uid)!.Value).ToList();
        var keys = wanted.ConvertAll(one => one.StationKey);
        var stations = await db.Stations.InService().Include(row => row.Connectors).Where(row => keys.Contains(row.Key) && row.IsPublic)
            .ToDictionaryAsync(row => row.Key);
        return wanted.Where(one => stations.ContainsKey(one.StationKey)).Select(one => new Spot(stations[one.StationKey], one.Evse))
            .ToList()
            is [_, ..] spots ? spots : throw new OcpiException(OcpiException.UnknownLocation, "There is no such location or EVSE.");
    }

    /// <summary>Null if the partner has no such session.</summary>
    public static async Task<Session?> SessionAsync(TrifaseDb db, string partnerId, string id)
    {
        if (await DocumentPages.FindAsync<OcpiSession>(db, RoamingModule.Sessions, partnerId, id) is not { } known)
        {
            // Its document may be a moment behind.
            var key = Documents.KeyOf(id);
            return await db.Sessions.FirstOrDefaultAsync(row => row.Key == key && row.PartnerId == partnerId);
        }

        var station = OcpiIds.ParseEvse(known.EvseUid)!.Value.StationKey;
        var recent = await db.Sessions.Where(row => row.StationKey == station && row.PartnerId == partnerId)
            .OrderByDescending(row => row.StartedAt).Take(100).ToListAsync();
        return recent.Find(row => OcpiIds.OfSession(row.Key, Documents.FromStored<Roamer>(row.Roamer)) == known.Id);
    }

    /// <exception cref="OcpiException">It is not valid, or is another party's.</exception>
    public static void RequireOwn(OcpiCall call, OcpiToken token)
    {
        if (!TokenStore.SpeaksFor(call.Partner, token.Checked().CountryCode, token.PartyId))
            throw OcpiException.Invalid("The token's country_code and party_id are not among your roles.");
    }

    /// <summary>A pass that is not stored yet.</summary>
    public static async Task<RoamingPass> PassAsync(
        TrifaseDb db, OcpiCall call, OcpiToken token, string? reference, Spot spot, DateTimeOffset now, string? reservationId = null)
    {
        // Under a uid that somebody else has too, one driver's session could be billed to the other.
        var (station, partner, id, alias) = (spot.Station, call.Partner.Id, Token.IdOf(token.Uid), TokenAlias.Of(token.Uid));
        var isTaken = station.Extension is not null || await db.Tokens.AnyAsync(row => row.Id == id || row.Alias == alias)
            || await db.Set<RoamingToken>().AnyAsync(row => row.TokenId == id && row.PartnerId != partner)
            || await db.Set<RoamingPass>().AnyAsync(row => row.TokenId == id && row.PartnerId != partner && row.Until > now);
        var tag = isTaken || token.Uid.Length > station.LongestToken ? OcpiIds.StandInFor(call.Partner.Id, token) : token.Uid;
        return new()
        {
            At = now,
            PartnerId = call.Partner.Id,
            Tag = tag,
            TokenId = Token.IdOf(tag),
            StationKey = station.Key,
            Evse = spot.Evse,
            Roamer = Documents.ToStored(token.ToRoamer(call.Partner.Id, RoamingMethod.Command, reference) with { CommandedAt = now }),
            ReservationId = reservationId,
        };
    }

    public static CommandOutcome OutcomeOf(CommandResult result) => result.IsPositive ? CommandOutcome.Accepted : result.Status switch
    {
        CommandResult.Rejected => CommandOutcome.Rejected,
        CommandResult.NotSupported => CommandOutcome.NotSupported,
        _ => CommandOutcome.Failed,
    };
}
