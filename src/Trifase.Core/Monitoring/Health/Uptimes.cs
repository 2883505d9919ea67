using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <param name="Uptime">From 0 to 1: the share of the observed time in which it was neither silent, faulted nor unavailable.</param>
/// <param name="ObservedSeconds">The period, from its first status on.</param>
public sealed record EvseUptime(
    int Evse, double? Uptime, long ObservedSeconds, long SilentSeconds, long FaultedSeconds, long UnavailableSeconds);

public sealed record StationHealth(
    string Station, bool Online, DateTimeOffset? LastSeenAt, DateTimeOffset? SilentSince, DateTimeOffset? ProbedAt,
    DateTimeOffset? UnreachableSince, IReadOnlyList<EvseUptime> Evses);

/// <param name="Search">Words of the id, name or address.</param>
/// <param name="Troubled">Only those that are silent or unreachable now.</param>
public sealed record HealthFilter(string? Search = null, string? Site = null, bool? Troubled = null);

/// <summary>Stations' health now, and their EVSEs' uptime over a period: the last 30 days by default.</summary>
public sealed class Uptimes(Database database, StationLinks links, TimeProvider time)
{
    public async Task<StationHealth> OfStationAsync(Caller caller, string id, Period period)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        return await HealthOfAsync(db, await db.Stations.Include(station => station.Connectors).GetAsync(caller, id), period);
    }

    public async Task<Page<StationHealth>> ListAsync(Caller caller, HealthFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var stations = await db.Stations.VisibleTo(caller).InService().Matching(filter.Search)
            .WhereGiven(filter.Site, station => station.SiteId == filter.Site)
            .WhereGiven(filter.Troubled, station => (station.SilentSince != null || station.UnreachableSince != null) == filter.Troubled)
            .Include(station => station.Connectors).PageByIdAsync(page);
        var items = new List<StationHealth>();
        foreach (var station in stations.Items)
            items.Add(await HealthOfAsync(db, station, period));
        return new(items, stations.Next);
    }

    /// <summary>Silence counts first, and then a fault of any connector, or of the whole station.</summary>
    /// <param name="changes">Oldest first, from the last before the period on.</param>
    internal static EvseUptime Measure(
        int evse, IEnumerable<StatusChange> changes, IEnumerable<Outage> outages, DateTimeOffset from, DateTimeOffset until)
    {
        var (statuses, seconds, silences, last) = (new Dictionary<(int Evse, int), ConnectorStatus>(), new double[4], 0, from);
        var steps = changes.Where(change => change.Evse == 0 || change.Evse == evse).Select(change => new Step(change.At, change))
            .Concat(outages.SelectMany(outage => new Step[] { new(outage.From, Silence: 1), new(outage.At, Silence: -1) }));
        foreach (var (at, change, silence) in steps.Append(new(until)).OrderBy(step => step.At))
        {
            var end = Clock.Earlier(Clock.Later(at, from), until);
            var parts = statuses.ToLookup(status => status.Key.Evse, status => status.Value);
            var state = silences > 0 ? 1
                : statuses.ContainsValue(ConnectorStatus.Faulted) ? 2
                : parts.Any(part => part.All(status => status == ConnectorStatus.Unavailable)) ? 3
                : 0;
            seconds[state] += parts.Contains(evse) ? (end - last).TotalSeconds : 0;
            (last, silences) = (end, silences + silence);
            if (change is not null)
                statuses[(change.Evse, change.Connector)] = change.Status;
        }

        var (observed, whole) = (seconds.Sum(), Array.ConvertAll(seconds, part => (long)Math.Round(part)));
        return new(evse, observed > 0 ? Math.Round(seconds[0] / observed, 5) : null, whole.Sum(), whole[1], whole[2], whole[3]);
    }

    internal async Task<StationHealth> HealthOfAsync(TrifaseDb db, Station station, Period period)
    {
        var until = Clock.Earlier(period.Until ?? time.Now(), time.Now());
        var from = period.From ?? until.AddDays(-30);
        if (from > until || until - from > TimeSpan.FromDays(370))
            throw ProblemException.Invalid("from must lie before until and in the past, by a year at most.");

        var (own, changes) = (db.StatusChanges.Where(change => change.StationKey == station.Key), new List<StatusChange>());
        foreach (var connector in station.Connectors)
        {
            changes.AddRange(
                await own.Where(change => change.Evse == connector.Evse && change.Connector == connector.Number && change.At < from)
                .OrderByDescending(change => change.At).Take(1).ToListAsync());
        }

        changes.AddRange(await own.Where(change => change.At >= from && change.At < until).OrderBy(change => change.At)
            .ThenBy(change => change.Key)
            .Select(change => new StatusChange { At = change.At, Evse = change.Evse, Connector = change.Connector, Status = change.Status })
            .ToListAsync());
        var outages = await db.Set<Outage>().Where(outage => outage.StationKey == station.Key && outage.At > from && outage.From < until)
            .ToListAsync();
        if (station.SilentSince is { } since)
            outages.Add(new() { From = since, At = Clock.Later(since, until) });
        var evses = station.Connectors.Select(connector => connector.Evse).Where(evse => evse > 0).Distinct().Order();
        return new(
            station.Id, links.IsLive(station.Link), station.LastSeenAt, station.SilentSince, station.ProbedAt, station.UnreachableSince,
            [.. evses.Select(evse => Measure(evse, changes, outages, from, until))]);
    }

    /// <param name="Silence">1 where one begins, and -1 where it ends.</param>
    private sealed record Step(DateTimeOffset At, StatusChange? Change = null, int Silence = 0);
}
