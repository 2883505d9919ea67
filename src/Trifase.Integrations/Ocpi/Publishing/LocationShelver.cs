using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Billing;
using Trifase.Core.Chores;
using Trifase.Core.Roaming;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Publishes the public stations that have a position, and their tariffs.</summary>
internal sealed class LocationShelver(TrifaseDb db, Shelf shelf, ChoreServices services)
{
    private const int LocationsInCommit = 50;

    /// <summary>By our id. Null for one that is not in force.</summary>
    private readonly Dictionary<string, Tariff?> tariffs = [];

    private IQueryable<Station> Public => db.Stations.InService().Where(station => station.IsPublic);

    public async Task SweepAsync()
    {
        // Partners list locations in the order of their shelving, which must not depend on where the database keeps a row.
        var places = (await Public.OrderBy(station => station.Key).Select(station => new { station.Key, station.SiteId }).ToListAsync())
            .ToLookup(station => OcpiIds.OfLocation(station.SiteId, station.Key), station => station.Key);
        foreach (var some in places.Select(place => place.Key).Union(await IdsAsync(RoamingModule.Locations)).Chunk(LocationsInCommit))
        {
            var keys = some.SelectMany(id => places[id]).ToList();
            await ShelveAsync(some, Public.Where(station => keys.Contains(station.Key)));
            await shelf.CommitAsync();
        }

        var inUse = tariffs.Values.Select(tariff => LocationDocuments.Of(shelf.Party, tariff)?.Id?.ToUpperInvariant());
        foreach (var id in (await IdsAsync(RoamingModule.Tariffs)).Except(inUse))
            await shelf.DeleteAsync(
                RoamingModule.Tariffs, (await shelf.FindAsync<Tariff>(RoamingModule.Tariffs, RoamingDocument.ForAll, id!))!.Id!);
    }

    /// <summary>The locations of these stations.</summary>
    public async Task UpdateAsync(List<long> stationKeys)
    {
        if (stationKeys is [])
            return;
        var changed = await Public.Where(station => stationKeys.Contains(station.Key)).OrderBy(station => station.Key)
            .Select(station => new { station.Key, station.SiteId }).ToListAsync();
        var sites = changed.Select(station => station.SiteId).OfType<string>().Distinct().ToList();
        await ShelveAsync(
            changed.Select(station => OcpiIds.OfLocation(station.SiteId, station.Key)).Distinct(),
            Public.Where(station => stationKeys.Contains(station.Key) || sites.Contains(station.SiteId!)));
    }

    /// <summary>Null unless the status of some EVSEs is all that differs.</summary>
    private static string[]? StatusChanges(OcpiLocation? earlier, OcpiLocation present)
    {
        static string WithoutStatus(OcpiLocation location) => OcpiJson.Write(location with
        {
            LastUpdated = default,
            Evses = Array.ConvertAll(location.Evses, evse => evse with { Status = default, LastUpdated = default }),
        });

        return earlier is null || WithoutStatus(earlier) != WithoutStatus(present)
            ? null
            : [.. present.Evses.Where((evse, index) => evse.Status != earlier.Evses[index].Status).Select(evse => evse.Uid)];
    }

    private Task<List<string>> IdsAsync(RoamingModule module) => db.Set<RoamingDocument>()
        .Where(row => row.Module == module && row.PartnerId == RoamingDocument.ForAll).Select(row => row.Id).ToListAsync();

    private async Task ShelveAsync(IEnumerable<string> ids, IQueryable<Station> members)
    {
        var stations = (await members.Include(station => station.Connectors).OrderBy(station => station.Key).ToListAsync())
            .ToLookup(station => OcpiIds.OfLocation(station.SiteId, station.Key));
        var siteIds = stations.Select(place => place.First().SiteId).ToList();
        var sites = await db.Sites.Where(site => siteIds.Contains(site.Id)).ToDictionaryAsync(site => site.Id, site => site.ToView());
        foreach (var id in ids)
        {
            List<Station> here = stations[id].Any(station => station.Latitude is not null) ? [.. stations[id]] : [];
            await ShelveAsync(id, sites.GetValueOrDefault(here.FirstOrDefault()?.SiteId ?? ""), here);
        }
    }

