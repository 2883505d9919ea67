using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Core.Commands;

namespace Trifase.Core.Jobs;

/// <summary>What every kind of job takes.</summary>
/// <param name="Stations">With those of the group, as it stands when the job is made.</param>
/// <param name="Concurrency">How many stations are at it at once.</param>
/// <param name="StartAt">Null for now.</param>
/// <param name="ExpiresAt">Until then it waits for stations that are offline. A week after its start by default.</param>
public record JobPlan(
    string? Name = null, string[]? Stations = null, string? StationGroup = null, int Concurrency = 10, DateTimeOffset? StartAt = null,
    DateTimeOffset? ExpiresAt = null);

/// <param name="Command">The name in its route, such as <c>reset</c>, or <c>ocpp/</c> and the action of any call.</param>
/// <param name="Parameters">The body that the command takes.</param>
public sealed record CommandJobInput(string Command, JsonObject? Parameters = null) : JobPlan;

/// <param name="Firmware">The image's id.</param>
/// <param name="FirstStations">So many go first, and the rest only if all of these succeed.</param>
/// <param name="MostFailures">It halts after more.</param>
/// <param name="DuringSessions">A station is told even while it charges, or is held for a reservation.</param>
/// <param name="DailyFrom">With <c>dailyUntil</c>, the hours in which stations are begun, as <c>23:00</c>.</param>
/// <param name="TimeZone">Of those hours; UTC if null.</param>
/// <param name="TimeoutSeconds">How long a station has to boot with the new version, and how long its link holds.</param>
public sealed record RolloutInput(
    string Firmware, int FirstStations = 3, int MostFailures = 2, bool DuringSessions = false, string? DailyFrom = null,
    string? DailyUntil = null, string? TimeZone = null, int TimeoutSeconds = 3600) : JobPlan;

/// <summary>The names of its properties are a stored format.</summary>
/// <param name="From">Of the entries that are wanted, like <c>until</c>.</param>
public sealed record LogRequest(LogKind Kind = LogKind.Diagnostics, DateTimeOffset? From = null, DateTimeOffset? Until = null);

/// <inheritdoc cref="LogRequest"/>
public sealed record LogJobInput(LogKind Kind = LogKind.Diagnostics, DateTimeOffset? From = null, DateTimeOffset? Until = null) : JobPlan;

/// <param name="Parameters">Those of its command, or its terms.</param>
/// <param name="Steps">How many stations are in each state.</param>
public sealed record JobView(
    string Id, JobKind Kind, string? Name, JobStatus Status, string? Command, JsonElement Parameters, int Concurrency,
    DateTimeOffset CreatedAt, string CreatedBy, DateTimeOffset StartAt, DateTimeOffset ExpiresAt, DateTimeOffset? EndedAt, int Stations,
    Dictionary<StepStatus, int> Steps);

/// <param name="Detail">Why it waits or has failed.</param>
/// <param name="FileName">Of the log that came, while it is kept.</param>
public sealed record StepView(
    string Job, JobKind Kind, string Station, StepStatus Status, string? Detail, JsonElement? Answer, int Attempts,
    DateTimeOffset CreatedAt,
    DateTimeOffset? SentAt, DateTimeOffset? EndedAt, string? FileName, long? FileSize);

public sealed record JobFilter(JobKind? Kind = null);

public sealed record StepFilter(StepStatus? Status = null);
