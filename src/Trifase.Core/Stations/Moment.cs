using NodaTime;

namespace Trifase.Core.Stations;

/// <summary>A time as a station stated it.</summary>
/// <param name="Clock">Null when it gave none that could be read.</param>
/// <param name="Offset">Null when it named no zone.</param>
[GenerateSerializer, Immutable]
public readonly record struct StationTime(DateTime? Clock, TimeSpan? Offset)
{
    internal Moment Resolve(string? zone, DateTimeOffset now)
    {
        if (Clock is not { } clock)
            return new(null, now);
        if (Offset is not null || zone is null || clock.Year is < 1900 or > 9000)
        {
            return new(
                DateTimeOffset.UnixEpoch.AddTicks(InRange(clock - DateTime.UnixEpoch - (Offset ?? default))).ToStoredPrecision(), now);
        }

        // The hour that a clock change repeats is read as whichever of the two lies nearer to now.
        var (local, tzdb) = (LocalDateTime.FromDateTime(clock), DateTimeZoneProviders.Tzdb[zone]);
        var mapping = tzdb.MapLocal(local);
        ZonedDateTime[] readings = mapping.Count == 2 ? [mapping.First(), mapping.Last()] : [tzdb.AtLeniently(local)];
        return new(
            readings.Select(zoned => zoned.ToInstant().ToDateTimeOffset()).MinBy(at => (at - now).Duration()).ToStoredPrecision(), now);
    }

    private static long InRange(TimeSpan sinceEpoch) =>
        Math.Clamp(sinceEpoch.Ticks, -DateTime.UnixEpoch.Ticks, DateTime.MaxValue.Ticks - DateTime.UnixEpoch.Ticks);
}

/// <summary>When something happened: by the station's clock and by ours.</summary>
internal readonly record struct Moment(DateTimeOffset? Stated, DateTimeOffset Received)
{
    /// <summary>A station may have been offline for months, but a clock that was never set is years behind.</summary>
    private static readonly TimeSpan LongestDelay = TimeSpan.FromDays(366);

    private static readonly TimeSpan LargestLead = TimeSpan.FromMinutes(10);

    public bool IsBelieved => Received - Stated <= LongestDelay && Stated - Received <= LargestLead;

    /// <summary>The station's time where it is possible, and otherwise ours.</summary>
    public DateTimeOffset At => IsBelieved ? Stated!.Value : Received;
}
