using Trifase.Core.Drivers;

namespace Trifase.Core.Sessions;

// What an operator has decided about a session. The station's own figures stay beside it.
public sealed partial class Session
{
    public double? CorrectedEnergyWh { get; private set; }

    /// <summary>It has a flag that no operator has looked at.</summary>
    public bool NeedsReview { get; private set; }

    public Doubts ReviewedFlags { get; private set; }

    public DateTimeOffset? ReviewedAt { get; private set; }

    public string? ReviewedBy { get; private set; }

    public string? ReviewReason { get; private set; }

    /// <param name="token">The one whose session it really was.</param>
    internal void Amend(SessionAmendment amendment, Authorization? token, string reviewer, DateTimeOffset now)
    {
        if (amendment.Closes != IsActive)
        {
            throw ProblemException.Conflict(
                IsActive ? "The session is still active. Stop or close it first." : "The session has ended already.");
        }
        if (token is not null && IsAnonymous)
            throw ProblemException.Conflict("The session's driver was erased, so it stays anonymous.");

        var startedAt = amendment.StartedAt ?? StartedAt;
        var endedAt = amendment.EndedAt ?? EndedAt ?? LastHeardAt;
        if (endedAt < startedAt || amendment.EndedAt > now)
            throw ProblemException.Invalid("endedAt must lie between the session's start and now.");

        (StartedAt, EndedAt, CorrectedEnergyWh) = (startedAt, endedAt, amendment.EnergyWh ?? CorrectedEnergyWh);
        AreTimesCorrected |= (amendment.StartedAt ?? amendment.EndedAt) is not null;
        Corrections += amendment is { EnergyWh: null, StartedAt: null, EndedAt: null, Token: null } ? 0 : 1;
        if (token is not null)
        {
            Assign(token with { Verdict = Verdict ?? token.Verdict }, sequence: -1);
            NoteOutsidePayer(token);
        }

        Assess();
        (ReviewedFlags, NeedsReview, ReviewedAt, ReviewedBy, ReviewReason) = (Flags, false, now, reviewer, amendment.Reason);
    }
}
