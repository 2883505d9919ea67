using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

// What the meter has shown, and how much energy follows from it. Readings are never rescaled or repaired: where they do not add up,
// the session says so.
public sealed partial class Session
{
    /// <summary>A register given in tenths of a kWh may read this much below the same register in Wh.</summary>
    private const double RoundingWh = 100;

    /// <summary>The bounds for a connector whose rating we were not told.</summary>
    private const double UnratedWatts = 1_000_000, UnratedMostWh = 2_000_000;

    /// <summary>Null when unknown, and never negative or impossible.</summary>
    public double? EnergyWh { get; private set; }

    public double? MeterStartWh { get; private set; }

    public double? MeterStopWh { get; private set; }

    public double? FirstReadingWh { get; private set; }

    public DateTimeOffset? FirstReadingAt { get; private set; }

    public double? LastReadingWh { get; private set; }

    public DateTimeOffset? LastReadingAt { get; private set; }

    public bool ReadingsWentBack { get; private set; }

    /// <summary>The phases for which its register has been seen to come apart, as in <see cref="MeterTotal.Lines"/>.</summary>
    public int RegisterLines { get; private set; }

    public double? PowerW { get; private set; }

    public DateTimeOffset? PowerAt { get; private set; }

    /// <summary>The power at <see cref="PowerAt"/>, or the least that the current allows.</summary>
    public double? EstimatedW { get; private set; }

    /// <summary>A low estimate of the energy from the power readings alone, as a check on the register.</summary>
    public double PowerIntegralWh { get; private set; }

    public double? StateOfCharge { get; private set; }

    public DateTimeOffset? StateOfChargeAt { get; private set; }

    public double? RatedWatts { get; private set; }

    /// <summary>What the vehicle has fed back. Null if no reading tells it, and never negative or impossible.</summary>
    public double? ExportedWh { get; private set; }

    /// <summary>A <see cref="RegisterSpan"/>.</summary>
    public string? ExportSpan { get; private set; }

    /// <summary>The last moment at which the station said anything about it.</summary>
    internal DateTimeOffset LastHeardAt => new[] { StartedAt, LastReadingAt ?? StartedAt, PowerAt ?? StartedAt }.Max();

    /// <summary>Takes a reading into account, unless it was made after the end.</summary>
    internal void Measure(TimedSamples reading)
    {
        var at = reading.At.At;
        if (at > EndedAt)
            return;

        reading = reading.Counting(inlet: IsBus);
        if (!HasStart)
            StartedAt = Clock.Earlier(StartedAt, at);
        if (RegisterOf(reading) is { } registerWh)
            MeasureRegister(reading, at, registerWh);
        if (!(at < PowerAt))
            MeasurePower(reading, at);
        if (reading.StateOfCharge is { } percent && !(at < StateOfChargeAt))
            (StateOfCharge, StateOfChargeAt) = (percent, at);
        if (reading.ExportRegister() is { } exported)
        {
            MeasureExport(at, reading.ExportRegister(Sample.Begin) ?? exported);
            MeasureExport(at, reading.ExportRegister(Sample.End) ?? exported);
        }

        if (IsBus)
            MeasureBothSides(reading, at);
        Assess();
    }

    /// <summary>
    /// A reading's register, unless it lacks a phase that others have had: an empty phase is unknown, not zero. A reading that brings
    /// a new phase shows that the sums before it were incomplete, and they are forgotten.
    /// </summary>
    internal double? RegisterOf(TimedSamples reading, string? context = null)
    {
        if (reading.Counting(inlet: IsBus).Register(context) is not var (wh, lines))
            return null;

        if (RegisterLines != 0 && (lines & ~RegisterLines) != 0)
        {
            (FirstReadingWh, FirstReadingAt, LastReadingWh, LastReadingAt, ReadingsWentBack) = (null, null, null, null, false);
            if (Numbering == Numbering.Station)
                (MeterStartWh, MeterStopWh) = (null, null);
        }

        RegisterLines |= lines;
        return lines == 0 || lines == RegisterLines ? wh : null;
    }

    /// <summary>Whether a stop with this time and meter value could be this session's.</summary>
    internal bool CouldStop(Moment at, double? meterWh)
    {
        var isTimeKnown = at.IsBelieved && !Flags.HasFlag(Doubts.ImpossibleTime);
        return !HasStop
            && !(isTimeKnown && (at.At < LastHeardAt || at.At > EndedAt))
            && !(meterWh < MeterStartWh) && !(meterWh < LastReadingWh - RoundingWh)
            && !(meterWh - MeterStartWh > MostPossibleWh(isTimeKnown ? at.At : null));
    }

