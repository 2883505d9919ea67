namespace Trifase.ChargePoint.Control;

/// <summary>
/// The time during one turn of the control loop. Durations count in uptime, so that setting the clock disturbs none. Whoever asks
/// whether a moment has come thereby has the loop woken when it does.
/// </summary>
internal sealed class Clock(IHardware hardware, TimeProvider time)
{
    /// <summary>Less than this may be the reply's time on its way, and correcting it would only make timestamps jitter.</summary>
    private static readonly TimeSpan Tolerance = TimeSpan.FromSeconds(1);

    private readonly long bootedAt = time.GetTimestamp();

    public DateTimeOffset Now { get; private set; } = hardware.Now;

    public TimeSpan Uptime { get; private set; }

    /// <summary>Until the first of the moments that were asked about in this turn.</summary>
    public TimeSpan UntilWake { get; private set; }

    public void BeginTurn() => (Now, Uptime, UntilWake) = (hardware.Now, time.GetElapsedTime(bootedAt), TimeSpan.FromHours(1));

    public bool HasPassed(TimeSpan uptime) => IsOver(uptime - Uptime);

    public bool HasCome(DateTimeOffset moment) => moment <= Now || IsOver((time as ISimulatedTime)?.Lasting(moment - Now) ?? moment - Now);

    public void WakeAt(DateTimeOffset moment) => HasCome(moment);

    public void WakeAt(TimeSpan uptime) => IsOver(uptime - Uptime);

    /// <summary>Takes the server's time. True if that moved the clock.</summary>
    /// <param name="roundTrip">The server read its clock at some moment of this.</param>
    public bool Follow(DateTimeOffset serverTime, TimeSpan roundTrip)
    {
        if (Now >= serverTime - Tolerance && Now <= serverTime + roundTrip + Tolerance)
            return false;

        hardware.Now = Now = serverTime;
        return true;
    }

    private bool IsOver(TimeSpan left)
    {
        if (left > TimeSpan.Zero && left < UntilWake)
            UntilWake = left;
        return left <= TimeSpan.Zero;
    }
}
