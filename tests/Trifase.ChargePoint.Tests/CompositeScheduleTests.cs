using CsCheck;
using Trifase.ChargePoint.Hardware;
using Trifase.ChargePoint.SmartCharging;

namespace Trifase.ChargePoint.Tests;

/// <summary>Random stacks of profiles, against the rule worked out afresh for each step of ten minutes.</summary>
public class CompositeScheduleTests
{
    private const int Day = 144, Horizon = 9 * Day, WattsPerAmp = 690;

    private static readonly EvseRating Rating = new(Coupler.Type2Socket, MaxWatts: 32 * WattsPerAmp);

    private static readonly Gen<Sketch> Sketches =
        from purpose in Gen.Enum<Purpose>()
        from evse in Gen.Int[purpose == Purpose.Session ? 1 : 0, purpose == Purpose.StationMaximum ? 0 : 3]
        from level in Gen.Int[0, 4]
        from cycle in Seeded.OneOf<int?>(null, null, Day, 7 * Day)
        from start in purpose == Purpose.StationMaximum ? Gen.Int[-Horizon, Day].Select(step => (int?)step) : Maybe(-Horizon, Day)
        from duration in Maybe(1, 3 * Day)
        from valid in Gen.Select(Maybe(-Day, 4 * Day), Maybe(4 * Day, Horizon))
        from starts in Gen.Int[1, 2 * Day].Array[0, 4]
        from tenths in Gen.Int[0, 400].Array[5]
        from isInWatts in Gen.Bool
        select new Sketch(
            purpose, evse, level, cycle, start, duration, valid.Item1, valid.Item2, isInWatts,
            [.. starts.Append(0).Distinct().Order().Zip(tenths, (step, tenth) => (step, tenth / 10m))]);

    private static readonly Gen<Sketch[]> Stacks =
        Sketches.Array[0, 10].Select(all => all.DistinctBy(one => (one.Purpose, one.Evse, one.Level)).ToArray());

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_composite_equals_the_brute_force(bool ownDefaultWins)
    {
        foreach (var (stack, sessionStart, isInWatts) in Gen.Select(Stacks, Gen.Int[-Day, 0], Gen.Bool).Cases(300))
        {
            var composer = new Composer([.. stack.Select(sketch => sketch.ToProfile())], ownDefaultWins);
            Outlet[] outlets = [new(1, Rating, Noon + Span(sessionStart)), new(2, Rating, Noon)];
            var (unit, scale) = isInWatts ? (RateUnit.Watts, WattsPerAmp) : (RateUnit.Amps, 1);

            var (one, both) =
                (composer.Compose(outlets[..1], Noon, Span(Horizon), unit), composer.Compose(outlets, Noon, Span(Horizon), unit));

            Assert.DoesNotContain(one.Zip(one.Skip(1)), pair => pair.First.Limit == pair.Second.Limit);
            for (var step = 0; step < Horizon; step++)
            {
                var first = Amps(stack, 1, step, sessionStart, ownDefaultWins);
                var sum = Math.Min(first + Amps(stack, 2, step, 0, ownDefaultWins), Maximum(stack, step) ?? decimal.MaxValue);
                Assert.Equal(first * scale, one.Last(period => period.Start <= Span(step)).Limit);
                Assert.Equal(sum * scale, both.Last(period => period.Start <= Span(step)).Limit);
            }
        }
    }

    [Fact]
    public void Shares_keep_to_every_limit_and_to_what_a_pilot_can_signal()
    {
        foreach (var (stack, step) in Gen.Select(Stacks, Gen.Int[0, Horizon]).Cases(3000))
        {
            var composer = new Composer([.. stack.Select(sketch => sketch.ToProfile())], ownDefaultWins: true);

            var shares = composer.Share([.. Enumerable.Range(1, 3).Select(evse => new Outlet(evse, Rating, Noon))], Noon + Span(step));

            var own = Enumerable.Range(1, 3).Select(evse => Amps(stack, evse, step, 0, ownDefaultWins: true)).ToList();
            Assert.All(shares.Zip(own), pair => Assert.True(pair.First.IsNone || (pair.First.Amps >= 6 && pair.First.Amps <= pair.Second)));
            Assert.True(Math.Round(shares.Sum(share => share.Amps), 9) <= (Maximum(stack, step) ?? 96));
            Assert.Equal(own.Exists(amps => amps >= 6), shares.Any(share => !share.IsNone));
        }
    }

    private static Gen<int?> Maybe(int least, int most) =>
        Gen.Select(Gen.Bool, Gen.Int[least, most], (has, value) => has ? value : (int?)null);

    private static TimeSpan Span(int steps) => TimeSpan.FromMinutes(10 * steps);

    private static decimal? Maximum(Sketch[] stack, int step) => Highest(stack, one => one.Purpose == Purpose.StationMaximum, step, 0);

    private static decimal Amps(Sketch[] stack, int evse, int step, int sessionStart, bool ownDefaultWins)
    {
        decimal? Of(Purpose purpose, params int[] evses) =>
            Highest(stack, one => one.Purpose == purpose && evses.Contains(one.Evse), step, sessionStart);

        var limit = Of(Purpose.Session, evse)
            ?? (ownDefaultWins ? Of(Purpose.SessionDefault, evse) : null)
            ?? Of(Purpose.SessionDefault, 0, evse);
        return new[] { 32, limit, Maximum(stack, step) }.Min()!.Value;
    }

    private static decimal? Highest(Sketch[] stack, Func<Sketch, bool> applies, int step, int sessionStart) => stack
        .Where(one => applies(one) && one.AmpsAt(step, sessionStart) is not null)
        .MaxBy(one => 10 * one.Level + one.Evse)?.AmpsAt(step, sessionStart);

    /// <summary>A profile in whole steps since noon.</summary>
    private sealed record Sketch(
        Purpose Purpose, int Evse, int Level, int? Cycle, int? Start, int? Duration, int? From, int? To, bool IsInWatts,
        (int Step, decimal Amps)[] Periods)
    {
        public decimal? AmpsAt(int step, int sessionStart)
        {
            var began = Start ?? sessionStart;
            while (began + Cycle <= step)
                began += Cycle!.Value;

            decimal? amps = null;
            foreach (var period in Periods.Where(period => began + period.Step <= step))
                amps = period.Amps;
            return step < From || step >= To || step >= began + Duration ? null : amps;
        }

        public Profile ToProfile() => new()
        {
            Id = 0,
            Evse = Evse,
            Purpose = Purpose,
            StackLevel = Level,
            Unit = IsInWatts ? RateUnit.Watts : RateUnit.Amps,
            Periods = [.. Periods.Select(period => new Period(Span(period.Step), period.Amps * (IsInWatts ? WattsPerAmp : 1)))],
            Start = Noon + Optional(Start),
            RecursEvery = Optional(Cycle),
            Duration = Optional(Duration),
            ValidFrom = Noon + Optional(From),
            ValidTo = Noon + Optional(To),
        };

        private static TimeSpan? Optional(int? steps) => steps is { } count ? Span(count) : null;
    }
}
