using Trifase.Core.Sessions;
using Trifase.Core.Stations;

namespace Trifase.Core.Charging;

/// <summary>What one EVSE draws now, from its current, its power, or else the growth of its register.</summary>
internal sealed class DrawMeter
{
    private const double CoarsestKw = 0.5;

    private static readonly TimeSpan LongestDelay = TimeSpan.FromSeconds(20), ShortestAverage = TimeSpan.FromSeconds(10);

    private Moment? previous;
    private (Moment At, MeterTotal Wh)? register;
    private int stepWh = 100;
    private bool hasDirectReadings;

    public DrawSighting? Latest { get; private set; }

    public void Read(TimedSamples reading)
    {
        var isLive = IsLive(reading.At);
        previous = reading.At;
        if (!isLive)
            return;

        var at = reading.At.Received;
        var direct = new DrawSighting(
            at, at, reading.PowerW / 1000, 0, reading.Amps(null), reading.Amps("L1"), reading.Amps("L2"), reading.Amps("L3"));
        if (direct != new DrawSighting(at, at, Kw: null))
            (Latest, hasDirectReadings) = (direct, true);
        else if (!hasDirectReadings && reading.Register() is { } wh)
            Average(reading.At, wh);
    }

    private static TimeSpan DelayOf(Moment at) => at.Received - (at.Stated ?? at.Received);

    /// <summary>A clock that is merely wrong keeps pace with ours, and an old queue runs far ahead of it.</summary>
    private bool IsLive(Moment at) => DelayOf(at).Duration() <= LongestDelay
        || (previous is { } before
            && (DelayOf(at) - DelayOf(before)).Duration() <= (at.Received - before.Received) / 4 + TimeSpan.FromSeconds(1));

    private void Average(Moment at, MeterTotal wh)
    {
        if (register is var (then, before) && wh.Lines == before.Lines && wh.Value >= before.Value)
        {
            var span = at.Stated - then.Stated ?? at.Received - then.Received;

            // The register moves in steps, and its times are whole seconds. The span must be long enough to see a small current.
            stepWh = Math.Min(stepWh, wh.Value % 100 == 0 ? 100 : wh.Value % 10 == 0 ? 10 : 1);
            if (span >= TimeSpan.Zero && (span < ShortestAverage || stepWh / 1000.0 / span.TotalHours > CoarsestKw))
                return;

            var kw = (wh.Value - before.Value) / 1000 / span.TotalHours;
            if (span > TimeSpan.Zero)
                Latest = new(at.Received, then.Received, kw, stepWh / 1000.0 / span.TotalHours + kw / span.TotalSeconds);
        }

        register = (at, wh);
    }
}
