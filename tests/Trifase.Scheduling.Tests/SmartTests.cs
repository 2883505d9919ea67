namespace Trifase.Scheduling.Tests;

public class SmartTests
{
    private static readonly PriceDocument[] Prices = [new("00:00", 2), new("07:00", 5), new("18:00", 11)];

    [Fact]
    public void The_faculty_fills_every_car_within_its_imbalance_and_without_a_pause()
    {
        var site = Faculty(maxImbalanceKw: 4.6).Layout();

        var result = Smart(site, [.. site.Outlets.Select(outlet => site.Stay(outlet.Index, 9 + outlet.Index / 12.0, 21, 22))]);

        Assert.Equal(220, result.DeliveredKwh, 1);
        Assert.InRange(result.MaxImbalanceKw, 0, 4.601);
        Assert.InRange(result.Sessions.Sum(car => car.Pauses), 0, 1);
    }

    [Fact]
    public void Light_lines_are_held_back_to_balance_the_heavy_one_later()
    {
        var site = Faculty(maxImbalanceKw: 4.6).Layout();

        var result = Smart(site, [.. site.Outlets.Select(outlet => site.Stay(outlet.Index, 9, 21, outlet.Wiring.Name == "L1" ? 26 : 18))]);

        Assert.All(result.Sessions, car => Assert.Equal(car.DemandKwh, car.DeliveredKwh, 0.2));
    }

    [Fact]
    public void A_car_that_wants_more_than_it_stated_is_no_longer_held_back_for_the_peak()
    {
        var site = (SiteOf(32, "L1") with { PeakPrice = 100 }).Layout();

        Assert.Equal(40, Smart(site, site.Stay(0, 8, 20, 40) with { Stated = new(Hour(20), 10) }).DeliveredKwh, 1);
    }

    [Fact]
    public void Who_leaves_first_is_served_first()
    {
        var site = SiteOf(32, "L1", "L1").Layout();
        PastSession[] day = [site.Stay(0, 8, 18, 30), site.Stay(1, 8, 10, 14)];

        Assert.Equal(44, Smart(site, day).DeliveredKwh, 1);
        Assert.Equal(37.4, Replay.Run(site, day, Policies.Fair).DeliveredKwh, 1);
    }

    [Fact]
    public void Without_prices_it_charges_at_once()
    {
        var site = SiteOf(40, "L1", "L1").Layout();

        var result = Smart(site, site.Stay(0, 8, 20, 9.2), site.Stay(1, 8, 20, 9.2));

        Assert.InRange(result.Steps[^1].At, Hour(9.9), Hour(10.25));
    }

    [Theory]
    [InlineData(20, 20 * 2)]
    [InlineData(60, 7 * 7.36 * 2 + (60 - 7 * 7.36) * 11)]
    public void It_takes_the_cheapest_hours_that_still_fill_the_car(double kwh, double cost)
    {
        var site = (SiteOf(32, "L1") with { Prices = Prices }).Layout();

        var result = Smart(site, site.Stay(0, 18, 31, kwh));

        Assert.Equal(kwh, result.DeliveredKwh, 1);
        Assert.InRange(result.EnergyCost, cost - 0.01, cost * 1.02);
    }

    [Fact]
    public void A_driver_who_says_nothing_is_not_kept_waiting_for_a_price()
    {
        var site = (SiteOf(32, "L1") with { Prices = Prices }).Layout();

        Assert.Equal(14, Replay.Run(site, [site.Stay(0, 20, 22, 14)], Policies.Smart, Knowledge.Nothing).DeliveredKwh, 1);
    }

    [Fact]
    public void A_price_on_the_peak_spreads_the_load_but_costs_no_energy()
    {
        var site = (SiteOf(100, "L1", "L2", "L3") with { PeakPrice = 300 }).Layout();

        var result = Smart(site, [.. site.Outlets.Select(outlet => site.Stay(outlet.Index, 8, 18, 30))]);

        Assert.Equal(90, result.DeliveredKwh, 1);
        Assert.InRange(result.PeakKw, 9, 9.5);
    }

    [Fact]
    public void It_charges_ahead_of_a_limit_that_it_knows_is_coming()
    {
        var site = (SiteOf(32, "L1") with { Prices = Prices, Profiles = [new("00:00", "06:00", MaxKw: 0)] }).Layout();

        var result = Smart(site, site.Stay(0, 20, 31, 20));

        Assert.Equal(20, result.DeliveredKwh, 1);
        Assert.All(result.Steps.Where(step => step.At >= Hour(24) && step.At < Hour(30)), step => Assert.Empty(step.Offers));
    }

