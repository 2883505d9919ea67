namespace Trifase.EndToEnd.Tests.Cluster;

/// <summary>One of each. <c>bench/faults</c> has them happen to a thousand stations.</summary>
[Trait("Databases", "One")]
public class NodeFailureTests(Nodes nodes) : IClassFixture<Nodes>
{
    [Fact]
    public async Task Sessions_limits_and_billing_outlast_a_frozen_leader_a_drain_and_a_full_stop()
    {
        var (first, second) = (nodes.Leader, nodes.Other);
        var api = first.Admin;
        await api.PutAsync($"tokens/{Card}");
        await api.PatchAsync("billing-settings", new { cdrSeconds = 0 });
        await api.PutAsync("tariffs/day",
            new { currency = "EUR", elements = new[] { new { price_components = new[] { new { type = "ENERGY", price = 1 } } } } });
        using var park = await CarPark.OpenAsync(api);
        await park[0].PlugInAsync();
        await park.ShouldDrawAsync(32, 0);
        using var paying = await api.AddChargerAsync("PAYING", settings: new { tariff = "day" });
        var transaction = await paying.StartAsync();

        // A connection to the other node waits until the frozen one has been declared dead. What that has half done never commits.
        await first.Process.SignalAsync("STOP");
        await paying.SendAsync(
            $$"""[2,"late","StopTransaction",{"transactionId":{{transaction}},"meterStop":9000,"timestamp":"{{At(70)}}"}]""");
        using var returned = await ReturnAsync(second);
        await returned.StopAsync(transaction);
        await MoveAsync(park, second);
        await park[1].PlugInAsync();
        await new CarPark(second.Admin, park[0], park[1]).ShouldDrawAsync(20, 20);
        await second.Admin.UntilListAsync("cdrs?station=PAYING", new { record = new { energyWh = 7000 } });

        await first.Process.SignalAsync("CONT");
        await first.Process.WaitForExitAsync().WaitAsync(Wait.Deadline);
        Assert.Equal(1, first.Process.ExitCode);
        Assert.Contains("have taken its work over", first.Log);
        await second.Admin.ListAsync("sessions?station=PAYING").ShouldBe(new { energyWh = 7000, flags = None });

        var third = await nodes.AddAsync();
        Assert.Equal(0, await second.TerminateAsync());
        await returned.Closed.WaitAsync(Wait.Deadline);
        await third.Admin.ListAsync("nodes").ShouldBe(new { address = Nodes.AddressOf(third), isLeader = true, stations = 0 });
        await MoveAsync(park, third);
        await new CarPark(third.Admin, park[0], park[1]).ShouldDrawAsync(20, 20);

        await third.KillAsync();
        var fourth = await nodes.AddAsync();
        await MoveAsync(park, fourth);
        await park[0].LeaveAsync();
        await new CarPark(fourth.Admin, park[0], park[1]).ShouldDrawAsync(0, 32);
        Assert.Single(await fourth.Admin.ListAsync("cdrs?station=PAYING"));
    }

    private static Task MoveAsync(CarPark park, Server node) =>
        Task.WhenAll(park[0].ConnectAsync(boots: false, node), park[1].ConnectAsync(boots: false, node));

    private static async Task<Charger> ReturnAsync(Server node)
    {
        Charger charger = null!;
        await Wait.Until(async () => charger = await Charger.ConnectAsync(node.Admin.StationUrl("PAYING")));
        return charger;
    }
}
