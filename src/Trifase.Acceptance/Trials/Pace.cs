namespace Trifase.Acceptance.Trials;

/// <summary>The intervals that the tests set, and their deadlines.</summary>
internal sealed class Pace(AcceptanceOptions options)
{
    /// <summary>What "at once" allows.</summary>
    public static readonly TimeSpan AtOnce = TimeSpan.FromSeconds(10);

    /// <summary>What "promptly" allows.</summary>
    public static readonly TimeSpan Promptly = TimeSpan.FromSeconds(60);

    /// <summary>How far a timestamp may lie from the moment that its message came.</summary>
    public static readonly TimeSpan ClockError = TimeSpan.FromSeconds(30);

    public TimeSpan Heartbeat => options.Interval ?? TimeSpan.FromSeconds(10);

    /// <summary>The first that the charger takes is used.</summary>
    public int[] SampleSeconds => options.Interval is { } given ? [(int)given.TotalSeconds] : [5, 10, 30, 60];

    /// <summary>The first that the charger takes is used.</summary>
    public int[] HeartbeatSeconds => options.Interval is { } given ? [(int)given.TotalSeconds] : [10, 30, 60];

    /// <summary>So long nothing must happen, for a refusal to count.</summary>
    public TimeSpan Quiet => Seconds(5);

    /// <summary>For a status that follows from a command.</summary>
    public TimeSpan Reaction => Seconds(15);

    /// <summary>For what involves the vehicle: a start, a stop, or a change of power.</summary>
    public TimeSpan Vehicle => Seconds(45);

    /// <summary>For the link to be back, where its speed is not the subject.</summary>
    public TimeSpan Return => Seconds(120);

    public TimeSpan Reboot => Seconds(240);

    public TimeSpan Person => Seconds(600);

    /// <summary>For each of downloading and installing firmware.</summary>
    public TimeSpan Transfer => Seconds(600);

    public TimeSpan WholeTest => Seconds(2400);

    /// <summary>How far an interval may be off.</summary>
    public static TimeSpan Tolerance(TimeSpan interval) => TimeSpan.FromSeconds(Math.Max(2, interval.TotalSeconds / 5));

    private TimeSpan Seconds(int seconds) => TimeSpan.FromSeconds(seconds * options.Patience);
}
