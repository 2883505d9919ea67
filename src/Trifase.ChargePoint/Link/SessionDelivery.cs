namespace Trifase.ChargePoint.Link;

/// <summary>
/// What becomes of the first message in the sessions' queue. Only an error from the server counts as an attempt, and only the last
/// attempt discards it: one that got no answer is sent again however often that happens.
/// </summary>
internal sealed class SessionDelivery(Controller charger, Func<TimeSpan> linkClock)
{
    private int attempts;

    /// <summary>On the link's clock.</summary>
    public TimeSpan NotBefore { get; private set; }

    public void Acknowledge(SessionMessage message, SessionAnswer answer)
    {
        Remove(answer.Number);
        if (message.Token is not { } token || answer.Verdict is not { } verdict)
            return;

        charger.Authorizer.Learn(token, verdict);
        if (message.Step != SessionStep.Started)
            return;

        charger.Authorizer.CompareWithList(token, verdict);
        if (charger.Evse(message.Evse) is { } evse && evse.Session?.Id == message.SessionId)
            evse.Judge(verdict);
    }

    public void Fail(string reason)
    {
        if (++attempts >= charger.Settings.Number(Keys.MessageAttempts))
        {
            charger.Note(ChargerEventKind.Discarded, $"{reason} It is discarded.");
            Remove(number: null);
            return;
        }

        var wait = charger.Settings.Duration(Keys.MessageRetryInterval) * attempts;
        NotBefore = linkClock() + wait;
        charger.Note(ChargerEventKind.Problem, $"{reason} Next try in {wait.TotalSeconds} s.");
    }

    private void Remove(long? number)
    {
        attempts = 0;
        charger.Queue.RemoveHead(number);
    }
}
