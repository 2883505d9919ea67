using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>A time in which a station was silent, from its last call to its next. <see cref="LogRow.At"/> is the end.</summary>
internal sealed class Outage : LogRow
{
    public long StationKey { get; init; }

    public DateTimeOffset From { get; init; }
}

/// <summary>What one station's messages show of its link and its clock.</summary>
internal sealed class StationVitals
{
    private const int FlappingConnections = 6;

    private static readonly TimeSpan FlappingSpan = TimeSpan.FromMinutes(15), FlappingQuiet = TimeSpan.FromHours(6);
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromMinutes(5), ClockQuiet = TimeSpan.FromDays(1);
    private static readonly TimeSpan SteadySpan = TimeSpan.FromMinutes(1), SteadyTolerance = TimeSpan.FromSeconds(10);

    private readonly Queue<DateTimeOffset> connections = [];
    private (DateTimeOffset Since, TimeSpan Lag)? lagging;
    private DateTimeOffset? heardAt, flappingToldAt;

    public void Connect(Turn turn)
    {
        Hear(turn, report: null);
        connections.Enqueue(turn.Now);
        if (connections.Count < FlappingConnections || turn.Now - connections.Dequeue() > FlappingSpan
            || turn.Now - flappingToldAt < FlappingQuiet)
            return;

        flappingToldAt = turn.Now;
        turn.Raise(new(EventTypes.Flapping, $"It has connected {FlappingConnections} times within {FlappingSpan.Minutes} minutes"));
    }

    public void Hear(Turn turn, StationReport? report)
    {
        heardAt = turn.Now;
        if (turn.Station.SilentSince is { } since)
        {
            turn.Changes.Edit(turn.Station).SilentSince = null;
            turn.Changes.Add(new Outage { StationKey = turn.Station.Key, From = since, At = turn.Now });
            turn.Raise(new(EventTypes.Heard, $"It is heard again, after {Minutes(turn.Now - since)} min"));
        }

        if (LatestTimeIn(report) is { Clock: not null } time && !(turn.Now - turn.Station.ClockWarnedAt < ClockQuiet))
            CheckClock(turn, turn.Resolve(time));
    }

    /// <summary>The stored time is otherwise coarse, and only the desk can tell.</summary>
    public void StoreLastCall(Turn turn)
    {
        if (heardAt > turn.Station.LastSeenAt)
            turn.Changes.Edit(turn.Station).See(heardAt.Value);
    }

    public void CheckSilence(Turn turn, TimeSpan allowed)
    {
        StoreLastCall(turn);
        if (turn.Station is not { SilentSince: null, LastSeenAt: { } last } station || turn.Now - last < allowed)
            return;

        turn.Changes.Edit(station).SilentSince = last;
        turn.Raise(new(EventTypes.Silent, $"Nothing has come from it for {Minutes(turn.Now - last)} min"));
    }

    private static long Minutes(TimeSpan span) => (long)Math.Max(1, Math.Round(span.TotalMinutes));

    private static StationTime? LatestTimeIn(StationReport? report) => report switch
    {
        StatusReport status => status.Time,
        StartReport start => start.Time,
        StopReport stop => stop.Time,
        TransactionReport step => step.Time,
        MeterReport { Readings: [.., var last] } => last.Time,
        _ => null,
    };

    /// <summary>A late message may come from a queue. But a queue catches up, while a slow clock stays just as far behind.</summary>
    private void CheckClock(Turn turn, Moment at)
    {
        var lag = at.Received - at.Stated!.Value;
        if (lag.Duration() <= ClockTolerance)
            lagging = null;
        else if (lagging is not { } before || (lag - before.Lag).Duration() > SteadyTolerance)
            lagging = (turn.Now, lag);
        if (lagging is not { Since: var since } || (at.IsBelieved && lag > TimeSpan.Zero && turn.Now - since < SteadySpan))
            return;

        turn.Changes.Edit(turn.Station).ClockWarnedAt = turn.Now;
        turn.Raise(new(
            EventTypes.WrongClock,
            lag > TimeSpan.Zero ? $"Its clock is {Minutes(lag)} min behind" : $"Its clock is {Minutes(-lag)} min ahead"));
    }
}
