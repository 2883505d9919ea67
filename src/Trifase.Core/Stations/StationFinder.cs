using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Reservations;
using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

/// <param name="Connector">Only stations with one of this type, or of a type that nobody has entered.</param>
/// <param name="RadiusKm">It takes a position.</param>
/// <param name="Available">Only stations at which a fitting EVSE is free this moment.</param>
/// <param name="MinKw">Only connectors that are known to give so much.</param>
/// <param name="Limit">From 1 to 200; 20 by default.</param>
public sealed record NearbyFilter(
    double? Latitude = null, double? Longitude = null, ConnectorType? Connector = null, string? Search = null, double? RadiusKm = null,
    bool? Available = null, double? MinKw = null, bool? Public = null, int? Limit = null);

/// <param name="Km">In a straight line. Null without both positions.</param>
/// <param name="FreeEvses">Those with a fitting connector that are online, available, and held for nobody.</param>
public sealed record NearbyStation(StationView Station, double? Km, int[] FreeEvses);

public sealed record NearbyStations(IReadOnlyList<NearbyStation> Items);

/// <summary>A site, or a station that has none, with how many of its stations are in each state.</summary>
/// <param name="Position">The middle of its stations; null if none has one.</param>
/// <param name="States">In the order of <see cref="StationState"/>.</param>
/// <param name="OpenEvents">Warnings and errors of the last week that nobody has acknowledged.</param>
public sealed record Place(string? Site, string? Station, string Name, Position? Position, int[] States, int OpenEvents);

/// <summary>Stations by where they are.</summary>
public sealed class StationFinder(Database database, StationLinks links, TimeProvider time)
{
    private const double EarthKm = 6371, KmPerDegree = 111;

    /// <param name="fitting">In place of the filter's one type.</param>
    public async Task<NearbyStations> NearAsync(Caller caller, NearbyFilter filter, ConnectorType[]? fitting = null)
    {
        await using var db = database.Open(caller, Permission.ReadStations);
        var latitude = Check.Range(filter.Latitude, "latitude", -90, 90);
        var longitude = Check.Range(filter.Longitude, "longitude", -180, 180);
        var (radius, limit) = (Check.Range(filter.RadiusKm, "radiusKm", 0, 20_000), Check.Range(filter.Limit, "limit", 1, 200) ?? 20);
        if (latitude is null != longitude is null || (radius is not null && latitude is null))
            throw ProblemException.Invalid("Give both latitude and longitude.");

        var types = (fitting is [_, ..] ? fitting : filter.Connector is { } one ? [one] : null)?.Cast<ConnectorType?>().ToList();
        var (south, north) = (latitude - radius / KmPerDegree, latitude + radius / KmPerDegree);
        var stations = db.Stations.VisibleTo(caller).InService().Matching(filter.Search)
            .WhereGiven(filter.Public, station => station.IsPublic == filter.Public)
            .WhereGiven(radius, station => station.Latitude >= south && station.Latitude <= north)
            .WhereGiven(filter.Available == true ? filter : null, station => station.Node != null)
            .WhereGiven(types, station =>
                station.Connectors.Any(connector => connector.Evse > 0 && (connector.Type == null || types!.Contains(connector.Type))));
        var positions = await stations.OrderBy(station => station.Id)
            .Select(station => new { station.Key, station.Latitude, station.Longitude }).ToListAsync();
        var nearest = positions.Select(spot => (spot.Key, Km: Km(latitude, longitude, spot.Latitude, spot.Longitude)))
            .Where(spot => !(spot.Km > radius)).OrderBy(spot => spot.Km ?? double.MaxValue);

        bool Fits(Connector connector) => connector.Evse > 0 && (connector.Type is null || types?.Contains(connector.Type) != false)
            && (filter.MinKw is null || connector.RatedWatts >= filter.MinKw * 1000);
        var found = new List<NearbyStation>();
        foreach (var spots in nearest.Chunk(2 * limit).TakeWhile(_ => found.Count < limit))
        {
            found.AddRange((await DescribeAsync(db, caller, spots, Fits))
                .Where(near => (filter.MinKw is null || near.HasFitting)
                    && (filter.Available ?? near.View.FreeEvses is not []) == near.View.FreeEvses is not [])
                .Select(near => near.View));
        }

        return new([.. found.Take(limit)]);
    }

