using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Scheduling.Sites;

namespace Trifase.Core.Sites;

/// <summary>An outlet that is, or was until lately, under a site's control. Its station need not be registered.</summary>
public sealed class ManagedOutlet : Row
{
    public required string StationId { get; init; }

    public int Evse { get; init; }

    public required string SiteId { get; set; }

    /// <summary>
    /// It has left the site. The row stays until the charger is rid of our profiles, which would hold it at its fallback.
    /// </summary>
    public bool IsRetired { get; set; }

    /// <summary>An <see cref="Scheduling.Live.OutletMemory"/> as JSON. Null until it is first sent anything.</summary>
    public string? Memory { get; set; }

    /// <summary>The <see cref="ProfileForms"/> that it has taken, as JSON.</summary>
    public string? Forms { get; set; }
}

internal static class ManagedOutlets
{
    /// <summary>Makes these the site's outlets, and their stations the site's.</summary>
    public static async Task ReplaceAsync(Change change, IGrainFactory grains, string siteId, IReadOnlyList<Outlet> outlets)
    {
        var (db, named) = (change.Db, outlets.Select(outlet => outlet.Station).ToHashSet());
        var rows = await db.Outlets.AsTracking().Where(row => row.SiteId == siteId || named.Contains(row.StationId))
            .ToDictionaryAsync(row => (row.StationId, row.Evse));
        if (rows.Values.FirstOrDefault(row => row.SiteId != siteId && !row.IsRetired) is { } taken)
        {
            throw ProblemException.Conflict(
                $"The station '{taken.StationId}' is an outlet of the site '{taken.SiteId}'. Remove it there first.");
        }

        // A site that is still releasing one of them is told first, or it would clear what this one sets.
        var sites = rows.Values.Select(row => row.SiteId).Except([siteId]).Append(siteId).ToList();
        var concerned = named.Union(rows.Values.Where(row => !row.IsRetired).Select(row => row.StationId)).ToList();
        foreach (var outlet in outlets)
        {
            if (!rows.Remove((outlet.Station, outlet.Evse), out var row))
                db.Add(new ManagedOutlet { StationId = outlet.Station, Evse = outlet.Evse, SiteId = siteId });
            else if (row.IsRetired)
                (row.SiteId, row.IsRetired, row.Memory) = (siteId, false, null);
        }

        foreach (var row in rows.Values)
            row.IsRetired = true;

        List<long> changed = [];
        foreach (var station in await db.Stations.AsTracking().Where(station => concerned.Contains(station.Id)).ToListAsync())
        {
            var isManaged = named.Contains(station.Id);
            var moves = isManaged && station.SiteId != siteId;
            if (moves)
                await Drivers.Withdrawal.AtStationAsync(change, station.Key);
            if (moves || station.IsManaged != isManaged)
                changed.Add(station.Key);
            (station.IsManaged, station.SiteId) = (isManaged, isManaged ? siteId : station.SiteId);
        }

        var operatorId = change.Caller.OperatorId;
        change.Afterwards.Add(() => Task.WhenAll(changed.Select(key => grains.Station(operatorId, key).ReloadAsync())));
        if (concerned is [_, ..])
            change.Afterwards.AddRange(sites.Select(site => (Func<Task>)(() => grains.Site(operatorId, site).RefreshAsync())));
    }

    /// <summary>The site whose outlets name a station, if any.</summary>
    public static Task<string?> SiteOfAsync(TrifaseDb db, string stationId) =>
        db.Outlets.Where(row => row.StationId == stationId && !row.IsRetired).Select(row => row.SiteId).FirstOrDefaultAsync();
}
