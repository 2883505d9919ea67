using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

/// <summary>The samples of one moment, and what they say about a session.</summary>
internal sealed record TimedSamples(Moment At, Sample[] Samples)
{
    /// <summary>Its totals are those of the charger's AC side, as in a bus's session.</summary>
    public bool CountsInlet { get; init; }

    public double? PowerW => Total(Sample.Power, "W", context: null)?.Value;

    /// <summary>What the current shows that the power is at least, on any supply in the world.</summary>
    public double? LeastPowerW => Total(Sample.Current, "A", context: null)?.Value * 100;

    public double? StateOfCharge =>
        Array.Find(Samples, sample => sample is { Measurand: Sample.StateOfCharge, Value: >= 0 and <= 100 })?.InBaseUnit().Value;

    /// <summary>In order of time, with entries of the same moment joined: some stations send each phase in an entry of its own.</summary>
    /// <param name="fallback">The time of the message, for a reading that has none.</param>
    public static TimedSamples[] From(Turn turn, MeterReading[] readings, StationTime fallback = default)
    {
        if (turn.Station.Extension == Extension.Bus)
            readings = Array.ConvertAll(
                readings, reading => reading with { Samples = Array.ConvertAll(reading.Samples, AtInletByDefault) });
        return readings is [{ Samples.Length: > 0 } only]
            ? [new(MomentOf(turn, only, fallback), only.Samples)]
            : Joined(turn, readings, fallback);
    }

    /// <summary>The energy register that the driver pays by.</summary>
    /// <param name="context">Only samples of this context count; null for any.</param>
    public MeterTotal? Register(string? context = null) => Total(Sample.EnergyRegister, "Wh", context);

    public MeterTotal? ExportRegister(string? context = null) => Total(Sample.ExportRegister, "Wh", context);

    public TimedSamples Counting(bool inlet) => inlet == CountsInlet ? this : this with { CountsInlet = inlet };

    /// <summary>On one of the charger's own phases, or with none named. The inlet's counts where the outlet has none.</summary>
    public double? Amps(string? phase)
    {
        double? atInlet = null;
        foreach (var sample in Samples)
        {
            if (sample.Measurand != Sample.Current || sample.Phase?.Replace("-N", "") != phase || sample.Location == "EV"
                || sample.InBaseUnit() is not ({ } amps, "A"))
                continue;
            if (sample.Location is not ("Inlet" or "Body"))
                return amps;
            atInlet ??= amps;
        }

        return atInlet;
    }

    private static Moment MomentOf(Turn turn, MeterReading reading, StationTime fallback) =>
        turn.Resolve(reading.Time.Clock is null ? fallback : reading.Time);

    private static TimedSamples[] Joined(Turn turn, MeterReading[] readings, StationTime fallback) =>
    [
        .. readings.Where(reading => reading.Samples.Length > 0).GroupBy(reading => MomentOf(turn, reading, fallback))
            .Select(same => new TimedSamples(same.Key, [.. same.SelectMany(reading => reading.Samples)]))
            .OrderBy(reading => reading.At.Stated),
    ];

    private static Sample AtInletByDefault(Sample sample) => sample.Location is null ? sample with { Location = Sample.Inlet } : sample;

    private bool Counts(string? location) => location is null || (CountsInlet ? location == Sample.Inlet : location is "Outlet" or "Cable");

    /// <summary>One side's total, or else the sum of its phases. The inlet's meter also counts the charger's own losses.</summary>
    private MeterTotal? Total(string measurand, string unit, string? context)
    {
        double? total = null, line1 = null, line2 = null, line3 = null;
        foreach (var sample in Samples)
        {
            if (sample.Measurand != measurand || !Counts(sample.Location) || (context ?? sample.Context) != sample.Context)
                continue;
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

        var lines = (line1 is null ? 0 : 1) | (line2 is null ? 0 : 2) | (line3 is null ? 0 : 4);
        return total is { } whole ? new(whole, Lines: 0) : lines == 0 ? null : new((line1 ?? 0) + (line2 ?? 0) + (line3 ?? 0), lines);
    }
}

/// <param name="Lines">A bit for each phase that was added up; 0 where the meter gave the total itself.</param>
internal readonly record struct MeterTotal(double Value, int Lines);
