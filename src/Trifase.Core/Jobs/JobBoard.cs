using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Commands;
using Trifase.Core.Files;
using Trifase.Core.Fleet;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Jobs;

/// <summary>Jobs as people make, watch and steer them. A maintainer has only those that they made.</summary>
public sealed class JobBoard(Database database, SendableActions actions, TimeProvider time)
{
    public Task<JobView> RunAsync(Caller caller, CommandJobInput input) => CreateAsync(caller, Permission.Command, input, change =>
        Task.FromResult(Job.Of(
            caller, JobKind.Command, JobCommands.Checked(input.Command, input.Parameters, actions), input, change.Now, input.Command)));

    public Task<JobView> FetchLogsAsync(Caller caller, LogJobInput input) => CreateAsync(caller, Permission.Command, input, change =>
        Task.FromResult(
            Job.Of(caller, JobKind.Logs, Documents.ToStored(new LogRequest(input.Kind, input.From, input.Until)), input, change.Now)));

    public Task<JobView> RollOutAsync(Caller caller, RolloutInput input) => CreateAsync(caller, Permission.Manage, input, async change =>
    {
        var image = await change.Db.Set<FirmwareImage>().FirstOrDefaultAsync(row => row.Id == input.Firmware)
            ?? throw ProblemException.Invalid($"firmware: there is no {FirmwareImage.Kind} '{input.Firmware}'. Create it first.");
        var job = Job.Of(caller, JobKind.Firmware, Documents.ToStored(RolloutTerms.Of(input, image)), input, change.Now);
        job.FileId = image.FileId;
        return job;
    });

    public async Task<Page<JobView>> ListAsync(Caller caller, JobFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var jobs = await Visible(db, caller).WhereGiven(filter.Kind, job => job.Kind == filter.Kind).PageNewestFirstAsync(page, period);
        var steps = await CountAsync(db, [.. jobs.Items.Select(job => job.Key)]);
        return jobs.Select(job => ViewOf(job, steps[job.Key]));
    }

