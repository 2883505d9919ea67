using NodaTime;

namespace Trifase.Core.Billing;

/// <summary>How a session stands at the beginning of a stretch in which no restriction begins or ends.</summary>
/// <param name="Seconds">Since the session began, or the reservation.</param>
/// <param name="Kwh">So far.</param>
internal sealed record Progress(Usage Usage, DateTimeOffset At, LocalDateTime Local, decimal Seconds, decimal Kwh);

/// <summary>An element's restrictions, ready to be asked.</summary>
internal sealed class Condition(TariffRestrictions limits)
{
    private readonly LocalTime from = OcpiText.Time(limits.StartTime) ?? default, until = OcpiText.Time(limits.EndTime) ?? default;
    private readonly LocalDate? firstDay = OcpiText.Date(limits.StartDate), dayAfter = OcpiText.Date(limits.EndDate);
    private readonly IsoDayOfWeek?[] days = [.. (limits.DayOfWeek ?? []).Select(OcpiText.Day)];

    public TariffRestrictions Limits => limits;

    /// <summary>The times of day at which it may begin or cease to hold.</summary>
    public LocalTime[] Turns => from == until && days is [] && (firstDay ?? dayAfter) is null ? [] : [from, until, LocalTime.Midnight];

    /// <summary>An end at or before the start is on the next day.</summary>
    public static bool IsBetween(LocalTime time, LocalTime from, LocalTime until) =>
        from < until ? time >= from && time < until : time >= from || time < until;

    public bool Holds(Progress now) =>
        IsBetween(now.Local.TimeOfDay, from, until)
        && !(now.Local.Date < firstDay) && !(now.Local.Date >= dayAfter) && (days is [] || days.Contains(now.Local.DayOfWeek))
        && IsWithin((now.Kwh, now.Kwh), limits.MinKwh, limits.MaxKwh)
        && IsWithin((now.Seconds, now.Seconds), limits.MinDuration, limits.MaxDuration)
        && IsWithin(now.Usage.Kw, limits.MinPower, limits.MaxPower) && IsWithin(now.Usage.Amps, limits.MinCurrent, limits.MaxCurrent);

    private static bool IsWithin((decimal Least, decimal Most) value, decimal? least, decimal? beyond) =>
        !(value.Least < least) && !(value.Most >= beyond);
}
