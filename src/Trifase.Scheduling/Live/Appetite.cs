namespace Trifase.Scheduling.Live;

/// <summary>Whether one session's car wants what it is offered, and on which pins, as its readings show.</summary>
internal sealed class Appetite
{
    /// <summary>Kept above what a car draws, so that it can show that it wants more.</summary>
    private const double MarginAmps = 2;

    private const double UnusedAmps = 3, RiseAmps = 0.8, RestingAmps = 0.5;

    private static readonly TimeSpan TimeToRise = TimeSpan.FromSeconds(25);
    private static readonly TimeSpan FirstProbe = TimeSpan.FromMinutes(1), LongestProbeGap = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan LongestUnprobed = TimeSpan.FromMinutes(15);

    private double offer;
    private bool saysResting, wasParked;
    private DateTimeOffset raisedAt, probeAt, readAt;
    private DateTimeOffset? restingSince, drawingSince;
    private TimeSpan probeGap = FirstProbe;
    private Pins seenPins;

    /// <summary>What it draws although it is offered more. Null if it may want more.</summary>
    public double? DrawsOnly { get; private set; }

    /// <summary>It is full, or waits for a timer of its own.</summary>
    public bool IsResting => DrawsOnly == 0;

    public double WantedAmps => DrawsOnly is { } amps ? Math.Max(Current.Least, amps + MarginAmps) : double.PositiveInfinity;

    /// <summary>Null until it has drawn for long enough: a three-phase car may begin on one.</summary>
    public Pins? Pins { get; private set; }

    /// <summary>A car without an offer cannot show that it wants one, so it is given one now and then.</summary>
    public bool IsProbeDue(DateTimeOffset now) => IsResting && now >= probeAt;

    public void Note(double offered, bool isSaidToRest, DateTimeOffset now)
    {
        raisedAt = offered > offer ? now : raisedAt;
        wasParked |= IsResting && offered == 0;
        if (isSaidToRest != saysResting)
        {
            restingSince = isSaidToRest ? now : null;
            DrawsOnly = IsResting && !isSaidToRest && offer > 0 && offered > 0 && !wasParked ? null : DrawsOnly;
        }

        (offer, saysResting) = (offered, isSaidToRest);
        if (offer > 0 && now - restingSince >= TimeToRise && now - raisedAt >= TimeToRise)
            Rest(now);
        else if (IsResting && (now - probeAt > LongestUnprobed || (offer > 0 && !saysResting && IsUnread(now))))
            DrawsOnly = null;
    }

    public void Read(Draw draw, Flow flow)
    {
        readAt = draw.At;
        if (flow.Pins != Sites.Pins.None)
        {
            (seenPins, drawingSince) = (seenPins | flow.Pins, drawingSince ?? draw.At);
            Pins = draw.At - drawingSince >= TimeToRise ? seenPins : Pins;
        }

        if (flow.Likely >= RestingAmps)
            restingSince = null;
        if (flow.AtMost >= DrawsOnly + RiseAmps && flow.Likely >= RestingAmps)
            (DrawsOnly, probeGap, wasParked) = (null, FirstProbe, false);
        if (offer == 0 || draw.Since - raisedAt < TimeToRise)
            return;

        if (flow.Likely < RestingAmps && flow.AtMost < Current.Least / 2)
            Rest(draw.At);
        else if (flow.AtMost <= offer - UnusedAmps && !(flow.AtMost > DrawsOnly - 1))
            DrawsOnly = Math.Ceiling(flow.AtMost * 10) / 10;
    }

    /// <summary>No reading has told what the last raise did, and one would have by now.</summary>
    private bool IsUnread(DateTimeOffset now) => readAt < raisedAt + TimeToRise && now - raisedAt > 3 * TimeToRise;

    private void Rest(DateTimeOffset now)
    {
        if (wasParked && 2 * probeGap is var longer)
            probeGap = longer < LongestProbeGap ? longer : LongestProbeGap;
        (DrawsOnly, probeAt, wasParked) = (0, now + probeGap, false);
    }
}
