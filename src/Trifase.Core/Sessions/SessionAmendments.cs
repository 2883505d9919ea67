using Trifase.Core.Access;
using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

/// <summary>An operator's decision about a session. What is null stays as it is.</summary>
/// <param name="Closes">It ends an active session, rather than correcting an ended one.</param>
[GenerateSerializer, Immutable]
public sealed record SessionAmendment(
    bool Closes, string Reason, double? EnergyWh, DateTimeOffset? StartedAt, DateTimeOffset? EndedAt, string? Token);

/// <summary>Amendments go through the station's grain, so that they cannot cross with the station's own messages.</summary>
internal static class SessionAmendments
{
    public static async ValueTask<SessionView> ApplyAsync(Turn turn, SessionBook book, Caller caller, long key, SessionAmendment amendment)
    {
        var session = await book.FirstAsync(rows => rows.Where(row => row.Key == key).OrderBy(row => row.Key))
            ?? throw ProblemException.NotFound(Session.Kind, $"{key}");
        var before = SessionView.Of(session);
        var token = amendment.Token is null ? null : await book.Admission.IdentifyAsync(turn, amendment.Token);
        turn.Changes.Edit(session).Amend(amendment, token, caller.Name, turn.Now);

        var after = SessionView.Of(session);
        turn.Changes.Add(AuditEntry.Of(
            caller, turn.Now, Session.Kind, after.Id, amendment.Closes ? "close" : "correct", Impersonal(before), Impersonal(after)));
        return after;
    }

    /// <summary>The token says whose it was, and can be erased on its own; the rest of the person is left out of the log.</summary>
    private static SessionView Impersonal(SessionView view) => view with { Driver = null, Vehicle = null, Group = null };
}
