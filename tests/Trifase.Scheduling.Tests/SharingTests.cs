namespace Trifase.Scheduling.Tests;

public class SharingTests
{
    [Fact]
    public void Whatever_a_policy_returns_keeps_every_limit()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var situation = RandomSite(new(seed)).Layout().Crowded();
            situation = situation with
            {
                Cars = [.. situation.Cars.Select(car => car with { Forecast = new([2 + car.Outlet.Index], [20], true) })],
            };
            foreach (var policy in new[] { Policies.Queue, Policies.Fair, Policies.Smart, new Reckless(seed) })
            {
                var decision = new Allocator(policy).Decide(situation);
                var loads = situation.Cars.Zip(decision.Allocation.Offers, (car, amps) => new Load(car.Outlet, amps)).ToList();

                Assert.True(decision.Failure is null || policy is Reckless, $"Seed {seed}: {decision.Failure}");
                Assert.All(loads, load => Assert.True(load.Amps == 0 || (load.Amps >= 6 && load.Amps <= load.Outlet.MaxAmps)));
                Assert.Null(Supply.Overload(situation.Site, loads));
                var withFallbacks = loads.Select(load => load with { Amps = Math.Max(load.Amps, load.Outlet.FallbackAmps) });
                Assert.Null(Supply.Overload(situation.Site, withFallbacks, withImbalance: false));
            }
        }
    }

    [Fact]
    public void Fair_shares_leave_no_car_that_could_have_more()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var site = RandomSite(new(seed), withImbalance: false).Layout();
            var offers = site.Crowded().Offers(Policies.Fair);
            foreach (var raised in site.Outlets.Where(outlet => offers[outlet.Index] + 0.1 <= outlet.MaxAmps))
            {
                var loads = site.Outlets.Select(outlet => new Load(
                    outlet,
                    Math.Max(outlet.FallbackAmps, outlet == raised ? Math.Max(6, offers[outlet.Index] + 0.11) : offers[outlet.Index])));
                Assert.True(
                    Supply.Overload(site, loads) is not null, $"Seed {seed}: {raised} could have more than {offers[raised.Index]} A");
            }
        }
    }

    [Theory]
    [InlineData("L1 L1 L2 L3 L3 L3 L3", "20 20 32 10 10 10 10")]
    [InlineData("L1L2L3 L1 L1 L2", "13.4 13.3 13.3 26.6")]
    [InlineData("L1-L2 L2-L3 L3-L1", "23.1 23 23")]
    [InlineData("L1-L2 L2-L1", "20 20")]
    public void Each_line_of_40_amps_is_shared_by_those_who_load_it(string wirings, string amps) =>
        Assert.Equal(amps, string.Join(' ', SiteOf(40, wirings.Split(' ')).Layout().Crowded().Offers(Policies.Fair)));

    [Fact]
    public void Connectors_on_one_feed_share_it()
    {
        var site = new SiteDocument
        {
            Volts = 230,
            Circuits = [new("main", MaxAmps: 100), new("feed", "main", MaxAmps: 32)],
            Outlets = [new("twin", "L1L2L3", 1, "feed", 32), new("twin", "L1L2L3", 2, "feed", 32), new("fast", "DC", 1, "main", MaxKw: 60)],
        };

        Assert.Equal([16, 16, 68], site.Layout().Crowded().Offers(Policies.Fair));
    }

    [Fact]
    public void A_queue_gives_all_or_nothing_in_order_of_arrival() =>
        Assert.Equal([32, 0, 32, 0], SiteOf(63, "L1", "L1", "L2", "L1L2L3").Layout().Crowded().Offers(Policies.Queue));

    [Fact]
    public void Cars_take_turns_where_not_all_fit()
    {
        var site = SiteOf(13, "L1", "L1", "L1").Layout();

        var result = Replay.Run(site, [.. Enumerable.Range(0, 3).Select(outlet => site.Stay(outlet, 0, 9, 100))], Policies.Fair);

        Assert.All(result.Sessions, car => Assert.InRange(car.DeliveredKwh, 8.4, 9.5));
    }

    [Fact]
    public void Fair_decides_when_a_policy_fails_or_is_late()
    {
        var situation = SiteOf(40, "L1", "L1").Layout().Crowded();
        using var never = new ManualResetEventSlim();

        var late = new Allocator(new Scripted(() => never.Wait()), TimeSpan.FromMilliseconds(1)).Decide(situation);
        var failed = new Allocator(new Scripted(() => throw new InvalidOperationException("no plan"))).Decide(situation);
        never.Set();

        Assert.Equal(["The policy own was too slow", "The policy own failed: no plan"], [late.Failure!, failed.Failure!]);
        Assert.All([late, failed], decision => Assert.Equal([20, 20], decision.Allocation.Offers));
    }

    [Fact]
    public void An_arriving_driver_is_sent_to_the_emptiest_line()
    {
        var site = Faculty(maxImbalanceKw: null).Layout();
        var situation = site.Crowded() with { Cars = [.. site.Crowded().Cars.Where(car => car.Id is "CP1" or "CP3" or "CP4")] };

        var advice = OutletAdvice.Rank(situation, site.Outlets.Except(situation.Cars.Select(car => car.Outlet)), phases: 1);

        Assert.Equal(["L2", "L2", "L2", "L3", "L3", "L1", "L1"], advice.Select(one => one.Outlet.Wiring.Name));
    }

    private sealed class Scripted(Action think) : IPolicy
    {
        public string Name => "own";

        public Proposal Propose(Situation situation, CancellationToken cancellation)
        {
            think();
            return new([32, 0]);
        }
    }
}