    /// <param name="search">Words of a station, or of its site.</param>
    public async Task<List<Place>> PlacesAsync(Caller caller, string? search)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var named = db.Stations.Matching(search).Select(station => station.Key);
        var inSites = db.Sites.Matching(search).Select(site => site.Id);
        var spots = await db.Stations.VisibleTo(caller).InService()
            .WhereGiven(Check.Text(search, "search"), station => named.Contains(station.Key) || inSites.Contains(station.SiteId))
            .Spots(links.LiveNodes()).ToListAsync();
        var names = await db.Sites.Select(site => new { site.Id, site.Name }).ToDictionaryAsync(site => site.Id, site => site.Name);
        var open = await db.Events.OpenAt(time.Now())
            .GroupBy(row => row.StationKey, (station, rows) => new { station, Count = rows.Count() })
            .ToDictionaryAsync(one => one.station, one => one.Count);
        return [.. spots.GroupBy(spot => (spot.Site, Station: spot.Site is null ? spot.Id : null)).Select(place =>
        {
            var (site, states) = (place.Key.Site, new int[Enum.GetValues<StationState>().Length]);
            foreach (var spot in place)
                states[spot.State]++;
            var position = place.Average(spot => spot.Latitude) is { } north && place.Average(spot => spot.Longitude) is { } east
                ? new Position(north, east)
                : null;
            var name = (site is null ? place.First().Name : names.GetValueOrDefault(site)) ?? site ?? place.First().Id;
            return new Place(site, place.Key.Station, name, position, states, place.Sum(spot => open.GetValueOrDefault(spot.Key)));
        })];
    }

    private async Task<IEnumerable<(NearbyStation View, bool HasFitting)>> DescribeAsync(
        TrifaseDb db, Caller caller, (long Key, double? Km)[] spots, Func<Connector, bool> fits)
    {
        var (keys, now) = (spots.Select(spot => spot.Key).ToList(), time.Now());
        var rows = await db.Stations.Include(station => station.Connectors).Where(station => keys.Contains(station.Key))
            .ToDictionaryAsync(station => station.Key);
        var held = await db.Set<Reservation>().Where(row => row.IsOpen && keys.Contains(row.StationKey) && row.HoldFrom <= now)
            .Select(row => new { row.StationKey, row.Evse }).ToListAsync();
        return spots.Select(spot =>
        {
            var station = rows[spot.Key];
            var free = station.Connectors.Where(one => fits(one) && links.IsReachable(station) && station.IsFree(one)
                && !held.Exists(hold => hold.StationKey == station.Key && hold.Evse == one.Evse));
            var view = StationView.Of(station, links.IsLive(station.Link), caller.Can(Permission.ReadDiagnostics));
            return (new NearbyStation(view, spot.Km, [.. free.Select(one => one.Evse).Distinct().Order()]), station.Connectors.Any(fits));
        });
    }

    internal static double? Km(double? latitude, double? longitude, double? otherLatitude, double? otherLongitude)
    {
        if ((latitude, longitude, otherLatitude, otherLongitude) is not ({ } north, { } east, { } otherNorth, { } otherEast))
            return null;

        static double Haversine(double degrees) => Math.Pow(Math.Sin(double.DegreesToRadians(degrees) / 2), 2);

        var across = Math.Cos(double.DegreesToRadians(north)) * Math.Cos(double.DegreesToRadians(otherNorth));
        var haversine = Haversine(otherNorth - north) + across * Haversine(otherEast - east);
        return Math.Round(2 * EarthKm * Math.Asin(Math.Sqrt(Math.Min(1, haversine))), 2);
    }
}
