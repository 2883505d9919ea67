using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

internal static class StationQueries
{
    /// <summary>The stations whose data the caller's role may see, removed ones included.</summary>
    public static IQueryable<Station> VisibleTo(this IQueryable<Station> stations, Caller caller) => stations
        .WhereGiven(caller.Sites, station => caller.Sites!.Contains(station.SiteId))
        .WhereGiven(caller.DriverId, station => station.IsPublic);

    public static IQueryable<Station> InService(this IQueryable<Station> stations) => stations.Where(station => !station.IsRemoved);

    /// <summary>Those that can be sent a command now.</summary>
    public static IQueryable<Station> Reachable(this IQueryable<Station> stations, string[] nodes) => stations.InService().Where(station =>
        nodes.Contains(station.Node!) && (station.BootAnswer == Registration.Accepted || station.Registration != Registration.Rejected));

    public static async Task<Station> GetAsync(this IQueryable<Station> stations, Caller caller, string id) =>
        await stations.VisibleTo(caller).InService().FirstOrDefaultAsync(station => station.Id == id)
        ?? throw ProblemException.NotFound(Station.Kind, id);

    /// <summary>
    /// For filtering a history by station: the station's key, one that matches nothing, or null when no station is named.
    /// </summary>
    public static async Task<long?> KeyOfAsync(this IQueryable<Station> stations, string? id) => id is null
        ? null
        : await stations.Where(station => station.Id == id).Select(station => station.Key).FirstOrDefaultAsync();
}
