namespace Trifase.EndToEnd.Tests.Charging;

public class SharingTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task Two_versions_share_a_line_and_each_step_is_explained_and_kept()
    {
        using var park = await CarPark.OpenAsync(Api);
        var first = await park[0].PlugInAsync();
        await park.ShouldDrawAsync(32, 0);

        await park[1].PlugInAsync();
        await park.ShouldDrawAsync(20, 20);

        (await Api.GetAsync("sites/park/load")).ShouldHave(new
        {
            charging = 2,
            warnings = None,
            circuits = new[] { new { id = "main", committedAmps = new[] { 40, 0, 0 }, maxAmps = 40 } },
        });
        (await Api.GetAsync("sites/park/plan"))["steps"]![0].ShouldHave(new { kw = new[] { 9.2, 0, 0 } });
        await Api.ListAsync($"sites/park/decisions?session={first}").ShouldBe(
            new { amps = 20, reason = "charging slower: line 1 is full" }, new { amps = 32, reason = "charging at full current" });
        foreach (var kind in new[] { "load", "plan", "queue" })
            Assert.NotEmpty(await Api.ListAsync($"sites/park/{kind}/history"));
        await park[0].LeaveAsync();
        await park.ShouldDrawAsync(0, 32);
    }

    [Fact]
    public async Task A_silent_charger_is_counted_at_what_it_had()
    {
        using var park = await CarPark.OpenAsync(Api);
        await park[0].PlugInAsync();
        await park.ShouldDrawAsync(32, 0);

        park[0].Judge = _ => null;
        await park[1].PlugInAsync();

        await park.ShouldDrawAsync(32, 8);
        await Wait.Until(async () => (await park.OutletsAsync())[0].ShouldHave(new { state = "silent", committedAmps = 32 }));
    }

    /// <summary>The cluster's tests show this on PostgreSQL.</summary>
    [Fact]
    [Trait("Databases", "One")]
    public async Task Grants_survive_a_kill_of_the_server()
    {
        await using var server = await Server.StartAsync();
        await server.Admin.PutAsync($"tokens/{Card}");
        using var park = await CarPark.OpenAsync(server.Admin);
        await park[0].PlugInAsync();
        await park.ShouldDrawAsync(32, 0);

        await server.KillAsync();
        await server.LaunchAsync();
        await park[1].ConnectAsync(boots: false);
        await park[1].PlugInAsync();

        await park.ShouldDrawAsync(32, 8);
        await park[0].ConnectAsync(boots: false);
        await park.ShouldDrawAsync(20, 20);
    }

    [Fact]
    public async Task A_charger_that_draws_too_much_raises_an_event_and_the_other_makes_way()
    {
        using var park = await CarPark.OpenAsync(Api);
        await Task.WhenAll(park[0].PlugInAsync(), park[1].PlugInAsync());
        await park.ShouldDrawAsync(20, 20);

        await Wait.Until(async () =>
        {
            await park[0].ReportAsync(30);
            Assert.Equal(8, park[1].Amps);
            await Api.ListAsync("events?type=outlet.overdraw")
                .ShouldBe(new { station = "CP1", message = "It draws 30 A, above its limit of 20 A" });
        });
    }

    [Fact]
    public async Task An_operator_caps_pauses_and_resumes_a_session()
    {
        using var park = await CarPark.OpenAsync(Api, CarPark.Document(policy: "queue"));
        var path = $"sessions/{await park[0].PlugInAsync()}/charging";
        await park[1].PlugInAsync();
        await park.ShouldDrawAsync(32, 0);
        (await Api.GetAsync("sites/park/queue")).ShouldHave(new { items = new[] { new { station = "CP2", state = "waiting" } } });

        (await Api.PatchAsync(path, new { maxAmps = 8 }))
            .ShouldHave(new { outlet = new { reason = "charging slower: the operator has capped this session" } });
        await park.ShouldDrawAsync(8, 32);
        (await Api.PatchAsync(path, new { paused = true })).ShouldHave(new { maxAmps = 8, outlet = new { state = "paused" } });
        await park.ShouldDrawAsync(0, 32);
        await Api.PatchAsync(path, new { paused = false });
        await park.ShouldDrawAsync(8, 32);

        (await Api.TryAsync("PATCH", path, new { maxAmps = 3 })).ShouldBeProblem(HttpStatusCode.BadRequest, "maxAmps must be from 6");
        await park[0].LeaveAsync();
        (await Api.TryAsync("PATCH", path, new { paused = true })).ShouldBeProblem(HttpStatusCode.Conflict, "has ended");
    }

    [Fact]
    public async Task What_a_driver_and_a_vehicle_state_decides_who_goes_first()
    {
        await Api.PutAsync("drivers/one");
        await Api.PutAsync("tokens/OWN", new { driver = "one" });
        var driver = await Api.NewKeyAsync(new { name = "App", role = "driver", driver = "one" });
        using var park = await CarPark.OpenAsync(Api, CarPark.Document(policy: "smart"));
        var (own, other) = (await park[0].PlugInAsync("OWN"), await park[1].PlugInAsync());

        await driver.PatchAsync($"sessions/{own}/charging", new { departure = DateTimeOffset.UtcNow.AddHours(12), energyWh = 10_000 });
        var answer = await park[1].Link.CallAsync("NotifyEVChargingNeeds", new
        {
            evseId = 1,
            chargingNeeds = new
            {
                requestedEnergyTransfer = "AC_single_phase",
                departureTime = DateTimeOffset.UtcNow.AddHours(2),
                acChargingParameters = new { energyAmount = 20_000, evMinCurrent = 6, evMaxCurrent = 32, evMaxVoltage = 230 },
            },
        });

        answer.ShouldHave(new { status = "Accepted" });
        await park.ShouldDrawAsync(8, 32);
        (await Api.GetAsync($"sessions/{other}/charging")).ShouldHave(new { energyWh = 20_000 });
        (await driver.TryAsync("PATCH", $"sessions/{own}/charging", new { priority = 9 })).ShouldBeProblem(HttpStatusCode.Forbidden);
        (await driver.TryAsync("GET", $"sessions/{other}/charging")).ShouldBeProblem(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task A_groups_priority_puts_its_vehicles_first()
    {
        await Api.PutAsync("groups/buses", new { priority = 5 });
        await Api.PutAsync("tokens/BUS", new { group = "buses" });
        using var park = await CarPark.OpenAsync(Api, CarPark.Document(policy: "smart"));

        await park[0].PlugInAsync();
        await park[1].PlugInAsync("BUS");

        await park.ShouldDrawAsync(8, 32);
    }

    [Fact]
    public async Task A_buildings_meter_frees_what_the_building_does_not_use()
    {
        using var park = await CarPark.OpenAsync(Api, CarPark.Document(building: new { safeAmps = 30, staleAfterSeconds = 3600 }));
        var meter = await Api.NewKeyAsync(new { name = "Meter", role = "meter", sites = new[] { "park" } });
        await park[0].PlugInAsync();
        await park.ShouldDrawAsync(10, 0);

        await meter.PostAsync("sites/park/meter", new { amps = new[] { 15, 35, -4 } });

        await park.ShouldDrawAsync(25, 0);
        Assert.Equal([25, 0], park[0].Offered.Last().Periods.Each<double>("limit"));
        (await meter.TryAsync("POST", "sites/park/meter", new { amps = new[] { 1 } }))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "three numbers");
        (await meter.TryAsync("GET", "sites/park/load")).ShouldBeProblem(HttpStatusCode.Forbidden);
    }

    [Fact]
    public async Task A_grid_operator_limits_a_group_of_its_own_sites_and_lifts_that_again()
    {
        using var park = await CarPark.OpenAsync(Api);
        await Api.PutAsync("sites/yard", new { volts = 230, outlets = new[] { new { station = "Y", wiring = "L2", maxAmps = 32 } } });
        var grid = await Api.NewKeyAsync(new { name = "Grid", role = "gridOperator", sites = new[] { "park", "yard" } });
        var lesser = await Api.NewKeyAsync(new { name = "Other", role = "gridOperator", sites = new[] { "yard" } });
        var limit = new { sites = new[] { "park", "yard" }, until = DateTimeOffset.UtcNow.AddHours(1), maxKw = 6.9 };
        await park[0].PlugInAsync();

        (await grid.PutAsync("grid-limits/peak", limit)).ShouldHave(new { sharesKw = new[] { 4.6, 2.3 } });

        await park.ShouldDrawAsync(20, 0);
        (await park.OutletsAsync())[0].ShouldHave(new { reason = "charging slower: the grid's limit is reached" });
        await lesser.ListAsync("grid-limits").ShouldBe();
        (await lesser.TryAsync("DELETE", "grid-limits/peak")).ShouldBeProblem(HttpStatusCode.NotFound);
        (await lesser.TryAsync("PUT", "grid-limits/peak", limit with { sites = ["yard"] })).ShouldBeProblem(HttpStatusCode.Conflict);
        (await lesser.TryAsync("PUT", "grid-limits/own", limit)).ShouldBeProblem(HttpStatusCode.BadRequest, "no site 'park'");
        await grid.ListAsync("grid-limits?site=park&ended=false").ShouldBe(new { id = "peak" });
        await grid.DeleteAsync("grid-limits/peak");
        await park.ShouldDrawAsync(32, 0);
    }
}
