namespace Trifase.Scheduling.Tests;

public class DischargeTests
{
    [Fact]
    public void A_second_car_feeds_back_only_what_the_circuit_has_left_and_more_once_the_first_has_come_down()
    {
        var garage = new Garage(SiteOf(40, "L1", "L1")).PlugIn(0, 1);
        Wish(garage, 0, kw: 100);
        Wish(garage, 1, kw: 100);

        Assert.Equal([32, 8], garage.Run(30).ExportAmps);
        Wish(garage, 0, kw: 2.3);
        Assert.Equal([10, 30], garage.Run(30).ExportAmps);
        Assert.Equal([0, 0], garage.Amps);
    }

    [Fact]
    public void The_grids_signal_is_shared_among_those_who_allow_it_and_each_charges_again_at_its_floor()
    {
        var garage = new Garage(SiteOf(100, "L1", "L2", "L3", "L1")).PlugIn(0, 1, 2, 3);
        Wish(garage, 0, downTo: 50);
        Wish(garage, 1, downTo: 50);
        Wish(garage, 2, downTo: 50, percent: null);
        garage.GridLimits.Add(new(garage.Now, garage.Now.AddMinutes(20)) { DischargeKw = 4.6 });

        Assert.Equal([10, 10, 0, 0], garage.Run(600).ExportAmps);
        Wish(garage, 0, downTo: 50, percent: 50);
        garage.Run(10);
        Wish(garage, 0, downTo: 50, percent: 52);
        Assert.Equal([0, 20, 0, 0], garage.Run(30).ExportAmps);
        Assert.Equal([32, 0, 32, 32], garage.Amps);
        Assert.Equal([32, 32, 32, 32], garage.Run(600).Amps);
    }

    [Fact]
    public void A_floor_is_not_trusted_to_an_old_reading()
    {
        var garage = new Garage(SiteOf(40, "L1")).PlugIn(0);
        Wish(garage, 0, kw: 4.6, downTo: 50);
        garage.Bays[0].Session = garage.Bays[0].Session! with { StateOfChargeAt = garage.Now };

        Assert.Equal([20], garage.Run(60).ExportAmps);
        Assert.Equal([0], garage.Run(150).ExportAmps);
    }

    [Fact]
    public void It_ends_by_itself_when_the_server_has_gone()
    {
        var garage = new Garage(SiteOf(40, "L1")).PlugIn(0);
        Wish(garage, 0, kw: 4.6);
        Assert.Equal([20], garage.Run(1000).ExportAmps);

        garage.Controller = null;

        Assert.Equal([0], garage.Run(310).ExportAmps);
    }

    [Fact]
    public void Under_a_limit_of_imbalance_only_three_phases_feed_back()
    {
        var garage = new Garage(SiteOf(null, "L1", "L1L2L3") with { Circuits = [new("main", MaxAmps: 63, MaxImbalanceKw: 4.6)] })
            .PlugIn(0, 1);
        Wish(garage, 0, kw: 6.9);
        Wish(garage, 1, kw: 6.9);

        Assert.Equal([0, 10], garage.Run(30).ExportAmps);
    }

    private static void Wish(Garage garage, int bay, double? kw = null, double? downTo = null, double? percent = 80) =>
        garage.Bays[bay].Session = garage.Bays[bay].Session! with
        {
            CanDischarge = true,
            StateOfCharge = percent,
            Wishes = new() { DischargeKw = kw, DischargeDownTo = downTo },
        };
}
