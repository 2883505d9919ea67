namespace Trifase.ChargePoint.Maintenance;

/// <summary>The orderly end of a boot's life: no new sessions, the running ones ended or awaited, and the server told.</summary>
internal sealed class Restart
{
    private const string CauseKey = "boot-cause";

    /// <summary>What has not left by then stays in the queue for the next boot.</summary>
    private static readonly TimeSpan TimeToTell = TimeSpan.FromSeconds(5);

    private readonly Controller charger;
    private bool isShutDown;

    public Restart(Controller charger)
    {
        this.charger = charger;
        BootCause = charger.Memory.Take<BootCause>(CauseKey);
        if (BootCause != BootCause.PowerUp)
            charger.Memory.Put(CauseKey, null);
    }

    /// <summary>Why this boot came about.</summary>
    public BootCause BootCause { get; }

    public bool IsWanted { get; private set; }

    /// <param name="stopSessions">Null waits for them to end.</param>
    public void Request(BootCause cause, StopReason? stopSessions)
    {
        IsWanted = true;
        charger.Memory.Put(CauseKey, cause);
        foreach (var evse in stopSessions is null ? [] : charger.Evses)
            evse.Stop(stopSessions!.Value);
    }

    public void ShutDown()
    {
        isShutDown = true;
        Request(BootCause.PowerUp, StopReason.ShutDown);
    }

    /// <summary>Returns how often the hardware's restart may be retried; null for a shut-down.</summary>
    public async Task<int?> WhenDueAsync()
    {
        var loop = charger.Loop;
        await loop.WhenAsync(() => IsWanted && !charger.HasSessions);
        await loop.WhenAsync(() => charger.Link.IsQuiet).WaitAsync(TimeToTell, charger.Options.LinkTime)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await charger.Link.CloseAsync(isShutDown ? "Shutting down" : "Restarting");
        return loop.Run(() =>
        {
            charger.Note(ChargerEventKind.Maintenance, isShutDown ? "Shut down" : "Restarting");
            return isShutDown ? (int?)null : charger.Settings.Number(Keys.ResetRetries);
        });
    }
}
