using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Stations;

/// <summary>The handling of one message: its station, its time, and what it changes.</summary>
internal sealed class Turn(Station station, DateTimeOffset now, OperatorPolicy policy)
{
    public Station Station { get; } = station;

    public DateTimeOffset Now { get; } = now;

    public OperatorPolicy Policy { get; } = policy;

    public ChangeSet Changes { get; } = new(station.OperatorId);

    /// <summary>Runs when the turn is over, whether or not it was committed.</summary>
    public Func<Task>? Afterwards { get; set; }

    /// <summary>The readings that it has kept, where a site wants to know of them.</summary>
    public List<(int Evse, TimedSamples Reading)>? Readings { get; } = station.IsManaged ? [] : null;

    public Moment Resolve(StationTime time) => time.Resolve(Station.TimeZone, Now);

    public void Raise(Notice notice, string? tokenId = null) => Changes.Add(StationEvent.Of(Station, notice, Now, Policy, tokenId));
}
