using Trifase.Core.Sessions;
using Trifase.Scheduling.Live;

namespace Trifase.Core.Billing;

/// <summary>One reading of a session's register.</summary>
/// <param name="Amps">The sum of the phases.</param>
internal sealed record MeterPoint(
    DateTimeOffset At, double Wh, double? Watts = null, double? Amps = null, DateTimeOffset ReceivedAt = default)
{
    /// <summary>What the meter itself has counted, which tells a rest whatever energy an operator has set.</summary>
    public double MeasuredWh { get; init; } = Wh;

    /// <summary>Null if it has no whole register.</summary>
    public static MeterPoint? Of(Reading row, Session session)
    {
        var reading = new TimedSamples(new(row.At, row.ReceivedAt), [.. SamplePacking.Unpack(row.Samples)]).Counting(session.IsBus);
        double?[] phases = [reading.Amps("L1"), reading.Amps("L2"), reading.Amps("L3")];
        return reading.Register() is var (wh, lines) && (lines == 0 || lines == session.RegisterLines)
            ? new(reading.At.At, wh, reading.PowerW, phases.Any(amps => amps is not null) ? phases.Sum() : reading.Amps(null),
                row.ReceivedAt)
            : null;
    }
}

/// <summary>Says for each moment of a session how much energy flowed, and whether it charged, was parked or had to wait.</summary>
/// <param name="states">The station's word, in order.</param>
/// <param name="decisions">Load management's, in order.</param>
internal sealed class SessionUsage(
    List<(DateTimeOffset At, ChargingState? State)> states, List<(DateTimeOffset At, OutletState State)> decisions)
{
    /// <summary>A register that moves in tenths of a kWh stands still for minutes while a car charges slowly.</summary>
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMinutes(10);

    /// <summary>Over less, the power that was read is truer than the register's steps.</summary>
    private static readonly TimeSpan ShortestAverage = TimeSpan.FromMinutes(2);

    private const double RestingWatts = 100, ChargingWatts = 500;

    private readonly DateTimeOffset[] changes = [.. states.Select(one => one.At).Union(decisions.Select(one => one.At)).Order()];

    /// <summary>The readings that fit between the session's ends, counted from its start and scaled to what is billed.</summary>
    public static List<MeterPoint> Curve(
        Session session, IEnumerable<MeterPoint> readings, DateTimeOffset from, DateTimeOffset until, double wh)
    {
        var (startWh, measuredWh) = (session.MeterStartWh ?? session.FirstReadingWh ?? 0, session.MeasuredWh ?? 0);
        var scale = measuredWh > 0 ? wh / measuredWh : 0;
        List<MeterPoint> curve = [new(from, 0)];
        foreach (var reading in readings.Where(one => one.At > from && one.At < until).OrderBy(one => (one.At, one.Wh)))
        {
            var counted = reading with { Wh = Math.Min(wh, (reading.Wh - startWh) * scale), MeasuredWh = reading.Wh - startWh };
            if (counted.MeasuredWh >= curve[^1].MeasuredWh && counted.MeasuredWh <= measuredWh + 1 && counted.At > curve[^1].At
                && (measuredWh > 0 || wh == 0))
                curve.Add(counted);
        }

        return [.. curve, new(until, wh) { MeasuredWh = measuredWh > 0 ? measuredWh : wh }];
    }

    /// <param name="isEndRead">False where the last point is a guess, or follows a power cut, and so shows no rest.</param>
    public List<Usage> Of(List<MeterPoint> curve, bool isEndRead)
    {
        var (usage, rests) = (new List<Usage>(), Rests(isEndRead ? curve : curve[..^1]));
        foreach (var (index, (first, last)) in curve.Zip(curve.Skip(1)).Index())
        {
            DateTimeOffset[] cuts = [first.At, .. changes.Where(at => at > first.At && at < last.At), last.At];
            var averageW = last.At > first.At ? (last.Wh - first.Wh) / (last.At - first.At).TotalHours : 0;
            var watts = last.At - first.At < ShortestAverage && last.Watts is > 0 and < 1e8 and var read ? read : averageW;
            var isFlowing = cuts.Length == 2 && last.MeasuredWh - first.MeasuredWh > ChargingWatts * (last.At - first.At).TotalHours;
            var amps = new[] { first.Amps, last.Amps }.Where(one => one is > 0 and < 1e6).Average();
            decimal KwhAt(int cut) => (decimal)Math.Round(
                cut == cuts.Length - 1 ? last.Wh : first.Wh + averageW * (cuts[cut] - first.At).TotalHours, 3) / 1000;
            for (var cut = 0; cut + 1 < cuts.Length; cut++)
            {
                var kind = KindAt(
                    cuts[cut], rests.Contains(index), isFlowing, hasCharged: first.MeasuredWh > 0);
                var (kw, current) = (Math.Round((decimal)Math.Min(watts, 1e9) / 1000, 3), (decimal?)amps);
                usage.Add(new(cuts[cut], cuts[cut + 1], kind, KwhAt(cut + 1) - KwhAt(cut), kw, kw, current, current));
            }
        }

        return usage;
    }

    /// <summary>The indexes of the points from which the register stands still, for long enough to mean it.</summary>
    private static HashSet<int> Rests(List<MeterPoint> curve)
    {
        var rests = new HashSet<int>();
        for (int first = 0, last = 0; first < curve.Count; first = ++last)
        {
            while (last + 1 < curve.Count && curve[last + 1].MeasuredWh - curve[first].MeasuredWh < 1
                && !(curve[last + 1].Watts > RestingWatts))
                last++;
            if (curve[last].At - curve[first].At >= ShortestRest)
                rests.UnionWith(Enumerable.Range(first, last - first));
        }

        return rests;
    }

    /// <param name="isFlowing">The register belies a state that the station never took back.</param>
    private UsageKind KindAt(DateTimeOffset at, bool isResting, bool isFlowing, bool hasCharged) =>
        (decisions.FindLast(one => one.At <= at).State, states.FindLast(one => one.At <= at).State) switch
        {
            _ when isFlowing => UsageKind.Charging,
            (OutletState.Waiting or OutletState.Paused or OutletState.Discharging, _) => UsageKind.Waiting,
            (OutletState.Resting, _) or (_, ChargingState.SuspendedEv) => UsageKind.Parking,
            (_, ChargingState.SuspendedEvse) => UsageKind.Waiting,
            (_, ChargingState.EvConnected or ChargingState.Idle) => hasCharged ? UsageKind.Parking : UsageKind.Waiting,
            _ => !isResting ? UsageKind.Charging : hasCharged ? UsageKind.Parking : UsageKind.Waiting,
        };
}
