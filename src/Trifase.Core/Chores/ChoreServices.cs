using Microsoft.Extensions.Logging;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Chores;

/// <summary>What most chores need.</summary>
internal sealed record ChoreServices(
    Database Database, CommitQueue Commits, StationLinks Links, OperatorPolicies Policies, IGrainFactory Grains, ServerOptions Options,
    TimeProvider Time, ILogger<ChoreRunner> Logger)
{
    /// <summary>What stations get to connect again after the server's start.</summary>
    public static readonly TimeSpan TimeToReturn = TimeSpan.FromMinutes(2);

    /// <summary>No station is blamed for the time before it, when it had no server to reach.</summary>
    public DateTimeOffset StartedAt { get; } = Time.Now();

    public DateTimeOffset Now => Time.Now();

    /// <summary>After so many failures in a row.</summary>
    public DateTimeOffset RetryTime(int failures) => Now.AddSeconds(Math.Min(3600, 5 << Math.Clamp(failures - 1, 0, 10)));

    /// <summary>For the columns and rows that are a chore's own. The station's desk does not see them change.</summary>
    public async Task<Turn> TurnOfAsync(Station station) => new(station, Now, await Policies.OfAsync(station.OperatorId));
}
