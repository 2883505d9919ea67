namespace Trifase.Scheduling.Tests;

public class LiveTests
{
    private static readonly SiteDocument Two = SiteOf(40, "L1", "L1");

    private static readonly SiteDocument UnderBuilding = Two with { Circuits = [new("main", MaxAmps: 60, Building: new(SafeAmps: 40))] };

    [Fact]
    public void Every_outlet_holds_its_default_before_any_car_comes_and_is_then_left_alone()
    {
        var garage = new Garage(Two).Run(seconds: 600);

        Assert.All(garage.Bays, bay => Assert.Equal((true, 1), (bay.HoldsDefault, bay.Orders)));
    }

    [Fact]
    public void Without_the_server_a_new_car_draws_its_fallback()
    {
        var garage = new Garage(Two with { Outlets = [Two.Outlets![0], Two.Outlets[1] with { FallbackAmps = 10 }] }).PlugIn(0).Run(10);

        garage.Controller = null;

        Assert.Equal([30, 10], garage.PlugIn(1).Run(60).Amps);
    }

    [Fact]
    public void A_newcomer_has_its_share_within_seconds_and_steady_cars_get_no_more_orders()
    {
        var garage = new Garage(Two).PlugIn(0).Run(10).PlugIn(1).Run(15);
        Assert.Equal([20, 20], garage.Amps);
        var orders = garage.Bays.Sum(bay => bay.Orders);

        Assert.Equal(orders, garage.Run(3600).Bays.Sum(bay => bay.Orders));
    }

    [Fact]
    public void An_outlet_that_is_offline_keeps_its_share_even_over_a_restart()
    {
        var garage = new Garage(Two).PlugIn(0).Run(10);
        garage.Bays[0].IsOnline = false;

        garage.StartServer();

        Assert.Equal([32, 8], garage.PlugIn(1).Run(120).Amps);
        Assert.Equal("offline: counted at 32 A", garage.Status.Outlets[0].Reason);
        garage.Bays[0].IsOnline = true;
        Assert.Equal([20, 20], garage.Run(20).Amps);
    }

    [Fact]
    public void A_boot_brings_the_default_again_and_disturbs_nobody_else()
    {
        var garage = new Garage(Two).PlugIn(0, 1).Run(60);

        garage.Bays[0].Reboot(garage.Now);

        Assert.Equal([20, 20], garage.PlugIn(0).Run(20).Amps);
        Assert.Equal((4, 2), (garage.Bays[0].Orders, garage.Bays[1].Orders));
    }

    [Fact]
    public void An_outlet_that_refuses_keeps_its_share_and_is_reported_once()
    {
        var garage = new Garage(Two).PlugIn(0).Run(10);
        garage.Bays[0].Refuses = true;

        Assert.Equal([32, 8], garage.PlugIn(1).Run(1800).Amps);
        Assert.Equal(AlertKind.Refusal, Assert.Single(garage.Alerts).Kind);
        Assert.Equal(0, garage.Bays[1].Pauses);
    }

