using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;

namespace Trifase.Core.Sessions;

/// <summary>Stops the sessions that have reached a limit, or that a master pass has ended.</summary>
internal sealed class LimitKeeper(ChoreServices services) : IChore
{
    private readonly SessionStopper stopper = new(services);

    public string[] Cues => ["sessions WHERE is_watched"];

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var (busy, now) = (stopper.Busy(), services.Now);
        foreach (var session in await db.OfAllOperators<Session>().Where(row => row.IsWatched).ToListAsync(stopping))
        {
            if (!busy.Contains(session.Key) && ReasonToStop(session, now) is { } reason)
                stopper.Stop(session, reason, stopping);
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
}
