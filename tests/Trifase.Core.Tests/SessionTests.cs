using CsCheck;
using Trifase.Core.Drivers;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;

namespace Trifase.Core.Tests;

public class SessionTests
{
    private static readonly DateTimeOffset Noon = new(2026, 6, 1, 12, 0, 0, TimeSpan.Zero);

    [Fact]
    public void Any_order_and_any_repetition_of_its_events_gives_the_same_session()
    {
        var histories =
            from steps in Gen.Int[0, 3000].Array[1, 8]
            from order in Gen.Shuffle(Enumerable.Range(0, steps.Length + 1).ToArray())
            from repeats in Gen.Int[0, steps.Length].Array[0, 5]
            select (steps, order: order.Concat(repeats).ToArray());

        foreach (var (steps, order) in histories.Cases(2000))
        {
            var session = Open();
            foreach (var number in order)
            {
                var (at, wh) = (Minute(number * 10), 500.0 + steps.Take(number).Sum());
                session.CountEvent(number, at);
                if (number == 0 || number == steps.Length)
                    session.Present(new(Verdict.Accepted, number == 0 ? "OWN" : "RELATIVE"), number, isLastEvent: number > 0);
                if (number == 0)
                    session.Start(at, wh);
                if (number == steps.Length)
                    session.Stop(at, wh, "local", [Register(number * 10, wh)]);
                session.Measure(Register(number * 10, wh));
                Assert.False(session.EnergyWh < 0 || session.EnergyWh > steps.Sum());
            }

            Assert.Equal((steps.Sum(), Doubts.None, "OWN"), (session.EnergyWh, session.Flags, session.Token));
            Assert.Equal((Noon, Noon.AddMinutes(steps.Length * 10)), (session.StartedAt, session.EndedAt));
        }
    }

    [Fact]
    public void Whatever_a_meter_says_the_energy_is_possible_or_unknown_and_then_flagged()
    {
        var register = Gen.OneOf(Gen.Double[-10, 10_000], Gen.Double[0, 1e12]);
        foreach (var (start, readings, stop) in Gen.Select(register, register.Array[0, 5], register).Cases(5000))
        {
            var session = Started(start, ratedWatts: 22_000);
            foreach (var (index, wh) in readings.Index())
                session.Measure(Register(index + 1, wh));
            session.Stop(Minute(60), stop, "local", []);

            Assert.True(session.EnergyWh is >= 0 and <= 30_000 || (session.EnergyWh is null && session.NeedsReview));
        }
    }

    [Theory]
    [InlineData(1000, 4500, 8000, 7000d, Doubts.None)]
    [InlineData(1234, 1200, 1240, 6d, Doubts.None)]
    [InlineData(1000, 5000, 1200, 200d, Doubts.RegisterWentBack)]
    [InlineData(1000, 4.5, 8000, 7000d, Doubts.RegisterWentBack)]
    [InlineData(900_000, 901_000, 1200, null, Doubts.RegisterWentBack)]
    [InlineData(-1, 4500, 8000, null, Doubts.RegisterWentBack)]
    [InlineData(1000, 4500, 8_000_000, null, Doubts.ImpossibleEnergy)]
    public void A_register_that_misbehaves_is_flagged_and_never_repaired(
        double start, double middle, double stop, double? energy, Doubts flags)
    {
        var session = Started(start);
        session.Measure(Register(30, middle));
        session.Stop(Minute(60), stop, "local", []);

        Assert.Equal((energy, flags), (session.EnergyWh, session.Flags));
    }

    [Fact]
    public void A_register_that_counts_kilowatt_hours_as_watt_hours_is_caught_by_the_power_readings()
    {
        var session = Started(120);
        foreach (var minute in new[] { 1, 30, 59 })
            session.Measure(new(Minute(minute), [new(Sample.Power, 7000, "W")]));
        session.Stop(Minute(60), 127, "local", []);

        Assert.Equal((7, Doubts.RegisterDisagreesWithPower), (session.EnergyWh, session.Flags));
    }