    public async Task<JobView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var job = await FindAsync(Visible(db, caller), id);
        return ViewOf(job, (await CountAsync(db, [job.Key]))[job.Key]);
    }

    /// <summary>Links to files end with it. A station that has fetched its firmware already goes on.</summary>
    public Task<JobView> CancelAsync(Caller caller, string id) => SteerAsync(caller, id, "cancel", async (change, job) =>
    {
        job.Status = job.EndedAt is null ? JobStatus.Cancelled : throw ProblemException.Conflict("The job has ended.");
        await EndWaitingAsync(change.Db, job, new(StepStatus.Cancelled), change.Now);
        if (!await change.Db.Set<JobStep>().AnyAsync(step => step.JobKey == job.Key && step.EndedAt == null))
            job.EndedAt = change.Now;
    });

    /// <summary>Goes on with a halted rollout, without the stations that have failed.</summary>
    public Task<JobView> ResumeAsync(Caller caller, string id) => SteerAsync(caller, id, "resume", async (change, job) =>
    {
        job.Status = job.Status == JobStatus.Halted ? JobStatus.Running : throw ProblemException.Conflict("The job is not halted.");
        await job.EntrustAsync(change.Db, caller, change.Now);
        job.ForgivenFailures = await change.Db.Set<JobStep>()
            .CountAsync(step => step.JobKey == job.Key && step.Status == StepStatus.Failed);
    });

    /// <summary>Begins anew with the stations that have failed or were cancelled.</summary>
    public Task<JobView> RetryAsync(Caller caller, string id) => SteerAsync(caller, id, "retry", async (change, job) =>
    {
        if (job.FileId is not null && !await change.Db.Set<FirmwareImage>().AnyAsync(image => image.FileId == job.FileId))
            throw ProblemException.Conflict("Its firmware has been deleted.");

        var again = await change.Db.Set<JobStep>()
            .Where(step => step.JobKey == job.Key && (step.Status == StepStatus.Failed || step.Status == StepStatus.Cancelled))
            .ExecuteUpdateAsync(set => set.SetProperty(step => step.Status, StepStatus.Waiting).SetProperty(step => step.Attempts, 0)
                .SetProperty(step => step.EndedAt, (DateTimeOffset?)null).SetProperty(step => step.Detail, (string?)null)
                .SetProperty(step => step.Answer, (string?)null));
        job.Status = again > 0 ? JobStatus.Running : throw ProblemException.Conflict("No station has failed or was cancelled.");
        await job.EntrustAsync(change.Db, caller, change.Now);
        (job.EndedAt, job.ForgivenFailures, job.ExpiresAt) = (null, 0, Clock.Later(job.ExpiresAt, change.Now + Job.UsualLife));
    });

    internal static IQueryable<Job> Visible(TrifaseDb db, Caller caller) =>
        db.Set<Job>().WhereGiven(caller.Sites, job => job.ActorId == caller.Id);

    internal static async Task<Job> FindAsync(IQueryable<Job> jobs, string id)
    {
        var key = Documents.KeyOf(id);
        return await jobs.FirstOrDefaultAsync(job => job.Key == key) ?? throw ProblemException.NotFound(Job.AuditKind, id);
    }

    internal static async Task<Dictionary<long, Dictionary<StepStatus, int>>> CountAsync(TrifaseDb db, long[] jobs)
    {
        var counts = await db.Set<JobStep>().Where(step => jobs.Contains(step.JobKey))
            .GroupBy(step => new { step.JobKey, step.Status }, (key, steps) => new { key.JobKey, key.Status, Count = steps.Count() })
            .ToDictionaryAsync(one => (one.JobKey, one.Status), one => one.Count);
        return jobs.ToDictionary(job =>
            job, job => Enum.GetValues<StepStatus>().ToDictionary(status => status, status => counts.GetValueOrDefault((job, status))));
    }

    internal static Task<int> EndWaitingAsync(TrifaseDb db, Job job, StepOutcome outcome, DateTimeOffset now) => db.Set<JobStep>()
        .Where(step => step.JobKey == job.Key && step.Status == StepStatus.Waiting).ExecuteUpdateAsync(set => set
            .SetProperty(step => step.Status, outcome.Status).SetProperty(step => step.Detail, outcome.Detail)
            .SetProperty(step => step.EndedAt, now));

    private static async Task<List<(long Key, string Id)>> ChooseAsync(TrifaseDb db, Caller caller, JobPlan plan)
    {
        var (visible, named) = (db.Stations.VisibleTo(caller).InService(), plan.Stations ?? []);
        await visible.RequireAllAsync("stations", named);
        var group = await StationGroup.FindAsync(db, plan.StationGroup);
        var members = visible.Where(group?.Membership() ?? (_ => false)).Select(station => station.Key);
        var chosen = await visible.Where(station => named.Contains(station.Id) || members.Contains(station.Key))
            .Select(station => new { station.Key, station.Id }).ToListAsync();
        return chosen is []
            ? throw ProblemException.Invalid("Name some stations, or a station group that has some.")
            : chosen.ConvertAll(station => (station.Key, station.Id));
    }

    private async Task<JobView> CreateAsync(Caller caller, Permission needed, JobPlan plan, Func<Change, Task<Job>> make) =>
        await GetAsync(caller, await database.ChangeAsync(caller, needed, async change =>
        {
            var job = await make(change);
            await job.EntrustAsync(change.Db, caller, change.Now);
            await job.AddAsync(change.Db, await ChooseAsync(change.Db, caller, plan));
            return change.Record(Job.AuditKind, Documents.IdOf(job.Key), null, plan).ObjectId;
        }));

    private async Task<JobView> SteerAsync(Caller caller, string id, string verb, Func<Change, Job, Task> steer)
    {
        await database.ChangeAsync(caller, Permission.Command, async change =>
        {
            await steer(change, await FindAsync(Visible(change.Db, caller).AsTracking(), id));
            return change.Record(Job.AuditKind, id, null, null, verb);
        });
        return await GetAsync(caller, id);
    }

    private JobView ViewOf(Job job, Dictionary<StepStatus, int> steps) => new(
        Documents.IdOf(job.Key), job.Kind, job.Name,
        job.Status == JobStatus.Running && job.StartAt > time.Now() ? JobStatus.Scheduled : job.Status,
        job.Command, Documents.ParseLeniently(job.Parameters), job.Concurrency, job.At, job.ActorName, job.StartAt, job.ExpiresAt,
        job.EndedAt,
        steps.Values.Sum(), steps);
}