    [Fact]
    public void Current_that_a_car_leaves_goes_to_the_other_within_two_minutes_and_comes_back()
    {
        var garage = new Garage(Two).PlugIn(0, 1).Run(60);

        garage.Bays[0].CarAmps = 8;
        Assert.Equal([8, 30], garage.Run(120).Amps);

        garage.Bays[0].CarAmps = 32;
        Assert.Equal([20, 20], garage.Run(120).Amps);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_resting_cars_share_goes_to_the_other_and_comes_back_when_it_wakes(bool hasMeter)
    {
        var garage = new Garage(SiteOf(32, "L1", "L1")).PlugIn(0, 1).Run(60);

        (garage.Bays[0].CarAmps, garage.Bays[0].HasMeter) = (0, hasMeter);
        Assert.Equal([0, 32], garage.Run(55).Amps);

        garage.Run(3000).Bays[0].CarAmps = 32;
        Assert.Equal([16, 16], garage.Run(720).Amps);
        Assert.Equal(0, garage.Bays[1].Pauses);
    }

    [Fact]
    public void A_single_phase_car_on_a_three_phase_outlet_frees_the_other_lines()
    {
        var garage = new Garage(SiteOf(32, "L2L3L1", "L1", "L2"));
        garage.Bays[0].PlugIn(garage.Now, pins: 1);

        Assert.Equal([16, 32, 16], garage.PlugIn(1, 2).Run(120).Amps);
    }

    [Fact]
    public void An_outlet_that_draws_too_much_is_counted_at_that_and_reported_once()
    {
        var garage = new Garage(Two) { IsWatched = false }.PlugIn(0, 1).Run(60);

        garage.Bays[0].Ignores = true;
        garage.Run(45).IsWatched = true;

        Assert.Equal([32, 8], garage.Run(1800).Amps);
        Assert.Equal("It draws 32 A, above its limit of 20 A", Assert.Single(garage.Alerts).Message);
        garage.Bays[0].Ignores = false;
        Assert.Equal([20, 20], garage.Run(400).Amps);
    }

    [Fact]
    public void An_outlet_that_has_ignored_a_limit_is_not_trusted_at_its_next_session()
    {
        var garage = new Garage(Two) { IsWatched = false }.PlugIn(0, 1).Run(60);
        garage.Bays[0].Ignores = true;
        garage.Run(60).Bays[0].Leave();

        garage.Run(60).IsWatched = true;

        Assert.Equal("free, but it has ignored a limit: counted at 32 A", garage.Status.Outlets[0].Reason);
        Assert.Equal([32, 8], garage.PlugIn(0).Run(600).Amps);
    }

    [Fact]
    public void A_three_phase_car_hands_current_on_when_its_charger_reports_only_power()
    {
        var garage = new Garage(SiteOf(40, "L1L2L3", "L1L2L3")).PlugIn(0, 1).Run(20);

        (garage.Bays[0].ReportsPower, garage.Bays[0].CarAmps) = (true, 10);

        Assert.Equal([10, 27.4], garage.Run(120).Amps);
    }

    [Fact]
    public void A_car_that_waited_for_its_card_is_served_as_soon_as_that_is_shown()
    {
        var garage = new Garage(SiteOf(32, "L1", "L1")).PlugIn(0, 1);
        var late = garage.Bays[0];
        late.CarAmps = 0;
        garage.Run(1000);

        (late.CarAmps, late.Session) = (32, late.Session! with { Token = "CARD" });

        Assert.Equal([16, 16], garage.Run(15).Amps);
    }

    [Fact]
    public void A_lowering_that_is_accepted_but_not_applied_raises_nobody()
    {
        var garage = new Garage(Two).PlugIn(0).Run(60);

        garage.Bays[0].Ignores = true;

        Assert.Equal([32, 8], garage.PlugIn(1).Run(600).Amps);
    }

    [Fact]
    public void A_buildings_load_is_subtracted_and_counts_at_its_safe_value_once_stale()
    {
        var garage = new Garage(UnderBuilding) { Building = (10, true) }.PlugIn(0, 1);
        Assert.Equal([25, 25], garage.Run(1000).Amps);

        (garage.Building, garage.IsWatched) = ((30, true), false);
        Assert.Equal([15, 15], garage.Run(6).Amps);

        garage.Building = (30, false);
        Assert.Equal([10, 10], garage.Run(70).Amps);
        Assert.Contains("The building on 'main' has no fresh reading, and counts at 40 A.", garage.Status.Warnings);
    }

    [Fact]
    public void Under_a_building_a_grant_ends_by_itself_when_the_server_dies()
    {
        var garage = new Garage(UnderBuilding) { Building = (0, true) }.PlugIn(0, 1).Run(60);

        garage.Controller = null;

        Assert.Equal([30, 30], garage.Run(60).Amps);
        Assert.Equal([0, 0], garage.Run(300).Amps);
    }

    [Theory]
    [InlineData(true, 10)]
    [InlineData(false, 0)]
    public void A_grid_limit_that_was_set_in_advance_holds_from_its_start_with_or_without_the_server(bool isServerUp, double amps)
    {
        var garage = new Garage(Two).PlugIn(0, 1).Run(60);
        garage.GridLimits.Add(new(garage.Now.AddMinutes(30), garage.Now.AddMinutes(60)) { Limits = Limits.Of(null, maxKw: 4.6) });
        Assert.Equal([20, 20], garage.Run(600).Amps);

        garage.Controller = isServerUp ? garage.Controller : null;

        Assert.Equal([amps, amps], garage.Run(1201).Amps);
        garage.Run(1800).StartServer();
        Assert.Equal([20, 20], garage.Run(20).Amps);
    }

    [Fact]
    public void A_recurring_profile_holds_by_the_local_clock()
    {
        var site = Two with
        {
            TimeZone = "America/Montevideo",
            Profiles = [new("05:30", "06:00", [DayOfWeek.Monday], Station: "CP1", MaxAmps: 8)],
        };
        var garage = new Garage(site).PlugIn(0, 1);

        Assert.Equal([20, 20], garage.Run(25 * 60).Amps);
        Assert.Equal([8, 32], garage.Run(5 * 60).Amps);
        Assert.Equal("charging slower: the limit from 05:30 to 06:00 applies", garage.Status.Outlets[0].Reason);
        Assert.Equal([20, 20], garage.Run(31 * 60).Amps);
    }

    [Fact]
    public void A_car_that_waits_is_told_why_and_until_when()
    {
        var garage = new Garage(SiteOf(32, "L2", "L2"), Policies.Queue);
        garage.Bays[0].PlugIn(garage.Now, wishes: new(Hour(18), EnergyKwh: 14.7));

        var waiting = garage.Run(1).PlugIn(1).Run(10).Status.Outlets[1];

        Assert.Equal("waiting: line 2 is full; expected to start at 10:00", waiting.Reason);
    }

    [Fact]
    public void Live_control_delivers_what_the_replay_of_the_same_day_does()
    {
        var garage = new Garage(SiteOf(20, "L1", "L1", "L1", "L2", "L2"), Policies.Smart);
        var site = garage.Site;
        PastSession[] day =
            [site.Stay(0, 8, 14, 12), site.Stay(1, 8.5, 10.5, 8), site.Stay(2, 9, 12, 9), site.Stay(3, 8, 13, 15), site.Stay(4, 9, 10, 4)];

        for (; garage.Now < Hour(14); garage.Run(300))
        {
            foreach (var (bay, session) in garage.Bays.Zip(day))
            {
                if (session.Arrival == garage.Now)
                    bay.PlugIn(garage.Now, session.EnergyKwh, wishes: new(session.Departure, session.EnergyKwh));
                if (session.Departure == garage.Now)
                    bay.Leave();
            }
        }

        var replayed = Replay.Run(site, day, Policies.Smart).DeliveredKwh;
        Assert.InRange(garage.Bays.Sum(bay => bay.Kwh) / replayed, 0.98, 1.01);
        Assert.True(replayed > 1.02 * Replay.Run(site, day, Policies.Fair).DeliveredKwh);
    }
}