    [Fact]
    public void A_bus_comes_before_a_car_which_still_gets_something()
    {
        var site = SiteOf(32, "L1", "L1").Layout();

        var result = Smart(site, site.Stay(0, 8, 16, 100), site.Stay(1, 8, 16, 100) with { Priority = 5 });

        Assert.InRange(result.Sessions[0].DeliveredKwh, 3, 7);
        Assert.Equal(8 * 7.36, result.DeliveredKwh, 1);
    }

    [Fact]
    public void A_car_that_can_always_be_put_off_still_gets_a_turn_after_an_hour()
    {
        var site = SiteOf(16, "L1", "L1").Layout();
        Car urgent = new("urgent", site.Outlets[0], Hour(8)) { Forecast = new([3, 4], [60], true), DeliveredKwh = 4, Amps = 16 };
        Car patient = new("patient", site.Outlets[1], Hour(8)) { Forecast = new([10, 11, 12, 13], [5], true) };

        Assert.Equal([16, 0], new Situation(site, Hour(8.5), [urgent, patient]).Offers(Policies.Smart));
        Assert.Equal([10, 6], new Situation(site, Hour(9), [urgent, patient]).Offers(Policies.Smart));
    }

    [Fact]
    public void It_learns_who_leaves_early_whatever_they_state()
    {
        var site = SiteOf(32, "L1", "L1").Layout();
        PastSession[] month =
        [
            .. Enumerable.Range(0, 28).SelectMany(day => new[]
            {
                site.Stay(day % 2, 24 * day + 8, 24 * day + 18, 30) with { Token = "stays", Stated = new(Hour(24 * day + 12), 40) },
                site.Stay(1 - day % 2, 24 * day + 8, 24 * day + 10, 14) with { Token = "leaves", Stated = new(Hour(24 * day + 20), 40) },
            }),
        ];

        var early = Smart(site, month).Sessions.Where(car => car.Session.Token == "leaves").ToList();

        Assert.True(early[0].DeliveredKwh < 7);
        Assert.All(early.Skip(14), car => Assert.InRange(car.DeliveredKwh, 11, 14));
    }

    [Fact]
    public void A_replay_repeats_itself_and_never_sees_a_future_arrival()
    {
        var (site, random) = (SiteOf(25, "L1", "L1", "L1", "L2", "L1-L2", "L1L2L3").Layout(), new Random(1));
        var week = Enumerable.Range(0, 30).Select(index => 24 * (index / 6) + 7 + 3 * random.NextDouble())
            .Select((from, index) => site.Stay(index % 6, from, from + 2 + 8 * random.NextDouble(), 5 + 20 * random.NextDouble())).ToList();
        var cut = Hour(3 * 24 + 8.5);

        IEnumerable<string> Before(IEnumerable<PastSession> sessions) => Smart(site, [.. sessions]).Steps.Where(step => step.At < cut)
            .SelectMany(step => step.Offers.Select(offer => $"{step.At} {offer.Session.Id} {offer.Amps}"));

        Assert.NotEmpty(Before(week));
        Assert.Equal(Before(week), Before(week.Where(session => session.Arrival < cut)));
    }

    [Fact]
    public void Demand_is_what_the_outlet_could_give_in_whole_steps()
    {
        var site = SiteOf(32, "L1").Layout();

        var result = Smart(site, site.Stay(0, 8 + 1 / 60.0, 9 + 9 / 60.0, 50), site.Stay(0, 10.01, 10.1, 5));

        Assert.Equal([7.36, 0], result.Sessions.Select(car => Math.Round(car.DemandKwh, 3)));
        Assert.Equal(7.36, result.DeliveredKwh, 3);
    }

    [Theory]
    [InlineData(1, 20.0)]
    [InlineData(0.5, 10.0)]
    public void A_sweep_finds_the_smallest_supply(double share, double amps)
    {
        var document = SiteOf(13, "L1", "L1");
        PastSession[] day = [document.Layout().Stay(0, 8, 18, 23), document.Layout().Stay(1, 8, 18, 23)];

        var sweep = Sweep.Run(document, null, Policies.Fair, share, site => Replay.Run(site, day, Policies.Fair));

        Assert.Equal(amps, sweep.Smallest?.MaxAmps);
    }

    private static ReplayResult Smart(SiteLayout site, params PastSession[] sessions)
    {
        var result = Replay.Run(site, sessions, Policies.Smart);
        Assert.Equal(0, result.Failures);
        return result;
    }
}
