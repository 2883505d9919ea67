using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

/// <summary>The samples of one moment, and what they say about a session.</summary>
internal sealed record TimedSamples(Moment At, Sample[] Samples)
{
    public double? PowerW => Total(Sample.Power, "W", context: null);

    public double? StateOfCharge =>
        Array.Find(Samples, sample => sample is { Measurand: Sample.StateOfCharge, Value: >= 0 and <= 100 })?.InBaseUnit().Value;

    /// <summary>In order of time, with entries of the same moment joined: some stations send each phase in an entry of its own.</summary>
    /// <param name="fallback">The time of the message, for a reading that has none.</param>
    public static TimedSamples[] From(Turn turn, MeterReading[] readings, StationTime fallback = default)
    {
        Moment MomentOf(MeterReading reading) => turn.Resolve(reading.Time.Clock is null ? fallback : reading.Time);

        if (readings is [{ Samples.Length: > 0 } only])
            return [new(MomentOf(only), only.Samples)];
        return
        [
            .. readings.Where(reading => reading.Samples.Length > 0)
                .GroupBy(MomentOf, (at, same) => new TimedSamples(at, [.. same.SelectMany(reading => reading.Samples)]))
                .OrderBy(reading => reading.At.Stated),
        ];
    }

    /// <summary>The energy register that the driver pays by.</summary>
    /// <param name="context">Only samples of this context count; null for any.</param>
    public double? RegisterWh(string? context = null) => Total(Sample.EnergyRegister, "Wh", context);

    /// <summary>The outlet's total, or else the sum of its phases. The inlet's meter also counts the charger's own losses.</summary>
    private double? Total(string measurand, string unit, string? context)
    {
        double? total = null, line1 = null, line2 = null, line3 = null;
        foreach (var sample in Samples)
        {
            if (sample.Measurand != measurand || sample.Location is not (null or "Outlet" or "Cable")
                || (context ?? sample.Context) != sample.Context)
            {
                continue;
            }
            if (sample.InBaseUnit() is not ({ } value, var actualUnit) || actualUnit != unit)
                continue;

            switch (sample.Phase)
            {
                case null when total is null || sample.Location != "Cable": total = value; break;
                case "L1" or "L1-N": line1 = value; break;
                case "L2" or "L2-N": line2 = value; break;
                case "L3" or "L3-N": line3 = value; break;
            }
        }

        return total ?? ((line1 ?? line2 ?? line3) is null ? null : (line1 ?? 0) + (line2 ?? 0) + (line3 ?? 0));
    }
}
