using NodaTime;
using NodaTime.Extensions;

namespace Trifase.Core.Billing;

/// <summary>Cuts a session wherever a restriction or a fed-in price may begin or end.</summary>
internal sealed class Slicer(Condition[] conditions, DateTimeZone zone, IEnumerable<TimedPrice> prices)
{
    private readonly LocalTime[] turns = [.. conditions.SelectMany(condition => condition.Turns).Distinct().Order()];
    private readonly int[] durations =
        [.. conditions.SelectMany(one => new[] { one.Limits.MinDuration, one.Limits.MaxDuration }).OfType<int>()];
    private readonly decimal[] energies =
        [.. conditions.SelectMany(one => new[] { one.Limits.MinKwh, one.Limits.MaxKwh }).OfType<decimal>()];
    private readonly DateTimeOffset[] priceChanges = [.. prices.SelectMany(price => new[] { price.From, price.Until }).Distinct().Order()];

    public IEnumerable<(Progress Progress, DateTimeOffset Until, decimal Kwh)> Slice(IReadOnlyList<Usage> periods)
    {
        var (sessionStart, before) = (periods.FirstOrDefault(period => period.Kind != UsageKind.Reservation)?.From, 0m);
        foreach (var period in periods)
        {
            var (start, at, kwh, last) =
                (period.Kind == UsageKind.Reservation ? periods[0].From : sessionStart!.Value, period.From, before, before + period.Kwh);
            do
            {
                var local = at.ToInstant().InZone(zone);
                var until = Clock.Earlier(period.Until, NextTurn(local, start));
                var reached = until == period.Until
                    ? last
                    : before + Math.Round(period.Kwh * (until - period.From).Ticks / (period.Until - period.From).Ticks, 9);
                if (energies.Where(bound => bound > kwh && bound < reached).Cast<decimal?>().Min() is { } bound)
                {
                    var share = (double)((bound - kwh) / (reached - kwh));
                    (until, reached) = (Clock.Later(at, (at + (until - at) * share).ToStoredPrecision()), bound);
                }

                yield return (new(period, at, local.LocalDateTime, (at - start).Ticks / (decimal)TimeSpan.TicksPerSecond, kwh), until,
                    reached - kwh);
                (at, kwh) = (until, reached);
            }
            while (at < period.Until || kwh < last);
            before = last;
        }
    }

    private DateTimeOffset NextTurn(ZonedDateTime local, DateTimeOffset start)
    {
        var at = local.ToDateTimeOffset().ToUniversalTime();
        var change = Array.BinarySearch(priceChanges, at) is var found && found < 0 ? ~found : found + 1;
        var next = durations.Select(seconds => start.AddSeconds(seconds)).Where(end => end > at)
            .Append(change < priceChanges.Length ? priceChanges[change] : DateTimeOffset.MaxValue).Min();
        if (turns is [])
            return next;

        // The wall clock runs evenly only until the zone's next change, which may jump past a turn or back before one.
        var (now, interval) = (local.TimeOfDay, local.GetZoneInterval());
        var ticks = turns.Where(turn => turn > now).Select(turn => turn.TickOfDay).FirstOrDefault(TimeSpan.TicksPerDay) - now.TickOfDay;
        return Clock.Earlier(Clock.Earlier(next, at.AddTicks(ticks)), interval.HasEnd ? interval.End.ToDateTimeOffset() : next);
    }
}
