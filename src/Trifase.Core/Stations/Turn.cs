using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Stations;

/// <summary>The handling of one message: its station, its time, and what it changes.</summary>
internal sealed class Turn(Station station, DateTimeOffset now)
{
    public Station Station { get; } = station;

    public DateTimeOffset Now { get; } = now;

    public ChangeSet Changes { get; } = new(station.OperatorId);

    /// <summary>Runs when the turn is over, whether or not it was committed.</summary>
    public Func<Task>? Afterwards { get; set; }

    /// <summary>The readings that it has kept, where a site wants to know of them.</summary>
    public List<(int Evse, TimedSamples Reading)>? Readings { get; } = station.IsManaged ? [] : null;

    public Moment Resolve(StationTime time) => time.Resolve(Station.TimeZone, Now);

    public void Raise(Notice notice, string? tokenId = null)
    {
        var at = Resolve(notice.Time);
        Changes.Add(new StationEvent
        {
            At = at.At,
            ReceivedAt = Now,
            StationKey = Station.Key,
            StationId = Station.Id,
            Type = notice.Type,
            Severity = notice.Severity,
            Evse = notice.Evse,
            Message = Station.Reported(Redaction.InProse(notice.Message), 1000) ?? "",
            Details = notice.Details is null ? null : Redaction.WithoutSecrets(notice.Details),
            TokenId = tokenId,

            // Without a time of its own, a repeat cannot be told from the same thing happening again.
            Fingerprint = at.Stated is { } stated
                ? Fingerprint.Of($"{stated:O}|{notice.Type}|{notice.Evse}|{notice.Message}|{notice.Details}")
                : null,
        });
    }
}
