using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Files;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Jobs;

/// <summary>
/// Takes every job a little further. A step is marked before its call leaves, so after a crash it is known to be in doubt.
/// </summary>
internal sealed class JobRunner(ChoreServices services, StationCommands commands, StationSecurity security, StationFiles files) : IChore
{
    private const int MostAttempts = 3;

    /// <summary>For the messages that a station has queued, which may tell of a session.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(2);

    private readonly Errands errands = new(services.Logger, atOnce: 1000);
    private bool isSending;

    public string[] Cues => ["jobs WHERE ended_at IS NULL AND start_at <= @now"];

    public TimeSpan Interval => TimeSpan.FromSeconds(isSending ? 0.2 : 1);

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var now = services.Now;
        isSending = false;
        foreach (var job in await db.OfAllOperators<Job>().Where(row => row.EndedAt == null && row.StartAt <= now).OrderBy(row => row.Key)
            .ToListAsync(stopping))
        {
            JobWork work = job.Kind switch
            {
                JobKind.Command => new CommandWork(job, commands, security),
                JobKind.Firmware => new RolloutWork(job, services, files),
                _ => new LogWork(job, services, files),
            };
            await AdvanceAsync(job, work, stopping);
        }
    }

    internal static IQueryable<JobStep> UnderWay(TrifaseDb db) =>
        db.Set<JobStep>().Where(step => step.Status == StepStatus.Sending || step.Status == StepStatus.Running);

    private async Task AdvanceAsync(Job job, JobWork work, CancellationToken stopping)
    {
        await using var db = services.Database.Open(job.OperatorId);
        await FollowAsync(db, job, work);
        var steps = (await JobBoard.CountAsync(db, [job.Key]))[job.Key];
        var (underWay, waiting) = (steps[StepStatus.Sending] + steps[StepStatus.Running], steps[StepStatus.Waiting]);
        if (underWay + waiting == 0)
            await FinishAsync(job);
        else if (waiting > 0 && (services.Now >= job.ExpiresAt || job.Status == JobStatus.Cancelled))
            await GiveUpAsync(job);
        else if (waiting > 0 && job.Status == JobStatus.Running && work.MustHalt(steps))
            await HaltAsync(job, steps[StepStatus.Failed]);
        else if (waiting > 0 && job.Status == JobStatus.Running)
            await BeginAsync(db, job, work, Math.Min(errands.Room, work.Width(steps, services.Now) - underWay), stopping);
    }

    private async Task FollowAsync(TrifaseDb db, Job job, JobWork work)
    {
        var busy = errands.Busy();
        var charging = db.RunningSessions().Select(session => session.StationKey);
        var found = await UnderWay(db).Where(step => step.JobKey == job.Key && !busy.Contains(step.Key))
            .Join(db.Stations, step => step.StationKey, station => station.Key, (step, station) =>
                new { step, station, IsCharging = charging.Contains(station.Key) })
            .ToListAsync();
        foreach (var one in found)
        {
            var outcome = one.step.Status == StepStatus.Sending
                ? InDoubt(work, one.step, one.station, "The server stopped before the answer came. The station may have acted.")
                : work.Judge(one.step, one.station, one.IsCharging, services.Now);
            outcome ??= job.Status == JobStatus.Cancelled ? new(StepStatus.Cancelled) : null;
            if (outcome is not null)
                await RecordAsync(one.step, one.station, outcome);
        }
    }

    private static StepOutcome InDoubt(JobWork work, JobStep step, Station station, string detail) =>
        work.HasArrived(step, station) ? new(StepStatus.Running)
        : work.IsRepeatable && step.Attempts < MostAttempts ? new(StepStatus.Waiting)
        : work.Failure(detail);

    private async Task BeginAsync(TrifaseDb db, Job job, JobWork work, int room, CancellationToken stopping)
    {
        var (now, settled) = (services.Now, job.Kind == JobKind.Firmware ? services.Now - Settling : DateTimeOffset.MaxValue);
        var (busy, others) = (errands.Busy(), UnderWay(db).Where(other => other.Kind == job.Kind && other.Kind != JobKind.Command));
        var free = work.Free(db, db.Stations.Reachable(services.Links.LiveNodes()), now)
            .Where(station => station.ConnectedAt <= settled && !others.Any(other => other.StationKey == station.Key));
        var chosen = await db.Set<JobStep>()
            .Where(step => step.JobKey == job.Key && step.Status == StepStatus.Waiting && !busy.Contains(step.Key))
            .Join(free, step => step.StationKey, station => station.Key, (step, station) => new { step.Key, step.Id, station })
            .OrderBy(one => one.Id).Take(Math.Max(0, room)).ToDictionaryAsync(one => one.Key, one => one.station, stopping);
        if (chosen.Count == 0)
            return;

        var (keys, begun) = (chosen.Keys.ToList(), new List<(JobStep Step, string Secret)>());
        await services.Database.WriteAsync(job.OperatorId, async writer =>
        {
            foreach (var step in await writer.Set<JobStep>().AsTracking()
                .Where(row => keys.Contains(row.Key) && row.Status == StepStatus.Waiting).ToListAsync())
            {
                var secret = StationFiles.NewSecret();
                (step.Status, step.SentAt, step.Attempts) = (StepStatus.Sending, now, step.Attempts + 1);
                (step.LinkHash, step.LinkUntil) = (work.LinkLife is null ? null : ApiKey.HashOf(secret), now + work.LinkLife);
                begun.Add((step, secret));
            }
        });
        isSending = true;
        foreach (var (step, secret) in begun)
            errands.Start(step.Key, async () =>
                await RecordAsync(step, chosen[step.Key], await SendAsync(job, work, step, chosen[step.Key], secret)), stopping);
    }

    private async Task<StepOutcome> SendAsync(Job job, JobWork work, JobStep step, Station station, string secret)
    {
        await using var db = services.Database.Open(step.OperatorId);
        if (!await job.MayActAsync(db, station, services.Now))
            return work.Failure("Whoever made the job may no longer command this station.");

        try
        {
            return await work.SendAsync(step, station, secret);
        }
        catch (ProblemException problem) when (problem.Problem == Problem.StationSilent)
        {
            return InDoubt(work, step, await db.Stations.FirstAsync(row => row.Key == station.Key), problem.Message);
        }
        catch (ProblemException problem)
        {
            return problem.Problem is Problem.StationOffline or Problem.StorageUnavailable
                ? new(StepStatus.Waiting)
                : work.Failure(problem.Message);
        }
    }

    private async Task RecordAsync(JobStep step, Station station, StepOutcome outcome)
    {
        var policy = await services.Policies.OfAsync(step.OperatorId);
        await services.Database.WriteAsync(step.OperatorId, async db =>
        {
            // A log can arrive before the answer to our asking for it.
            if (await UnderWay(db).AsTracking().FirstOrDefaultAsync(row => row.Key == step.Key) is not { } row)
                return;
            row.End(outcome, services.Now);
            if (outcome.Notice is { } notice)
                db.Add(StationEvent.Of(station, notice, services.Now, policy));
        });
    }

    /// <summary>Unless a retry has come in between.</summary>
    private Task FinishAsync(Job job) => services.Database.WriteAsync(job.OperatorId, db => db.Set<Job>()
        .Where(row => row.Key == job.Key && !db.Set<JobStep>().Any(step => step.JobKey == job.Key && step.EndedAt == null))
        .ExecuteUpdateAsync(set => set.SetProperty(row => row.EndedAt, services.Now)
            .SetProperty(row => row.Status, job.Status == JobStatus.Cancelled ? JobStatus.Cancelled : JobStatus.Done)));

    private Task GiveUpAsync(Job job) => services.Database.WriteAsync(job.OperatorId, async db =>
    {
        var fresh = await db.Set<Job>().FirstAsync(row => row.Key == job.Key);
        if (fresh.Status == JobStatus.Cancelled)
            await JobBoard.EndWaitingAsync(db, fresh, new(StepStatus.Cancelled), services.Now);
        else if (services.Now >= fresh.ExpiresAt)
            await JobBoard.EndWaitingAsync(
                db, fresh, new(StepStatus.Failed, "The job expired before this station could be begun."), services.Now);
    });

    private async Task HaltAsync(Job job, int failures)
    {
        var policy = await services.Policies.OfAsync(job.OperatorId);
        await services.Database.WriteAsync(job.OperatorId, async db =>
        {
            var row = await db.Set<Job>().AsTracking().FirstAsync(one => one.Key == job.Key);
            var failed = await db.Set<JobStep>().Where(step => step.JobKey == job.Key && step.Status == StepStatus.Failed)
                .OrderByDescending(step => step.EndedAt).Select(step => step.StationKey).ToListAsync();
            if (row.Status != JobStatus.Running || failed.Count < failures || row.ForgivenFailures != job.ForgivenFailures)
                return;

            row.Status = JobStatus.Halted;
            var last = failed[0];
            var notice = new Notice(EventTypes.RolloutHalted, $"The rollout {job.Key} has halted. Failures: {failures}");
            db.Add(StationEvent.Of(await db.Stations.FirstAsync(station => station.Key == last), notice, services.Now, policy));
        });
    }
}
