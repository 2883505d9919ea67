using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Jobs;

public enum JobKind
{
    Command,
    Firmware,
    Logs,
}

public enum JobStatus
{
    Scheduled,
    Running,

    /// <summary>Too many have failed. No further station is begun until somebody says so.</summary>
    Halted,
    Done,
    Cancelled,
}

/// <summary>The same work for some stations, with a step for each.</summary>
internal sealed class Job : LogRow
{
    public const string AuditKind = "job";

    public static readonly TimeSpan UsualLife = TimeSpan.FromDays(7);

    public JobKind Kind { get; init; }

    public string? Name { get; init; }

    public string? Command { get; init; }

    /// <summary>JSON: a command's parameters, or the terms of the other kinds.</summary>
    public required string Parameters { get; set; }

    /// <summary>A rollout's image.</summary>
    public string? FileId { get; set; }

    /// <summary>Who asked for it, or last for it to go on. Its commands are sent, and audited, as theirs.</summary>
    public string ActorId { get; private set; } = "";

    public string ActorName { get; private set; } = "";

    /// <summary>They have a key or an account, which can be taken away. A rule has none.</summary>
    public bool IsActorStored { get; private set; }

    public int Concurrency { get; init; }

    public DateTimeOffset StartAt { get; init; }

    public DateTimeOffset ExpiresAt { get; set; }

    /// <summary>Never <see cref="JobStatus.Scheduled"/>, which follows from the time.</summary>
    public JobStatus Status { get; set; } = JobStatus.Running;

    /// <summary>The failures that somebody has chosen to go on past.</summary>
    public int ForgivenFailures { get; set; }

    /// <summary>Null while any step is under way, even after a cancellation.</summary>
    public DateTimeOffset? EndedAt { get; set; }

    public static Job Of(Caller actor, JobKind kind, string parameters, JobPlan plan, DateTimeOffset now, string? command = null)
    {
        var startAt = Clock.Later(plan.StartAt ?? now, now);
        return startAt > now.AddYears(1) ? throw ProblemException.Invalid("startAt must lie within a year.") : new()
        {
            At = now,
            Kind = kind,
            Name = Check.Text(plan.Name, "name"),
            Command = command,
            Parameters = parameters,
            ActorId = actor.Id,
            ActorName = actor.Name,
            Concurrency = Check.Range(plan.Concurrency, "concurrency", 1, 200),
            StartAt = startAt,
            ExpiresAt = plan.ExpiresAt <= startAt
                ? throw ProblemException.Invalid("expiresAt must lie after the start.")
                : plan.ExpiresAt ?? startAt + UsualLife,
        };
    }

    public async Task EntrustAsync(TrifaseDb db, Caller actor, DateTimeOffset now) =>
        (ActorId, ActorName, IsActorStored) = (actor.Id, actor.Name, await Grant.OfAsync(db, actor.Id, now) is not null);

    /// <summary>By the rights that they have now.</summary>
    public async Task<bool> MayActAsync(TrifaseDb db, Station station, DateTimeOffset now) => !IsActorStored
        || (await Grant.OfAsync(db, ActorId, now) is { } grant
            && new Caller(ActorId, ActorName, grant.Role, OperatorId, grant.Operators) is var actor
            && actor.Can(Permission.Command) && actor.MayActOn(OperatorId) && grant.Sites?.Contains(station.SiteId) != false);

    public async Task<Job> AddAsync(TrifaseDb db, IEnumerable<(long Key, string Id)> stations)
    {
        db.Add(this);
        await db.SaveChangesAsync();
        db.AddRange(
            stations.Select(station => new JobStep { At = At, JobKey = Key, Kind = Kind, StationKey = station.Key, Id = station.Id }));
        return this;
    }
}

public enum StepStatus
{
    /// <summary>For its turn, or for the station to be online and free.</summary>
    Waiting,
    Sending,

    /// <summary>The station has agreed, and the outcome is still to come.</summary>
    Running,
    Succeeded,

    /// <summary>There was nothing to do there.</summary>
    Skipped,
    Failed,
    Cancelled,
}

/// <summary>A job at one station.</summary>
internal sealed class JobStep : LogRow
{
    public long JobKey { get; init; }

    public JobKind Kind { get; init; }

    public long StationKey { get; init; }

    /// <summary>The station's.</summary>
    public required string Id { get; init; }

    public StepStatus Status { get; set; }

    public string? Detail { get; set; }

    /// <summary>The station's, as JSON without secrets.</summary>
    public string? Answer { get; set; }

    public int Attempts { get; set; }

    public DateTimeOffset? SentAt { get; set; }

    public DateTimeOffset? EndedAt { get; set; }

    public string? LinkHash { get; set; }

    public DateTimeOffset? LinkUntil { get; set; }

    /// <summary>The log that came, until it ages out.</summary>
    public string? FileId { get; set; }

    public string? FileName { get; set; }

    public long? FileSize { get; set; }

    public void End(StepOutcome outcome, DateTimeOffset now)
    {
        (Status, Detail, Answer) = (outcome.Status, Station.Reported(Redaction.InProse(outcome.Detail), 1000), outcome.Answer);
        if (Status != StepStatus.Running)
            (EndedAt, LinkHash) = (Status == StepStatus.Waiting ? null : now, null);
    }
}

/// <param name="Notice">An event to raise with it.</param>
internal sealed record StepOutcome(StepStatus Status, string? Detail = null, string? Answer = null, Notice? Notice = null);
