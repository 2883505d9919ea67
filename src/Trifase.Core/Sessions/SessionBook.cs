using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Sessions;

/// <summary>One station's sessions: the active ones in memory, and the rest fetched when a late message asks for them.</summary>
internal sealed class SessionBook(Database database, SessionKeys keys, SessionAdmission admission, Station station, List<Session> held)
{
    public const int MostHeld = 500;

    /// <summary>No stored session starts later, by its station's clock or ours. Loaded at the first start.</summary>
    private DateTimeOffset? latestStart;

    public SessionAdmission Admission { get; } = admission;

    public IEnumerable<Session> Active => held.Where(session => session.IsActive);

    public Session? Latest => held is [var first, ..] ? first : null;

    public Footprint HeldList => new(held);

    public Session? ActiveOn(int evse) => held.Find(session => session.IsActive && session.Evse == evse);

    /// <summary>Whichever side named it: a station may change its OCPP version in mid-session.</summary>
    public Session? ActiveWith(string transactionId)
    {
        foreach (var session in held)
        {
            if (session.IsActive && session.TransactionId == transactionId)
                return session;
        }

        return null;
    }

    /// <summary>The session that the server gave this id, active or not.</summary>
    public ValueTask<Session?> NumberedAsync(long? transactionId)
    {
        if (transactionId is not > 0)
            return default;

        var id = transactionId.Value.ToString(CultureInfo.InvariantCulture);
        return ActiveWith(id) is { } active ? new(active) : new(StoredWithNumberAsync(id));
    }

    /// <summary>The session that was running on an EVSE at a moment.</summary>
    public async ValueTask<Session?> RunningAsync(int evse, Moment at)
    {
        if (ActiveOn(evse) is { } active && (at.At >= active.StartedAt || !at.IsBelieved))
            return active;

        var earlier = await FirstAsync(rows => rows
            .Where(session => session.Evse == evse && session.StartedAt <= at.At).OrderByDescending(session => session.StartedAt));
        return at.At <= earlier?.EndedAt ? earlier : null;
    }

    /// <summary>False for the usual start, which is later than all before it and so needs no search for a twin or a successor.</summary>
    public async ValueTask<bool> MayHaveSeenAsync(Moment start)
    {
        if (latestStart is null)
        {
            await using var db = database.Open(station.OperatorId);
            var own = db.Sessions.Where(session => session.StationKey == station.Key);
            latestStart = Clock.Later(
                await own.MaxAsync(session => (DateTimeOffset?)session.StartedAt) ?? default,
                await own.MaxAsync(session => session.ReportedStartAt) ?? default);
        }

        return !start.IsBelieved || start.At <= latestStart;
    }

    /// <param name="transactionId">Null to have the server number it.</param>
    public async ValueTask<Session> OpenAsync(Turn turn, Moment at, Numbering numbering, string? transactionId = null)
    {
        // Transaction ids are 32-bit and positive on the wire.
        var key = await keys.NextAsync();
        transactionId ??= ((key - 1) % int.MaxValue + 1).ToString(CultureInfo.InvariantCulture);
        var session = turn.Changes.Add(Session.Open(key, station, transactionId, numbering, at));
        held.Insert(0, session);
        return session;
    }

    public void Place(Session session, int evse, int? connector)
    {
        // Any of the EVSE's connectors may be the one in use, so its rating is known only if all of theirs are.
        var ratings = station.Connectors.Where(known => known.Evse == evse).Select(known => known.RatedWatts).ToList();
        session.Place(evse, connector, ratings.Contains(null) ? null : ratings.Max());
    }