    [Theory]
    [InlineData(5, Doubts.None)]
    [InlineData(1, Doubts.MissingStartReading)]
    public void A_first_reading_stands_for_the_start_without_doubt_only_if_charging_had_not_begun(int chargingSince, Doubts flags)
    {
        var session = Started(meterWh: null);
        session.ChangeState(ChargingState.Charging, Minute(chargingSince));
        session.Measure(Register(5, 1000));
        session.Stop(Minute(60), 8000, "local", []);

        Assert.Equal((7000, flags), (session.EnergyWh, session.Flags));
    }

    [Fact]
    public void A_refused_card_gives_way_to_one_that_is_then_accepted()
    {
        var session = Started(0);
        session.Present(new(Verdict.Unknown, "WRONG"), 1);
        session.Present(new(Verdict.Accepted, "RIGHT"), 2);

        Assert.Equal(("RIGHT", Doubts.None), (session.Token, session.Flags));
    }

    [Fact]
    public void The_register_is_the_outlets_total_or_else_the_sum_of_its_phases()
    {
        Sample Energy(decimal value, string? unit = null, string? phase = null, string? location = null) =>
            new(Sample.EnergyRegister, value, unit, Phase: phase, Location: location);
        double? Read(params Sample[] samples) => new TimedSamples(Minute(0), samples).Register()?.Value;

        Assert.Equal(4350, Read(Energy(4.35m, "KWH"), Energy(1, phase: "L1"), Energy(9000, location: "Inlet")));
        Assert.Equal(60, Read(Energy(10, phase: "L1"), Energy(20, phase: "L2-N"), Energy(30, phase: "L3"), Energy(5, phase: "N")));
        Assert.Equal(4500, Read(Energy(45) with { Multiplier = 2 }));
        Assert.Null(Read(Energy(4500, "joule"), Energy(4500, "W")));
    }

    [Fact]
    public void Samples_come_back_from_storage_as_they_went_in()
    {
        var term = Gen.OneOf<string?>(null, "L1", "Wh", "Outlet", "Other", "invented ñ", "");
        var sample = Gen.Select(
            Gen.OneOf(Sample.EnergyRegister, "Own.Measurand"), Gen.Decimal.Nullable(), term, Gen.Int[-3, 3], term, term, term, term,
            (measurand, value, unit, multiplier, phase, location, context, signed) =>
                new Sample(measurand, value, unit, multiplier, phase, location, context, signed));

        Assert.All(sample.Array[0, 10].Cases(500), samples => Assert.Equal(samples, SamplePacking.Unpack(SamplePacking.Pack(samples))));
    }

    [Fact]
    public void The_longest_values_come_back_whole()
    {
        decimal[] values = [decimal.MinValue, -7.9228162514264337593543950335m, -0.0000000000000000000000000001m];

        Assert.Equal(values, SamplePacking.Unpack(SamplePacking.Pack([.. values.Select(value => new Sample(Sample.Power, value))]))
            .Select(sample => sample.Value!.Value));
    }

    [Fact]
    public void The_stored_form_of_a_sample_never_changes() => Assert.Equal(
        "01011D2E383D0103342E35",
        Convert.ToHexString(SamplePacking.Pack([new(Sample.EnergyRegister, 4.5m, "kWh", 0, "L1", "Outlet", "Sample.Periodic")])));

    [Theory]
    [InlineData("2026-10-25T00:35:00Z", "2026-10-25T00:30:00Z")]
    [InlineData("2026-10-25T01:35:00Z", "2026-10-25T01:30:00Z")]
    public void A_local_time_that_a_clock_change_repeats_is_read_as_the_nearer_one(string now, string meant)
    {
        var moment = new StationTime(new(2026, 10, 25, 2, 30, 0), null).Resolve("Europe/Madrid", Documents.ParseTime(now)!.Value);

        Assert.Equal(Documents.ParseTime(meant), moment.At);
    }

    private static Moment Minute(int minute) => new(Noon.AddMinutes(minute), Noon.AddHours(5));

    private static TimedSamples Register(int minute, double wh) => new(Minute(minute), [new(Sample.EnergyRegister, (decimal)wh)]);

    private static Session Open() => Session.Open(1, new Station { Id = "CP1" }, "1", Numbering.Station, Minute(200));

    private static Session Started(double? meterWh, double? ratedWatts = null)
    {
        var session = Open();
        session.Start(Minute(0), meterWh);
        session.Place(1, 1, ratedWatts);
        return session;
    }
}
