using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Files;
using Trifase.Core.Fleet;
using Trifase.Core.Jobs;
using Trifase.Core.Outbox;
using Trifase.Core.Roaming;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>
/// Ages out what an operator's settings say, each hour and when they change. No transaction holds more than a few hundred rows.
/// </summary>
internal sealed class Retention(ChoreServices services, FileStore files) : IChore
{
    private const long QuarterHourMs = 15 * 60 * 1000;

    private static readonly TimeSpan Round = TimeSpan.FromHours(1), FirstRound = TimeSpan.FromMinutes(10), LogLife = TimeSpan.FromDays(30);

    private readonly Dictionary<string, (string? Settings, DateTimeOffset DueAt)> rounds = [];
    private readonly Errands errands = new(services.Logger, atOnce: 1);

    public TimeSpan Interval => TimeSpan.FromSeconds(3);

    private Database Database => services.Database;

    /// <summary>All but the first and the last, the first of each quarter of an hour, and those that are signed.</summary>
    /// <param name="readings">Of one session, oldest first.</param>
    internal static IEnumerable<long> Dispensable(List<Reading> readings) => readings
        .GroupBy(reading => (reading.At.ToUnixTimeMilliseconds() / QuarterHourMs, HasRegister: SamplePacking.Unpack(reading.Samples)
            .Any(sample => sample.Measurand == Sample.EnergyRegister)))
        .SelectMany(quarter => quarter.Skip(1))
        .Where(reading => reading != readings[^1] && SamplePacking.Unpack(reading.Samples).All(sample => sample.SignedData is null))
        .Select(reading => reading.Key);

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = Database.OpenLagging(Operator.Server);
        var busy = errands.Busy();
        foreach (var one in await db.Operators.Select(row => new { row.Id, row.Network }).ToListAsync(stopping))
        {
            // A server that has just started is busy with its stations.
            var (key, round) = (Fingerprint.Of($"{one.Id}"), rounds.GetValueOrDefault(one.Id, (null, services.StartedAt + FirstRound)));
            if (busy.Contains(key) || (round.Settings == one.Network && services.Now < round.DueAt))
                continue;

            rounds[one.Id] = (one.Network, services.Now + Round);
            errands.Start(key, () => AgeAsync(one.Id, stopping), stopping);
        }
    }

    private async Task AgeAsync(string operatorId, CancellationToken stopping)
    {
        await using var db = Database.Open(operatorId);
        var settings = await NetworkSettings.OfAsync(db);
        var (forEvents, forReadings) = (services.Now.AddDays(-settings.EventDays), services.Now.AddDays(-settings.ReadingDays));
        Task PurgeAsync<T>(System.Linq.Expressions.Expression<Func<T, bool>> isOld) where T : LogRow =>
            Database.PurgeAsync(operatorId, reader => reader.Set<T>().Where(isOld).OrderBy(row => row.At), stopping);

        await PurgeAsync<StationEvent>(row => row.At < forEvents);
        await PurgeAsync<Outage>(row => row.At < forEvents);
        await PurgeAsync<Delivery>(row => row.At < forEvents);
        await PurgeOutboxAsync(operatorId, stopping);
        await Database.PurgeAsync(
            operatorId, reader => reader.Set<RuleRun>().Where(run => run.At < forEvents).OrderBy(run => run.At), stopping);
        foreach (var key in await db.Stations.Where(station =>
            db.StatusChanges.Any(row => row.StationKey == station.Key && row.At < forEvents)
            || db.Readings.Any(row => row.StationKey == station.Key && row.SessionKey == null && row.At < forReadings
                && row.ReceivedAt < forReadings))
            .Select(station => station.Key).ToListAsync(stopping))
        {
            // Each connector keeps the status that it had at the cut, from which its uptime goes on.
            var last = await db.StatusChanges.Where(row => row.StationKey == key && row.At < forEvents)
                .GroupBy(row => new { row.Evse, row.Connector }, (_, rows) => rows.Max(row => row.Key)).ToListAsync(stopping);
            await PurgeAsync<StatusChange>(row => row.StationKey == key && row.At < forEvents && !last.Contains(row.Key));
            await PurgeAsync<Reading>(row => row.StationKey == key && row.SessionKey == null && row.At < forReadings
                && row.ReceivedAt < forReadings);
        }

        await ThinAsync(db, forReadings, stopping);
        await PurgeJobsAsync(db, forEvents, stopping);
        await files.PurgeAsync(operatorId, stopping);
        await Database.WriteAsync(operatorId, writer => writer.Set<StoredList>()
            .Where(list => !writer.Set<ListState>().Any(state => state.Digest == list.Digest)).ExecuteDeleteAsync());
    }

    private async Task PurgeOutboxAsync(string operatorId, CancellationToken stopping)
    {
        var (forNews, forFailures) = (services.Now - Journal.Life, services.Now - LogLife);
        await Database.PurgeAsync(
            operatorId, db => db.Set<News>().Where(row => row.Number != null && row.At < forNews).OrderBy(row => row.At), stopping);
        await Database.PurgeAsync(operatorId, db => db.Set<Delivery>()
            .Where(row => row.At < forNews && row.Channel != ConnectionKind.Mail && (row.DeliveredAt != null || row.QueuedAt < forFailures))
            .OrderBy(row => row.At), stopping);
        await Database.PurgeAsync(
            operatorId, db => db.Set<RoamingPass>().Where(row => row.Until < forFailures).OrderBy(row => row.Key), stopping);
    }

    /// <summary>A session that waits for its review keeps all.</summary>
    private async Task ThinAsync(TrifaseDb db, DateTimeOffset cutoff, CancellationToken stopping)
    {
        var due = db.Sessions.Where(session => session.EndedAt != null && !session.IsThinned && !session.NeedsReview
            && session.EndedAt < cutoff)
            .OrderBy(session => session.EndedAt).Select(session => session.Key).Take(20);
        while (await due.ToListAsync(stopping) is [_, ..] sessions)
        {
            foreach (var session in sessions)
            {
                var readings = await db.Readings.Where(row => row.SessionKey == session).OrderBy(row => row.At).ToListAsync(stopping);
                foreach (var keys in Dispensable(readings).Chunk(500))
                    await Database.WriteAsync(db.OperatorId, writer =>
                        writer.Readings.Where(row => keys.Contains(row.Key)).ExecuteDeleteAsync());
            }

            await Database.WriteAsync(db.OperatorId, writer => writer.Sessions.Where(session => sessions.Contains(session.Key))
                .ExecuteUpdateAsync(set => set.SetProperty(session => session.IsThinned, true)));
        }
    }

    private async Task PurgeJobsAsync(TrifaseDb db, DateTimeOffset cutoff, CancellationToken stopping)
    {
        foreach (var job in await db.Set<Job>().Where(row => row.EndedAt < cutoff).Select(row => row.Key).ToListAsync(stopping))
        {
            await Database.PurgeAsync(
                db.OperatorId, reader => reader.Set<JobStep>().Where(step => step.JobKey == job).OrderBy(step => step.Id), stopping);
            await Database.WriteAsync(db.OperatorId, writer => writer.Set<Job>().Where(row => row.Key == job).ExecuteDeleteAsync());
        }

        var forLogs = services.Now - LogLife;
        await Database.WriteAsync(
            db.OperatorId, writer => writer.Set<JobStep>().Where(step => step.FileId != null && step.EndedAt < forLogs)
            .ExecuteUpdateAsync(set => set.SetProperty(step => step.FileId, (string?)null)));
    }
}
