using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>How far one station is in step with its operator's wishes, on one subject.</summary>
internal abstract class SyncState : Row
{
    public long StationKey { get; init; }

    /// <summary>With the link and the boot, what it was last looked at for.</summary>
    public long Revision { get; set; }

    public string? LinkId { get; set; }

    public DateTimeOffset? BootedAt { get; set; }

    /// <summary>When it is looked at again if none of those changes.</summary>
    public DateTimeOffset? DueAt { get; set; }

    /// <summary>When the station itself was last asked.</summary>
    public DateTimeOffset? CheckedAt { get; set; }

    public string? Error { get; set; }

    public int Failures { get; set; }
}

/// <summary>Looks at each station that is online after a change, a connection or a boot, and again after a failure.</summary>
internal abstract class StationSync<TState, TWishes>(ChoreServices services, SyncSubject subject) : IChore
    where TState : SyncState, new()
{
    private readonly Errands errands = new(services.Logger);
    private readonly Dictionary<string, (long Revision, TWishes Wishes)> recent = [];

    public string[] Cues => [$"revisions WHERE subject = '{subject}'"];

    protected ChoreServices Services => services;

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);

        // An operator with no station online costs no query of its own.
        var online = db.OfAllOperators<Station>().Reachable(services.Links.LiveNodes());
        var revisions = await db.OfAllOperators<Revision>()
            .Where(row => row.Subject == subject && online.Any(station => station.OperatorId == row.OperatorId)).ToListAsync(stopping);
        foreach (var gone in recent.Keys.Except(revisions.Select(row => row.OperatorId)).ToList())
            recent.Remove(gone);
        foreach (var revision in revisions)
            await SweepAsync(revision, stopping);
    }

    protected abstract Task<TWishes> ReadWishesAsync(TrifaseDb db);

    /// <param name="isInDoubt">The station may have changed by itself since the state was written.</param>
    /// <exception cref="ProblemException">It is tried again later. What was changed in the state is kept.</exception>
    protected abstract Task SyncAsync(Turn turn, TState state, TWishes wishes, bool isInDoubt);

    protected virtual void OnFirstFailure(Turn turn, string error)
    {
    }

    private async Task SweepAsync(Revision revision, CancellationToken stopping)
    {
        await using var db = services.Database.Open(revision.OperatorId);
        var (busy, now, states) = (errands.Busy(), services.Now, db.Set<TState>());
        var stations = await db.Stations.Reachable(services.Links.LiveNodes()).Where(station => !busy.Contains(station.Key))
            .Where(station => !states.Any(state => state.StationKey == station.Key && state.Revision == revision.Value
                && state.LinkId == station.LinkId && state.BootedAt == station.BootedAt && (state.DueAt == null || state.DueAt > now)))
            .OrderBy(station => station.Id).Take(errands.Room).ToListAsync(stopping);
        if (stations is [])
        {
            recent.Remove(revision.OperatorId);
            return;
        }

        if (!recent.TryGetValue(revision.OperatorId, out var known) || known.Revision != revision.Value)
            recent[revision.OperatorId] = known = (revision.Value, await ReadWishesAsync(db));
        var keys = stations.ConvertAll(station => station.Key);
        var found = await states.Where(state => keys.Contains(state.StationKey)).ToDictionaryAsync(state => state.StationKey, stopping);
        foreach (var station in stations)
            errands.Start(station.Key, () => VisitAsync(station, found.GetValueOrDefault(station.Key), revision, known.Wishes), stopping);
    }

    private async Task VisitAsync(Station station, TState? stored, Revision revision, TWishes wishes)
    {
        var turn = await services.TurnOfAsync(station);
        var state = stored is null ? turn.Changes.Add(new TState { StationKey = station.Key }) : turn.Changes.Edit(stored);
        var isInDoubt = (state.LinkId, state.BootedAt) != (station.LinkId, station.BootedAt) || state.DueAt <= turn.Now
            || state.Failures > 0;
        (state.Revision, state.LinkId, state.BootedAt) = (revision.Value, station.LinkId, station.BootedAt);
        try
        {
            await SyncAsync(turn, state, wishes, isInDoubt);
            (state.Error, state.Failures) = (null, 0);
        }
        catch (ProblemException problem) when (problem.Problem == Problem.StationOffline)
        {
            state.LinkId = null;
        }
        catch (ProblemException problem)
        {
            (state.Error, state.DueAt) = (Station.Reported(problem.Message, 1000), services.RetryTime(++state.Failures));
            if (state.Failures == 1)
                OnFirstFailure(turn, problem.Message);
        }

        await services.Commits.CommitAsync(turn.Changes);
    }
}
