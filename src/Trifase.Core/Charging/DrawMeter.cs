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
    private double? ampsAtRegister;
    private int stepWh = 100;
    private bool hasDirectReadings;

    public DrawSighting? Latest { get; private set; }

    public TimeSpan? ClockLag { get; private set; }

    public void Read(TimedSamples reading)
    {
        var isLive = IsLive(reading.At);
        previous = reading.At;
        if (!isLive)
            return;

        var (at, since) = (reading.At.Received, ampsAtRegister);
        var direct = new DrawSighting(
            at, at, reading.PowerW / 1000, 0, reading.Amps(null), reading.Amps("L1"), reading.Amps("L2"), reading.Amps("L3"));
        var average = reading.Register() is { } wh ? Average(reading.At, wh, direct.FirstAmps) : null;
        ClockLag = DelayOf(reading.At);
        if (direct == new DrawSighting(at, at, Kw: null))
        {
            Latest = hasDirectReadings ? Latest : average ?? Latest;
            return;
        }

        // Beside a current that has held steady, the register shows whether the pins without a reading are idle.
        ampsAtRegister = IsSame(direct.FirstAmps, ampsAtRegister) ? ampsAtRegister : null;
        var isSteady = IsSame(direct.FirstAmps, since);
        (Latest, hasDirectReadings) = (direct with { Kw = direct.Kw ?? (isSteady ? average?.Kw + average?.KwError : null) }, true);
    }

    private static TimeSpan DelayOf(Moment at) => at.Received - (at.Stated ?? at.Received);

    /// <summary>A clock that is merely wrong keeps pace with ours, and an old queue runs far ahead of it.</summary>
    private bool IsLive(Moment at) => DelayOf(at).Duration() <= LongestDelay
        || (previous is { } before
            && (DelayOf(at) - DelayOf(before)).Duration() <= (at.Received - before.Received) / 4 + TimeSpan.FromSeconds(1));

    private static bool IsSame(double? amps, double? other) => amps - other is >= -0.5 and <= 0.5;

    /// <summary>Null until the span is long enough to show a small current, as the register moves in steps.</summary>
    private DrawSighting? Average(Moment at, MeterTotal wh, double? amps)
    {
        DrawSighting? average = null;
        if (register is var (then, before) && wh.Lines == before.Lines && wh.Value >= before.Value
            && (at.Stated - then.Stated ?? at.Received - then.Received) is { Ticks: >= 0 } span)
        {
            stepWh = Math.Min(stepWh, wh.Value % 100 == 0 ? 100 : wh.Value % 10 == 0 ? 10 : 1);
            if (span < ShortestAverage || stepWh / 1000.0 / span.TotalHours > CoarsestKw)
                return null;

            // Its times are whole seconds.
            var kw = (wh.Value - before.Value) / 1000 / span.TotalHours;
            average = new(at.Received, then.Received, kw, stepWh / 1000.0 / span.TotalHours + kw / span.TotalSeconds);
        }

        (register, ampsAtRegister) = ((at, wh), amps);
        return average;
    }
}
