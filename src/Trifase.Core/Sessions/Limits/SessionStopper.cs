using Microsoft.EntityFrameworkCore;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;

namespace Trifase.Core.Sessions;

/// <summary>Stops sessions for a chore, and tries again each minute while they run.</summary>
internal sealed class SessionStopper(ChoreServices services)
{
    private static readonly TimeSpan Repeat = TimeSpan.FromMinutes(1);

    private readonly Errands errands = new(services.Logger);

    /// <inheritdoc cref="Errands.Busy"/>
    public long[] Busy() => errands.Busy();

    public void Stop(Session session, string reason, CancellationToken stopping)
    {
        if (!(services.Now - session.StopSentAt < Repeat))
            errands.Start(session.Key, () => StopAsync(session, reason), stopping);
    }

    private async Task StopAsync(Session session, string reason)
    {
        await using var db = services.Database.Open(session.OperatorId);
        var station = await db.Stations.FirstAsync(row => row.Key == session.StationKey);

        // The poll that found it may have been behind the spool.
        if (!services.Links.IsReachable(station) || !await db.Sessions.AnyAsync(row => row.Key == session.Key && row.EndedAt == null))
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