    /// <summary>
    /// An EVSE serves one vehicle at a time, so of two sessions on it the earlier has ended, even if its stop never came.
    /// </summary>
    public async ValueTask OccupyAsync(Turn turn, Session session)
    {
        if (session is { IsActive: true, Evse: > 0, HasStart: true })
        {
            if (await SuccessorAsync(session) is { } successor)
            {
                session.EndProvisionally(successor.StartedAt);
            }
            else
            {
                NoteIfOutOfService(turn, session);
                foreach (var other in held.Where(other => other != session && other.IsActive && other.Evse == session.Evse))
                    turn.Changes.Edit(other).EndProvisionally(session.StartedAt);
            }
        }

        if (latestStart is { } latest)
            latestStart = Clock.Later(latest, Clock.Later(session.StartedAt, session.ReportedStartAt ?? default));
    }

    public async Task<Session?> FirstAsync(Func<IQueryable<Session>, IQueryable<Session>> query) =>
        (await QueryAsync(rows => query(rows).Take(1))).FirstOrDefault();

    /// <summary>Searches the station's stored sessions. One that is already in memory comes back as that same object.</summary>
    public async Task<List<Session>> QueryAsync(Func<IQueryable<Session>, IQueryable<Session>> query)
    {
        await using var db = database.Open(station.OperatorId);
        var found = await query(db.Sessions.Where(session => session.StationKey == station.Key)).ToListAsync();
        held.AddRange(found.ExceptBy([.. held.Select(session => session.Key)], session => session.Key));
        return found.ConvertAll(stored => held.Find(session => session.Key == stored.Key)!);
    }

    /// <summary>Gives the sessions that were opened, or got a token, in this turn their tariffs.</summary>
    public async ValueTask SettleTermsAsync(Turn turn)
    {
        foreach (var session in held)
        {
            (var lacks, session.Lacks) = (session.Lacks, default);
            if (lacks == default || (!turn.Policy.HasTariffs && session.TariffKey is null))
                continue;
            await using var db = database.Open(station.OperatorId);
            session.Settle(
                lacks.Place ? await Terms.OfAsync(db, station, session.LearntAt) : null,
                await Terms.OfGroupAsync(db, session.GroupId, session.LearntAt));
        }
    }

    public void ForgetEnded()
    {
        held.RemoveAll(session => !session.IsActive);
        if (held.Count > MostHeld)
            held.RemoveRange(MostHeld, held.Count - MostHeld);
    }

    private Task<Session?> StoredWithNumberAsync(string id) => FirstAsync(rows => rows
        .Where(session => session.TransactionId == id && session.Numbering == Numbering.Server).OrderByDescending(session => session.Key));

    /// <summary>A start from an old queue may be from before the status.</summary>
    private void NoteIfOutOfService(Turn turn, Session session)
    {
        if (station.OutOfService(session.Evse!.Value)?.StatusAt <= session.StartedAt.AddSeconds(1))
            turn.Raise(
                new(EventTypes.StartOutOfService, $"Session {session.Key} began on an EVSE that is out of service", Evse: session.Evse));
    }

    /// <summary>A later session on the same EVSE shows that this start comes from an old queue.</summary>
    private async ValueTask<Session?> SuccessorAsync(Session session)
    {
        // Without a clock only the register can tell, and one that shows 0 may just have restarted.
        if (session.Flags.HasFlag(Doubts.ImpossibleTime))
        {
            return held.Find(other =>
                other.IsActive && other.Evse == session.Evse && session.MeterStartWh > 0 && session.MeterStartWh < other.MeterStartWh);
        }

        if (!await MayHaveSeenAsync(new(session.StartedAt, session.StartedAt)))
            return null;

        var next = await FirstAsync(rows => rows
            .Where(other => other.Evse == session.Evse && other.Key != session.Key)
            .Where(other => other.StartedAt > session.StartedAt && other.StartedAt == other.ReportedStartAt)
            .OrderBy(other => other.StartedAt));

        // If the register says otherwise, it is the station's clock that went back.
        var isLater = next is not (null or { IsActive: true, MeterStartWh: 0 }) && session.MeterStartWh > next.MeterStartWh
            && !(session.MeterStartWh < next.MeterStopWh);
        return isLater ? null : next;
    }
}
