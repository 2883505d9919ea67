using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

/// <param name="Connector">Only stations with one of this type, or of a type that nobody has entered.</param>
public sealed record NearbyFilter(
    double? Latitude = null, double? Longitude = null, ConnectorType? Connector = null, string? Search = null);

/// <param name="Km">In a straight line. Null without both positions.</param>
public sealed record NearbyStation(StationView Station, double? Km);

public sealed record NearbyStations(IReadOnlyList<NearbyStation> Items);

/// <summary>A site, or a station that has none, with how many of its stations are in each state.</summary>
/// <param name="Position">The middle of its stations; null if none has one.</param>
/// <param name="States">In the order of <see cref="StationState"/>.</param>
/// <param name="OpenEvents">Warnings and errors of the last week that nobody has acknowledged.</param>
public sealed record Place(string? Site, string? Station, string Name, Position? Position, int[] States, int OpenEvents);

/// <summary>Stations by where they are.</summary>
public sealed class StationFinder(Database database, StationLinks links, TimeProvider time)
{
    private const int Nearest = 20;
    private const double EarthKm = 6371;

    /// <param name="fitting">In place of the filter's one type.</param>
    public async Task<NearbyStations> NearAsync(Caller caller, NearbyFilter filter, ConnectorType[]? fitting = null)
    {
        await using var db = database.Open(caller, Permission.ReadStations);
        var latitude = Check.Range(filter.Latitude, "latitude", -90, 90);
        var longitude = Check.Range(filter.Longitude, "longitude", -180, 180);
        var types = (fitting is [_, ..] ? fitting : filter.Connector is { } one ? [one] : null)?.Cast<ConnectorType?>().ToList();
        var stations = db.Stations.VisibleTo(caller).InService().Matching(filter.Search).WhereGiven(types, station =>
            station.Connectors.Any(connector => connector.Evse > 0 && (connector.Type == null || types!.Contains(connector.Type))));

        var positions = await stations.OrderBy(station => station.Id)
            .Select(station => new { station.Key, station.Latitude, station.Longitude }).ToListAsync();
        var nearest = positions.Select(spot => (spot.Key, Km: Km(latitude, longitude, spot.Latitude, spot.Longitude)))
            .OrderBy(spot => spot.Km ?? double.MaxValue).Take(Nearest).ToList();
        var keys = nearest.ConvertAll(spot => spot.Key);
        var rows = await db.Stations.Include(station => station.Connectors).Where(station => keys.Contains(station.Key))
            .ToDictionaryAsync(station => station.Key);
        return new(nearest.ConvertAll(spot => new NearbyStation(
            StationView.Of(rows[spot.Key], links.IsLive(rows[spot.Key].Link), caller.Can(Permission.ReadDiagnostics)), spot.Km)));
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
