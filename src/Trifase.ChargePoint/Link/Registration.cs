namespace Trifase.ChargePoint.Link;

/// <summary>Named as OCPP 2.0.1's boot reasons.</summary>
internal enum BootCause
{
    PowerUp,
    RemoteReset,
    ScheduledReset,
    FirmwareUpdate,
    Triggered,
}

/// <summary>How the server has answered this boot, and when it is to be asked again. A mere reconnection changes neither.</summary>
internal sealed class Registration(Controller charger, Func<TimeSpan> linkClock)
{
    /// <summary>Where the server leaves the wait to us, or gives no usable answer.</summary>
    private static readonly TimeSpan OwnWait = TimeSpan.FromSeconds(30);

    public LinkState State { get; private set; } = LinkState.Booting;

    public BootCause Cause { get; private set; } = charger.Restart.BootCause;

    /// <summary>On the link's clock. Null once accepted.</summary>
    public TimeSpan? BootDueAt { get; private set; } = TimeSpan.Zero;

    public LinkProblem? Problem { get; private set; }

    public void BootAgain() => (BootDueAt, Cause) = (TimeSpan.Zero, BootCause.Triggered);

    /// <summary>An unknown status never means "accepted".</summary>
    public void Take(BootAnswer answer)
    {
        State = answer.Status switch { "Accepted" => LinkState.Online, "Pending" => LinkState.Pending, _ => LinkState.Rejected };
        if (State != LinkState.Online)
        {
            var wait = answer.Interval > 0 ? TimeSpan.FromSeconds(answer.Interval) : OwnWait;
            Postpone(new($"The server answered the boot with {answer.Status}.", IsRefusal: State == LinkState.Rejected), wait);
            return;
        }

        (BootDueAt, Problem) = (null, null);
        if (answer.Interval > 0)
            charger.Settings.Change(Keys.HeartbeatInterval, $"{Math.Min(answer.Interval, Keys.HeartbeatInterval.Most)}");
        charger.Note(ChargerEventKind.Link, "Boot accepted");
        charger.Statuses.ReportAll();
    }

    public void Fail(string reason) => Postpone(new(reason), OwnWait);

    private void Postpone(LinkProblem problem, TimeSpan wait)
    {
        (BootDueAt, Problem) = (linkClock() + wait, problem);
        charger.Note(ChargerEventKind.Link, $"{problem.Message} Next try in {wait.TotalSeconds} s.");
    }
}
