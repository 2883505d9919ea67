using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>
/// Tells when reports come fast enough for the spool to save work, as when stations empty their queues. They must also outnumber the
/// changes that cannot be spooled: while a network connects and boots, those keep the database committing anyway.
/// </summary>
/// <param name="perSecond">At zero there is always a rush.</param>
internal sealed class RushMeter(int perSecond, TimeProvider time)
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private long periodStart = time.GetTimestamp();
    private int reports, others;
    private bool wasRush;

    /// <summary>Unlike the one that is taken for granted at a rate of zero.</summary>
    public bool IsMeasuredRush
    {
        get
        {
            lock (gate)
                return perSecond > 0 && wasRush && time.GetElapsedTime(periodStart) < 2 * Period;
        }
    }

    /// <summary>Counts a change, and says whether there is a rush.</summary>
    public bool IsRushWith(ChangeOrigin origin)
    {
        lock (gate)
        {
            if (time.GetElapsedTime(periodStart) is var elapsed && elapsed >= Period)
                (wasRush, periodStart, reports, others) = (IsRushWithin(elapsed), time.GetTimestamp(), 0, 0);
            reports += origin == ChangeOrigin.Report ? 1 : 0;
            others += origin == ChangeOrigin.Other ? 1 : 0;
            return perSecond == 0 || wasRush || IsRushWithin(Period);
        }
    }

    private bool IsRushWithin(TimeSpan span) => reports > perSecond * span.TotalSeconds && reports > others;
}
