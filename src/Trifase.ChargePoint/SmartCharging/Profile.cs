namespace Trifase.ChargePoint.SmartCharging;

/// <summary>A charging profile with its schedule.</summary>
internal sealed record Profile
{
    public required int Id { get; init; }

    /// <summary>0 for the station, or for a default on every EVSE.</summary>
    public required int Evse { get; init; }

    public required Purpose Purpose { get; init; }

    public required int StackLevel { get; init; }

    public required RateUnit Unit { get; init; }

    public required IReadOnlyList<Period> Periods { get; init; }

    /// <summary>Null counts from the start of the session.</summary>
    public DateTimeOffset? Start { get; init; }

    /// <summary>A day or a week.</summary>
    public TimeSpan? RecursEvery { get; init; }

    public TimeSpan? Duration { get; init; }

    public DateTimeOffset? ValidFrom { get; init; }

    public DateTimeOffset? ValidTo { get; init; }

    // These two have no effect here, and are only reported back.
    public int ScheduleId { get; init; }

    public decimal? MinRate { get; init; }

    /// <summary>Null where the profile says nothing, so that those beneath it show.</summary>
    public Period? PeriodAt(DateTimeOffset at, DateTimeOffset sessionStart)
    {
        var offset = OffsetAt(at, sessionStart);
        return at < ValidFrom || at >= ValidTo || offset >= Duration ? null : Periods.LastOrDefault(period => period.Start <= offset);
    }

    /// <summary>The first moment after this at which <see cref="PeriodAt"/> may give something else.</summary>
    public DateTimeOffset? NextChange(DateTimeOffset at, DateTimeOffset sessionStart)
    {
        var offset = OffsetAt(at, sessionStart);
        TimeSpan?[] ahead =
        [
            ValidFrom - at, ValidTo - at, Duration - offset, RecursEvery - offset,
            Periods.FirstOrDefault(period => period.Start > offset)?.Start - offset,
        ];
        return at + ahead.Where(span => span > TimeSpan.Zero).Min();
    }

    /// <summary>How far into its schedule the moment is; negative before the first time that it runs.</summary>
    private TimeSpan OffsetAt(DateTimeOffset at, DateTimeOffset sessionStart)
    {
        var elapsed = at - (Start ?? sessionStart);
        return RecursEvery is { } cycle && elapsed > TimeSpan.Zero ? TimeSpan.FromTicks(elapsed.Ticks % cycle.Ticks) : elapsed;
    }
}

/// <param name="Phases">The most that may be used; null leaves it to the EVSE.</param>
internal sealed record Period(TimeSpan Start, decimal Limit, int? Phases = null);

internal enum Purpose
{
    StationMaximum,
    SessionDefault,
    Session,
}

internal enum RateUnit
{
    Amps,
    Watts,
}