    /// <summary>Nothing is ever deleted in OCPI: an EVSE that is gone stays, as removed.</summary>
    private async Task ShelveAsync(string id, SiteView? site, List<Station> stations)
    {
        var (earlier, now) = (await shelf.FindAsync<OcpiLocation>(RoamingModule.Locations, RoamingDocument.ForAll, id), shelf.Now);
        var evses = new List<OcpiEvse>();
        foreach (var station in stations)
        {
            var tariffId = await ShelveTariffAsync(await InForceAsync(station.TariffId) ?? await InForceAsync(site?.Tariff));
            foreach (var connectors in station.Connectors.Where(one => one.Evse > 0).OrderBy(one => (one.Evse, one.Number))
                .GroupBy(one => one.Evse))
                evses.Add(await EvseOfAsync(station, connectors.Key, connectors.Select(one => LocationDocuments.Of(one, tariffId))));
        }

        if (earlier is null && evses is [])
            return;
        var known = (earlier?.Evses ?? []).ToDictionary(evse => evse.Uid);
        OcpiEvse Stamped(OcpiEvse evse) => OcpiObject.Stamped(evse with
        {
            Connectors = Array.ConvertAll(evse.Connectors, connector =>
                OcpiObject.Stamped(
                    connector, known.GetValueOrDefault(evse.Uid)?.Connectors.FirstOrDefault(one => one.Id == connector.Id), now)),
        }, known.GetValueOrDefault(evse.Uid), now);

        var all = evses.UnionBy(known.Values.Select(evse => evse with { Status = EvseStatus.Removed }), evse => evse.Uid);
        var frame = evses is [] ? earlier! : LocationDocuments.Of(shelf.Party, id, site, stations);
        var location = OcpiObject.Stamped(
            frame with { Evses = [.. all.OrderBy(evse => OcpiIds.ParseEvse(evse.Uid)).Select(Stamped)] }, earlier, now);
        if (!ReferenceEquals(location, earlier))
            await shelf.PutAsync(RoamingDocument.ForAll, new(RoamingModule.Locations, id, StatusChanges(earlier, location)), location, now);
    }

    private async Task<OcpiEvse> EvseOfAsync(Station station, int evse, IEnumerable<OcpiConnector> connectors)
    {
        string?[] capabilities =
        [
            "REMOTE_START_STOP_CAPABLE", "RFID_READER", "UNLOCK_CAPABLE", station.IsManaged ? "CHARGING_PREFERENCES_CAPABLE" : null,
            await LocationDocuments.IsReservableAsync(db, station, evse, shelf.Now) ? "RESERVABLE" : null,
        ];
        return new(
            OcpiIds.OfEvse(station.Key, evse), LocationDocuments.EvseIdOf(shelf.Party, station.Key, evse),
            LocationDocuments.StatusOf(station, evse, services.Links.IsReachable(station)), [.. capabilities.OfType<string>()],
            [.. connectors],
            station is { Latitude: { } north, Longitude: { } east } ? GeoLocation.Of(north, east) : null,
            $"{station.Id}/{evse}" is { Length: <= 16 } label ? label : null);
    }

    private async Task<Tariff?> InForceAsync(string? id)
    {
        if (id is null || tariffs.ContainsKey(id))
            return tariffs.GetValueOrDefault(id ?? "");
        var key = await TariffVersion.InForceAsync(db, id, shelf.Now);
        return tariffs[id] = Documents.FromStored<Tariff>(
            await db.Set<TariffVersion>().Where(row => row.Key == key).Select(row => row.Document).FirstOrDefaultAsync());
    }

    /// <summary>Gives its id, if it is published.</summary>
    private async Task<string?> ShelveTariffAsync(Tariff? own)
    {
        if (LocationDocuments.Of(shelf.Party, own) is not { Id: { } id } tariff)
            return null;
        var (earlier, now) = (await shelf.FindAsync<Tariff>(RoamingModule.Tariffs, RoamingDocument.ForAll, id), shelf.Now);
        if (earlier is null || OcpiJson.Write(earlier) != OcpiJson.Write(tariff with { LastUpdated = earlier.LastUpdated }))
            await shelf.PutAsync(
                RoamingDocument.ForAll, new(RoamingModule.Tariffs, id), tariff with { LastUpdated = OcpiText.Of(now) }, now);
        return id;
    }
}
