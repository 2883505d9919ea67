namespace Trifase.ChargePoint.Simulation;

/// <summary>
/// One station's time, which can run fast, stand still or jump. Its timers fire in order, each at exactly its moment: on a machine
/// that cannot keep up, the time runs slower rather than skip anything.
/// </summary>
public sealed class SimulatedTime : TimeProvider, ISimulatedTime, IDisposable
{
    private readonly Lock gate = new(), holding = new();
    private readonly List<Alarm> alarms = [];
    private readonly double speed;
    private readonly DateTimeOffset? start;
    private readonly ITimer wake;
    private TimeSpan elapsed, credited, stopsAt = TimeSpan.MaxValue;
    private long creditedAt = System.GetTimestamp();
    private int holds;

    /// <param name="speed">Times the real speed. At 0 only <see cref="Skip"/> moves it.</param>
    /// <param name="start">
    /// The date at which its calendar begins. With null the calendar stays the real one, while all durations pass at
    /// <paramref name="speed"/>: a server would not believe timestamps that run ahead of its own clock.
    /// </param>
    public SimulatedTime(double speed = 1, DateTimeOffset? start = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(speed);
        (this.speed, this.start) = (speed, start);
        wake = System.CreateTimer(_ => FireDue(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    /// <summary>How far the time would have come if no timer held it back.</summary>
    private TimeSpan Target => Min(credited + System.GetElapsedTime(creditedAt) * speed, stopsAt);

    public override DateTimeOffset GetUtcNow() => start + TimeSpan.FromTicks(GetTimestamp()) ?? System.GetUtcNow();

    public override long GetTimestamp()
    {
        lock (gate)
            return Now().Ticks;
    }

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var alarm = new Alarm(this, () => callback(state));
        lock (gate)
            alarms.Add(alarm);
        alarm.Change(dueTime, period);
        return alarm;
    }

    /// <summary>Lives through a span at once, with its timers firing on the calling thread.</summary>
    public void Skip(TimeSpan span)
    {
        lock (gate)
            credited += span;
        FireDue();
    }

    /// <summary>Lets the time run for so long from now, and then stand still. Null lets it run on.</summary>
    public void RunFor(TimeSpan? span)
    {
        lock (gate)
        {
            (credited, creditedAt) = (Now(), System.GetTimestamp());
            stopsAt = credited + span ?? TimeSpan.MaxValue;
            Arm();
        }
    }

    public void Dispose() => wake.Dispose();

    T ISimulatedTime.StandStill<T>(Func<T> work) => StandStill(work);

    TimeSpan ISimulatedTime.Lasting(TimeSpan onCalendar) =>
        start is null && speed > 0 ? Min(onCalendar, TimeSpan.FromDays(1)) * speed : onCalendar;

    private static TimeSpan Min(TimeSpan one, TimeSpan other) => one < other ? one : other;

    private TimeSpan Now()
    {
        if (holds == 0 && Min(Target, First()?.Due ?? TimeSpan.MaxValue) is var reached && reached > elapsed)
            elapsed = reached;
        return elapsed;
    }

    /// <summary>Of those that are due together, the one that was made first.</summary>
    private Alarm? First()
    {
        Alarm? first = null;
        foreach (var alarm in alarms)
            first = alarm.Due < (first?.Due ?? TimeSpan.MaxValue) ? alarm : first;
        return first;
    }

    private T StandStill<T>(Func<T> work)
    {
        lock (holding)
        {
            lock (gate)
                (elapsed, holds) = (Now(), holds + 1);
            try
            {
                return work();
            }
            finally
            {
                lock (gate)
                {
                    holds--;
                    Arm();
                }
            }
        }
    }

    private void FireDue()
    {
        while (StandStill(FireNext))
        {
        }
    }

    private bool FireNext()
    {
        Alarm? alarm;
        lock (gate)
        {
            if ((alarm = First()) is not { Due: { } due } || due > Target)
                return false;
            (elapsed, alarm.Due) = (due, due + alarm.Period);
        }

        alarm.Fire();
        return true;
    }

    private void Arm()
    {
        if (holds > 0 || First()?.Due is not { } due || due > stopsAt || (speed == 0 && due > Target))
            return;

        var milliseconds = due <= Target ? 0 : Math.Ceiling((due - Target).TotalMilliseconds / speed);
        wake.Change(TimeSpan.FromMilliseconds(Math.Clamp(milliseconds, 0, TimeSpan.MillisecondsPerDay)), Timeout.InfiniteTimeSpan);
    }

    private sealed class Alarm(SimulatedTime time, Action fire) : ITimer
    {
        public TimeSpan? Due { get; set; }

        public TimeSpan? Period { get; private set; }

        public void Fire() => fire();

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            lock (time.gate)
            {
                Due = dueTime == Timeout.InfiniteTimeSpan ? null : time.Now() + dueTime;
                Period = period > TimeSpan.Zero ? period : null;
                time.Arm();
                return true;
            }
        }

        public void Dispose()
        {
            lock (time.gate)
                time.alarms.Remove(this);
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
