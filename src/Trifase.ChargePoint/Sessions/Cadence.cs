namespace Trifase.ChargePoint.Sessions;

/// <summary>Says when a reading is due. An interval of zero means never, and a changed one counts from the change.</summary>
internal sealed class Cadence(Clock clock)
{
    private TimeSpan interval, last;
    private DateTimeOffset nextAligned;

    public void Restart() => last = clock.Uptime;

    /// <summary>Every interval since the restart, without drifting.</summary>
    public bool IsDue(TimeSpan every)
    {
        if (every != interval)
            (interval, last) = (every, clock.Uptime);
        if (every == TimeSpan.Zero || !clock.HasPassed(last + every))
            return false;

        last += every * Math.Floor((clock.Uptime - last) / every);
        clock.WakeAt(last + every);
        return true;
    }

    /// <summary>At each multiple of the interval since midnight UTC. Gives that moment.</summary>
    public DateTimeOffset? AlignedDue(TimeSpan every)
    {
        if (every == TimeSpan.Zero)
        {
            interval = every;
            return null;
        }

        var midnight = new DateTimeOffset(clock.Now.UtcDateTime.Date, TimeSpan.Zero);
        var latest = midnight + every * Math.Floor((clock.Now - midnight) / every);

        // When the clock was set, the boundary that it jumped over was not lived through.
        var isDue = every == interval && latest == nextAligned;
        (interval, nextAligned) = (every, latest + every < midnight.AddDays(1) ? latest + every : midnight.AddDays(1));
        clock.WakeAt(nextAligned);
        return isDue ? latest : null;
    }
}
