using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>Notices what does not happen: a station's calls, its answers to ours, and a session's readings.</summary>
internal sealed class HealthWatch(ChoreServices services) : IChore
{
    private static readonly TimeSpan ProbeRetry = TimeSpan.FromMinutes(5);

    private readonly Errands silences = new(services.Logger), probes = new(services.Logger, atOnce: 50);

    public TimeSpan Interval => TimeSpan.FromSeconds(2);

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        if (services.Now - services.StartedAt > ChoreServices.TimeToReturn)
            await FindOrphansAsync(db, stopping);
        foreach (var document in await db.Operators.Select(row => row.Network).Distinct().ToListAsync(stopping))
        {
            var settings = NetworkSettings.From(document);
            var operators = db.Operators.Where(row => row.Network == document).Select(row => row.Id);
            var stations = db.OfAllOperators<Station>().InService().Where(station => operators.Contains(station.OperatorId));
            await FindSilentAsync(stations, TimeSpan.FromSeconds(settings.SilentSeconds), stopping);
            await ProbeAsync(stations, TimeSpan.FromSeconds(settings.ProbeSeconds), stopping);
            await FindUnreadAsync(db, stations, TimeSpan.FromSeconds(settings.ReadingSeconds));
        }
    }

    /// <summary>A node that crashed has recorded no disconnections.</summary>
    private async Task FindOrphansAsync(TrifaseDb db, CancellationToken stopping)
    {
        var nodes = services.Links.LiveNodes();
        var orphans = db.OfAllOperators<Station>().InService().Where(station => station.Node != null && !nodes.Contains(station.Node));
        foreach (var station in await orphans.OrderBy(station => station.Key).Take(silences.Room).ToListAsync(stopping))
        {
            var grain = services.Grains.Station(station.OperatorId, station.Key);
            silences.Start(
                station.Key, () => grain.DisconnectAsync(station.Link!, "It has not come back after the server failed"), stopping);
        }
    }

    private async Task FindSilentAsync(IQueryable<Station> stations, TimeSpan allowed, CancellationToken stopping)
    {
        var (now, nodes, busy) = (services.Now, services.Links.LiveNodes(), silences.Busy());
        var (cutoff, twoHeartbeatsAgo) = (now - allowed, now - 2 * services.Options.HeartbeatInterval);
        if (services.StartedAt > cutoff)
            return;

        var quiet = await stations.Where(station =>
            station.SilentSince == null && station.LastSeenAt < cutoff && !busy.Contains(station.Key))
            .Select(row =>
                new { row.OperatorId, row.Key, row.Node, Heartbeat = row.TemplateHeartbeatSeconds ?? row.HeartbeatSeconds, row.LastSeenAt })
            .Where(one => one.Node == null || !nodes.Contains(one.Node) || one.Heartbeat != null || one.LastSeenAt < twoHeartbeatsAgo)
            .ToListAsync(stopping);
        foreach (var station in quiet)
        {
            var twoHeartbeats = nodes.Contains(station.Node) ? 2 * services.Options.HeartbeatOf(station.Heartbeat) : default;
            var own = twoHeartbeats > allowed ? twoHeartbeats : allowed;
            if (now - station.LastSeenAt >= own && silences.Room > 0)
                silences.Start(
                    station.Key, () => services.Grains.Station(station.OperatorId, station.Key).CheckSilenceAsync(own), stopping);
        }
    }

    private async Task ProbeAsync(IQueryable<Station> stations, TimeSpan interval, CancellationToken stopping)
    {
        var (due, retryDue, busy) = (services.Now - interval, services.Now - ProbeRetry, probes.Busy());
        var found = await stations.Reachable(services.Links.LiveNodes()).Where(station => !busy.Contains(station.Key))
            .Where(station => (station.ProbedAt ?? station.CreatedAt) <= due
                || (station.UnreachableSince != null && (station.ProbedAt <= retryDue || station.ProbedAt < station.ConnectedAt)))
            .OrderBy(station => station.ProbedAt).Take(probes.Room).ToListAsync(stopping);
        foreach (var station in found)
            probes.Start(station.Key, () => ProbeAsync(station), stopping);
    }

    /// <summary>Any answer will do, even an error. One lost answer is no news.</summary>
    private async Task ProbeAsync(Station station)
    {
        async Task<Problem?> CallAsync() => (await services.Links.TrySendAsync(station.Link!, new ProbeCommand())).Problem;

        var problem = await CallAsync() is var first && first == Problem.StationSilent ? await CallAsync() : first;
        if (problem == Problem.StationOffline)
            return;

        var (turn, isAnswered) = (await services.TurnOfAsync(station), problem != Problem.StationSilent);
        turn.Changes.Edit(station).ProbedAt = turn.Now;
        if (isAnswered == station.UnreachableSince.HasValue)
        {
            station.UnreachableSince = isAnswered ? null : turn.Now;
            turn.Raise(isAnswered
                ? new(EventTypes.Reachable, "It answers our calls again")
                : new(EventTypes.Unreachable, "It does not answer our calls"));
        }

        await services.Commits.CommitAsync(turn.Changes);
    }

    private async Task FindUnreadAsync(TrifaseDb db, IQueryable<Station> stations, TimeSpan allowed)
    {
        var (cutoff, readings) = (services.Now - allowed, db.OfAllOperators<Reading>());
        var online = stations.Reachable(services.Links.LiveNodes()).Where(station => station.ConnectedAt < cutoff);
        var wanted = db.OfAllOperators<Session>()
            .Where(session => session.EndedAt == null && !session.IsUnreadTold && session.StartReceivedAt < cutoff)
            .Where(session => session.State == null || session.State == ChargingState.Charging)
            .Where(session => !readings.Where(reading => reading.SessionKey == session.Key).OrderByDescending(reading => reading.At).Take(1)
                .Any(reading => reading.ReceivedAt >= cutoff))
            .Join(online, session => session.StationKey, station => station.Key, (session, station) => new { session, station })
            .OrderBy(one => one.session.StartedAt).Take(200);
        var unread = await wanted.ToListAsync();

        // The other findings are put to a desk or a station. This one is told as it is, so the spool must have its say.
        if (unread is not [] && services.Database.Spool is { } spool)
        {
            await spool.CatchUpAsync();
            unread = await wanted.ToListAsync();
        }

        await Task.WhenAll(unread.Select(async one =>
        {
            var turn = await services.TurnOfAsync(one.station);
            turn.Changes.Edit(one.session).IsUnreadTold = true;
            turn.Raise(new(EventTypes.NoReadings, $"Session {one.session.Key} sends no readings", Evse: one.session.Evse));
            await services.Commits.CommitAsync(turn.Changes);
        }));
    }
}