    private void MeasureRegister(TimedSamples reading, DateTimeOffset at, double wh)
    {
        MeterStartWh ??= RegisterOf(reading, Sample.Begin);
        if (!HasStop || MeterStopWh is null)
            MeterStopWh = RegisterOf(reading, Sample.End) ?? MeterStopWh;

        // Without a clock, the register itself is the only order: messages may be overtaken, and a stop repeats earlier readings.
        if (!reading.At.IsBelieved && (!HasStart || Flags.HasFlag(Doubts.ImpossibleTime)))
        {
            if (!(wh >= FirstReadingWh))
                (FirstReadingAt, FirstReadingWh) = (FirstReadingAt ?? at, wh);
            if (!(wh < LastReadingWh))
                (LastReadingAt, LastReadingWh) = (at, wh);
            return;
        }

        ReadingsWentBack |= (at > LastReadingAt && wh < LastReadingWh - RoundingWh)
            || (at < LastReadingAt && wh > LastReadingWh + RoundingWh)
            || (at > FirstReadingAt && wh < FirstReadingWh - RoundingWh) || (at < FirstReadingAt && wh > FirstReadingWh + RoundingWh);
        if (FirstReadingAt is null || at < FirstReadingAt || (at == FirstReadingAt && wh < FirstReadingWh))
            (FirstReadingAt, FirstReadingWh) = (at, wh);
        if (LastReadingAt is null || at > LastReadingAt || (at == LastReadingAt && wh > LastReadingWh))
            (LastReadingAt, LastReadingWh) = (at, wh);
    }

    private void MeasureExport(DateTimeOffset at, MeterTotal register)
    {
        ExportSpan = RegisterSpan.Extend(ExportSpan, at, register);
        var span = RegisterSpan.From(ExportSpan)!;
        ExportedWh = span.Wh <= MostPossibleWh(Flags.HasFlag(Doubts.ImpossibleTime) ? null : span.LastAt) ? span.Wh : null;
    }

    private void MeasurePower(TimedSamples reading, DateTimeOffset at)
    {
        var measured = reading.PowerW;
        if ((measured ?? reading.LeastPowerW) is not { } watts)
            return;

        if (EstimatedW is { } before && at - PowerAt is { TotalHours: <= 1 } span)
            PowerIntegralWh += Math.Max(0, Math.Min(before, watts)) * span.TotalHours;
        (PowerW, EstimatedW, PowerAt) = (measured ?? PowerW, watts, at);
    }

    private (double? EnergyWh, Doubts Doubts) AssessMeter()
    {
        // The first reading stands for the start without doubt only if no energy can have flowed before it.
        var isStartSure = MeterStartWh is not null || FirstReadingAt <= (ChargingSince ?? StartedAt);
        var isStopSure = MeterStopWh is not null || LastReadingAt >= EndedAt;
        var startWh = MeterStartWh ?? (HasStart && (isStartSure || !(FirstReadingAt >= EndedAt)) ? FirstReadingWh : null);
        var endWh = (HasStop ? MeterStopWh : null) ?? LastReadingWh;

        var doubts = If(HasStart && !IsActive && !isStartSure, Doubts.MissingStartReading)
            | If(HasStop && !isStopSure, Doubts.MissingStopReading)
            | If(ReadingsWentBack || FirstReadingWh < startWh - RoundingWh || LastReadingWh > endWh + RoundingWh, Doubts.RegisterWentBack);
        if (endWh - startWh is not { } energyWh)
            return (IsActive && HasStart ? 0 : null, doubts);

        var isExact = HasStop && MeterStartWh is not null && MeterStopWh is not null;
        if (startWh < 0 || energyWh < (isExact ? -1 : -RoundingWh))
            return (null, doubts | Doubts.RegisterWentBack);
        if (energyWh > MostPossibleWh(Flags.HasFlag(Doubts.ImpossibleTime) ? null : HasStop ? EndedAt : LastReadingAt))
            return (null, doubts | Doubts.ImpossibleEnergy);

        var isRegisterCurrent = HasStop || LastReadingAt >= PowerAt;
        var disagrees = isRegisterCurrent && PowerIntegralWh > 500 && PowerIntegralWh > 20 * energyWh;
        return (Math.Round(Math.Max(0, energyWh), 3), doubts | If(disagrees, Doubts.RegisterDisagreesWithPower));
    }

    /// <summary>Generous, with a quarter more power and five minutes more time: it is there to catch factors of a thousand.</summary>
    /// <param name="until">Null when the station's clock cannot be trusted.</param>
    private double MostPossibleWh(DateTimeOffset? until)
    {
        var hours = until is { } end ? Math.Max(0, (end - StartedAt).TotalHours) + 5.0 / 60 : 24 * 7;
        return RatedWatts is { } watts ? 1.25 * watts * hours : Math.Min(UnratedMostWh, UnratedWatts * hours);
    }
}
