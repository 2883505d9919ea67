using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Files;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Jobs;

/// <summary>What sets one kind of job apart.</summary>
internal abstract class JobWork(Job job)
{
    protected Job Job => job;

    /// <summary>Null if it moves no file.</summary>
    public virtual TimeSpan? LinkLife => null;

    public virtual bool IsRepeatable => true;

    /// <summary>How many may be under way now.</summary>
    public virtual int Width(Dictionary<StepStatus, int> steps, DateTimeOffset now) => job.Concurrency;

    public virtual bool MustHalt(Dictionary<StepStatus, int> steps) => false;

    /// <summary>Those that can be begun now.</summary>
    public virtual IQueryable<Station> Free(TrifaseDb db, IQueryable<Station> stations, DateTimeOffset now) => stations;

    /// <param name="secret">Of the step's link.</param>
    /// <exception cref="ProblemException">The station did not take it.</exception>
    public abstract Task<StepOutcome> SendAsync(JobStep step, Station station, string secret);

    /// <summary>For a step that is running. Null while it is.</summary>
    public virtual StepOutcome? Judge(JobStep step, Station station, bool isCharging, DateTimeOffset now) => null;

    /// <summary>Whether the station's own messages show that a call whose answer was lost has arrived.</summary>
    public virtual bool HasArrived(JobStep step, Station station) => false;

    public virtual StepOutcome Failure(string detail) => new(StepStatus.Failed, detail);

    protected StepOutcome Refused(CommandResult result) => Failure($"The station answered '{result.Status}'. {result.Detail}".TrimEnd());
}

internal sealed class CommandWork(Job job, StationCommands commands, StationSecurity security) : JobWork(job)
{
    private const int LongestAnswer = 64 << 10;

    public override bool IsRepeatable => JobCommands.IsRepeatable(Job.Command!);

    public override async Task<StepOutcome> SendAsync(JobStep step, Station station, string secret)
    {
        // The runner has checked that they still may.
        var actor = new Caller(Job.ActorId, Job.ActorName, Role.Operator, Job.OperatorId);
        var result = await JobCommands.SendAsync(commands, security, actor, station.Id, Job.Command!, Job.Parameters);
        var answer = Redaction.WithoutSecrets(result.RawPayload ?? Documents.ToStored(result));
        return (result.IsPositive
            ? new(StepStatus.Succeeded)
            : Refused(result)) with
        { Answer = answer.Length > LongestAnswer ? null : answer };
    }
}

internal sealed class LogWork(Job job, ChoreServices services, StationFiles files) : JobWork(job)
{
    private static readonly TimeSpan PatienceWithoutName = TimeSpan.FromMinutes(2);

    public override TimeSpan? LinkLife => TimeSpan.FromMinutes(30);

    public override async Task<StepOutcome> SendAsync(JobStep step, Station station, string secret)
    {
        var (kind, from, until) = Documents.FromStored<LogRequest>(Job.Parameters)!;
        var link = files.LinkFor(station, Quirks.Of(station, await services.Policies.OfAsync(Job.OperatorId)), secret, fileName: "");
        var result = await services.Links.SendAsync(station.Link!, new UploadLogCommand((int)step.Key, link, kind, from, until));

        // A station that names no file should have none, but some send one all the same.
        return result.Status == CommandResult.Empty ? new(StepStatus.Running, "The station named no file, so it may have none to send.")
            : result.IsPositive ? new(StepStatus.Running)
            : Refused(result);
    }

    public override StepOutcome? Judge(JobStep step, Station station, bool isCharging, DateTimeOffset now) =>
        station.UploadFailedAt >= step.SentAt ? Failure("The station could not send the file.")
        : now >= (step.Detail is null ? step.LinkUntil : step.SentAt + PatienceWithoutName)
            ? Failure(step.Detail ?? "No file came in time.")
        : null;
}
