using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <param name="Stations">How many are in each state.</param>
/// <param name="Disconnections">In the last hour.</param>
/// <param name="Unsteady">The stations that lost their link most often in that hour, if more than once.</param>
/// <param name="Refusals">Identities that were refused in the last day.</param>
/// <param name="OpenEvents">Warnings and errors of the last week that nobody has acknowledged.</param>
/// <param name="Charging">Null for a role that sees no sessions.</param>
public sealed record Overview(
    Dictionary<StationState, int> Stations, int Disconnections, IReadOnlyList<UnsteadyStation> Unsteady, int Refusals,
    ChargingTotals? Charging, int OpenEvents);

public sealed record UnsteadyStation(string Station, int Disconnections);

/// <param name="PowerW">By the readings of the last quarter of an hour.</param>
/// <param name="EnergyWh">Since the given time. A session from before it counts by the share of its time that lies after.</param>
/// <param name="ToReview">Counted up to a thousand.</param>
public sealed record ChargingTotals(int Active, double PowerW, double EnergyWh, int ToReview);

/// <param name="Since">The start of the viewer's day; midnight in UTC by default.</param>
public sealed record OverviewFilter(DateTimeOffset? Since = null);

/// <summary>The whole network in a few figures.</summary>
public sealed class NetworkOverview(Database database, StationLinks links, RefusalRecorder refusals, TimeProvider time)
{
    private static readonly TimeSpan FreshPower = TimeSpan.FromMinutes(15), LongStay = TimeSpan.FromDays(3);

    public async Task<Overview> GetAsync(Caller caller, OverviewFilter filter)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        await refusals.FlushAsync();
        var (now, visible) = (time.Now(), db.Stations.VisibleTo(caller).InService());
        var (hourAgo, dayAgo) = (now.AddHours(-1), now.AddDays(-1));
        var states = (await visible.Spots(links.LiveNodes()).Select(spot => spot.State).ToListAsync())
            .CountBy(state => (StationState)state).ToDictionary();
        var losses = await db.Events.Where(row => row.Type == EventTypes.Disconnected && row.At >= hourAgo)
            .WhereGiven(caller.Sites, row => visible.Any(station => station.Key == row.StationKey))
            .GroupBy(row => row.StationId, (station, rows) => new UnsteadyStation(station, rows.Count())).ToListAsync();
        var refused = await db.WithServerRowsFor<Refusal>(caller).Where(row => row.LastAt >= dayAgo)
            .WhereGiven(caller.Sites, row => visible.Any(station => station.Id == row.Identity))
            .Where(row => !db.Stations.Any(station => station.Id == row.Identity && station.ConnectedAt > row.LastAt))
            .Select(row => row.Identity).Distinct().CountAsync();
        return new(
            Enum.GetValues<StationState>().ToDictionary(state => state, states.GetValueOrDefault), losses.Sum(loss => loss.Disconnections),
            [.. losses.Where(loss => loss.Disconnections > 1).OrderByDescending(loss => loss.Disconnections).Take(5)], refused,
            caller.Can(Permission.ReadDrivers) ? await TotalsAsync(db, filter.Since ?? new(now.UtcDateTime.Date), now) : null,
            await EventLog.Visible(db, caller).OpenAt(now).CountAsync());
    }

    /// <summary>Of the sessions that began between each two of these times.</summary>
    public async Task<List<double>> EnergyWhAsync(Caller caller, IReadOnlyList<DateTimeOffset> bounds)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var sums = new List<double>();
        foreach (var (from, until) in bounds.Zip(bounds.Skip(1)))
            sums.Add(await SessionLog.Visible(db, caller)
                .Where(row => row.StartedAt >= from && row.StartedAt < until).SumAsync(row => row.EnergyWh) ?? 0);
        return sums;
    }

    private static async Task<ChargingTotals> TotalsAsync(TrifaseDb db, DateTimeOffset since, DateTimeOffset now)
    {
        var (fresh, earliest) = (now - FreshPower, since - LongStay);
        var active = await db.Sessions.Where(row => row.EndedAt == null)
            .Select(row => new { row.StartedAt, row.EnergyWh, PowerW = row.PowerAt >= fresh ? row.PowerW : null }).ToListAsync();
        var overnight = await db.Sessions.Where(row => row.StartedAt >= earliest && row.StartedAt < since && row.EndedAt > since)
            .Select(row => new { row.StartedAt, row.EndedAt, row.EnergyWh }).ToListAsync();
        double After(DateTimeOffset start, DateTimeOffset end, double? wh) =>
            start < since && end > since ? (wh ?? 0) * ((end - since) / (end - start)) : 0;

        var energyWh = (await db.Sessions.Where(row => row.StartedAt >= since).SumAsync(row => row.EnergyWh) ?? 0)
            + overnight.Sum(row => After(row.StartedAt, row.EndedAt!.Value, row.EnergyWh))
            + active.Sum(row => After(row.StartedAt, now, row.EnergyWh));
        var toReview = await db.Sessions.Where(row => row.NeedsReview).OrderBy(row => row.StartedAt).Take(1000).CountAsync();
        return new(active.Count, active.Sum(row => row.PowerW ?? 0), Math.Round(energyWh), toReview);
    }
}
