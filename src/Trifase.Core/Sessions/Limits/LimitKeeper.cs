using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;

namespace Trifase.Core.Sessions;

/// <summary>Stops the sessions that have reached a limit, or that a master pass has ended.</summary>
internal sealed class LimitKeeper(ChoreServices services) : IChore
{
    private static readonly TimeSpan Repeat = TimeSpan.FromMinutes(1);

    private readonly Errands errands = new(services.Logger);

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.Open(Operator.Server);
        var (busy, now) = (errands.Busy(), services.Now);
        foreach (var session in await db.OfAllOperators<Session>().Where(row => row.IsWatched).ToListAsync(stopping))
        {
            if (!busy.Contains(session.Key) && !(now - session.StopSentAt < Repeat) && ReasonToStop(session, now) is { } reason)
                errands.Start(session.Key, () => StopAsync(session, reason), stopping);
        }
    }

    private static string? ReasonToStop(Session session, DateTimeOffset now) => session.ReachedLimit(now) switch
    {
        _ when session.IsStopAsked => $"Session {session.Key} is stopped by a master pass",
        LimitKinds.Energy => $"Session {session.Key} is stopped at its limit of energy",
        LimitKinds.StateOfCharge => $"Session {session.Key} is stopped at its limit of charge",
        LimitKinds.Time => $"Session {session.Key} is stopped at its limit of time",
        _ => null,
    };

    private async Task StopAsync(Session session, string reason)
    {
        await using var db = services.Database.Open(session.OperatorId);
        var station = await db.Stations.FirstAsync(row => row.Key == session.StationKey);
        if (!services.Links.IsReachable(station))
            return;

        var answer = await services.Links.TrySendAsync(station.Link!, new StopTransactionCommand(session.TransactionId));
        if (answer.Problem == Problem.StationOffline)
            return;

        var turn = await services.TurnOfAsync(station);
        if (session.StopSentAt is null)
        {
            var isRefused = answer.Result is not { IsPositive: true };
            turn.Raise(new(EventTypes.SessionStopped, reason, Evse: session.Evse));
            if (isRefused)
                turn.Raise(new(EventTypes.StopRefused, $"The station did not agree to stop session {session.Key}", Evse: session.Evse));
        }

        turn.Changes.Edit(session).StopSentAt = turn.Now;
        await services.Commits.CommitAsync(turn.Changes);
    }
}
