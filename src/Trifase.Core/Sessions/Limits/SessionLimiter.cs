using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Commands;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Sessions;

/// <summary>Sets a session's limits. A station that can keep them is told; for any other, <see cref="LimitKeeper"/> does.</summary>
public sealed class SessionLimiter(Database database, SessionLog sessions, StationLinks links, IGrainFactory grains)
{
    public async Task<SessionView> LimitAsync(Caller caller, string id, SessionLimits limits)
    {
        Session session;
        Station station;
        await using (var db = database.Open(caller, caller.DriverId is null ? Permission.Manage : Permission.Charge))
        {
            session = await SessionLog.FindAsync(db, caller, id);
            station = await db.Stations.FirstAsync(row => row.Key == session.StationKey);
        }

        var (wanted, link) = (limits.Checked(), station.Speaks21 && links.IsReachable(station) ? station.Link : null);
        var answer = link is null ? null : (await links.TrySendAsync(link, new SupportedLimitsCommand())).Result;
        var supported = (LimitKinds)(answer?.Number ?? 0) & ~(session.TariffKey is null ? LimitKinds.None : LimitKinds.Cost);
        if (wanted.Cost is not null && session.TariffKey is null && !supported.HasFlag(LimitKinds.Cost))
            throw ProblemException.Conflict("cost can be limited only where the session has a tariff, or its station keeps such a limit.");

        await grains.Station(caller.OperatorId, station.Key).LimitAsync(caller, session.Key, wanted, supported);

        // Limits can only travel in an answer.
        if (supported != LimitKinds.None)
            await links.TrySendAsync(link!, new PromptSessionCommand(session.Evse));
        return await sessions.GetAsync(caller, id);
    }

    internal static ValueTask<Session> ApplyAsync(
        Turn turn, SessionBook book, Caller caller, long key, SessionLimits limits, LimitKinds supported)
    {
        var session = book.Active.FirstOrDefault(active => active.Key == key) ?? throw ProblemException.Conflict("The session has ended.");
        if (caller.DriverId is not null && session is { Limits: not null, AreLimitsDrivers: false })
            throw new ProblemException(Problem.Forbidden, "The operator has set this session's limits.");
        turn.Changes.Add(
            AuditEntry.Of(caller, turn.Now, Session.Kind, Documents.IdOf(key), "limit", SessionLimits.From(session.Limits), limits));
        turn.Changes.Edit(session).Limit(limits, supported);
        session.AreLimitsDrivers = caller.DriverId is not null;
        return new(session);
    }
}
