namespace Trifase.EndToEnd.Tests.Money;

public class TariffTests(SharedServer shared) : MoneyTests(shared)
{
    [Fact]
    public async Task A_session_keeps_its_version_and_a_groups_tariff_goes_before_a_stations_and_that_before_a_sites()
    {
        using var charger = await OpenAsync();
        var first = await charger.StartAsync();
        await Api.PutAsync("tariffs/day", TariffOf(Part("ENERGY", 20)));
        await Api.PatchAsync(
            "tariffs/day", new { start_date_time = In(60), elements = new[] { new { price_components = new[] { Part("ENERGY", 99) } } } });
        await charger.StopAsync(first, 10, 2000);
        await charger.StopAsync(await charger.StartAsync(20, 2000), 30, 3000);
        foreach (var (owner, price) in new[] { ("stations/CP1", 30), ("groups/staff", 40) })
        {
            await Api.PutAsync($"tariffs/t{price}", TariffOf(Part("ENERGY", price)));
            await Api.PatchAsync("drivers/ana", new { group = "staff" });
            await Api.PatchAsync(owner, new { tariff = $"t{price}" });
            await charger.StopAsync(await charger.StartAsync(2 * price, 100 * price), 2 * price + 10, 100 * price + 1000);
        }

        await SessionsShouldBe([.. new[] { 40, 30, 20, 10 }.Select(exclVat => new { cost = new { currency = "UYU", exclVat } })]);
        (await Api.TryAsync("DELETE", "tariffs/day")).ShouldBeProblem(HttpStatusCode.Conflict, "site");
        (await Api.TryAsync("PUT", "tariffs/x", TariffOf(Part("POWER", 1)))).ShouldBeProblem(HttpStatusCode.BadRequest, "ENERGY, TIME");
    }

    [Fact]
    public async Task Waiting_is_free_and_parking_is_not()
    {
        using var charger = await OpenAsync(TariffOf(Part("TIME", 60), Part("PARKING_TIME", 120, step: 900)));
        var transaction = await charger.StartAsync();
        foreach (var (minute, status, wh) in new[] { (0, "SuspendedEVSE", 1000), (30, "Charging", 1000), (90, "SuspendedEV", 8000) })
        {
            await charger.StatusAsync(status, At(minute));
            await charger.MeterAsync(transaction, minute, wh);
        }

        await charger.StopAsync(transaction, minute: 110);

        object[] lines = [new { kind = "time", quantity = 1, exclVat = 60 }, new { kind = "parking", quantity = 0.5, exclVat = 60 }];
        await Api.UntilListAsync("cdrs", new { record = new { lines, billed = new { inclVat = 146.4 } } });
    }

    [Theory]
    [InlineData("Faulted", "Other", 20)]
    [InlineData("Charging", "PowerLoss", 80)]
    public async Task A_stations_failure_is_not_parking(string status, string reason, int exclVat)
    {
        using var charger = await OpenAsync(TariffOf(Part("TIME", 60), Part("PARKING_TIME", 6000)));
        var transactionId = await charger.StartAsync();
        await charger.MeterAsync(transactionId, 20, 3000);
        await charger.StatusAsync(status, At(20));

        await charger.CallAsync("StopTransaction", new { transactionId, meterStop = 3000, timestamp = At(80), reason });

        await SessionsShouldBe(new { cost = new { exclVat } });
    }

    [Fact]
    public async Task Less_energy_by_a_correction_makes_no_charging_into_parking()
    {
        using var charger = await OpenAsync(TariffOf(Part("ENERGY", 1), Part("PARKING_TIME", 6000)));
        var session = (await ChargeAsync(charger))[0]!["record"].Text("session");

        (await Api.PostAsync($"sessions/{session}/correct", new { reason = "A test", energyWh = 0 }))
            .ShouldHave(new { cost = new { exclVat = 0 } });
    }

    [Fact]
    public async Task After_a_promotion_the_version_before_it_is_in_force_again()
    {
        using var charger = await OpenAsync();
        var elements = new[] { new { price_components = new[] { Part("ENERGY", 1) } } };

        await Api.PatchAsync("tariffs/day", new { start_date_time = In(-10), end_date_time = In(-5), elements });

        await ChargeAsync(charger);
        await SessionsShouldBe(new { cost = new { exclVat = 70 } });
    }

    [Fact]
    public async Task Fed_prices_replace_what_they_overlap_and_an_hour_without_one_takes_the_next_element()
    {
        await Api.PutAsync("price-series/market", new { currency = "UYU" });
        await Api.PostAsync(
            "price-series/market/prices", new { prices = new[] { new { from = At(0), perKwh = 4 }, new { from = At(60), perKwh = -2 } } });
        await Api.PostAsync("price-series/market/prices", new { prices = new[] { new { from = At(30), until = At(60), perKwh = 8 } } });
        object[] parts = [new { type = "ENERGY", price = 1, price_series = "market" }, new { type = "ENERGY", price = 100 }];
        using var charger = await OpenAsync(
            new { currency = "UYU", elements = parts.Select(part => new { price_components = new[] { part } }) });

        await charger.StopAsync(await charger.StartAsync(meterStart: 0), 150, 5000);

        await SessionsShouldBe(new { cost = new { exclVat = 5 + 9 - 2 + 100 } });
        Assert.Equal([4, 8, -2], (await Api.ListAsync($"price-series/market/prices?from={At(0)}", limit: 2)).Each<int>("perKwh"));
    }

    [Fact]
    public async Task The_smart_policy_waits_for_a_fed_price_and_charges_when_that_is_corrected()
    {
        await Api.PutAsync("price-series/market", new { currency = "UYU" });
        Task FeedAsync(int soon, int later) => Api.PostAsync("price-series/market/prices",
            new
            {
                prices = new[] { new { from = In(-5), until = In(120), perKwh = soon },
                new { from = In(121), until = In(600), perKwh = later } }
            });
        await FeedAsync(soon: 10, later: 1);
        using var park = await new CarPark(Api, new ProfileCharger(Api, "CP1")).ConnectAsync(CarPark.Document(outlets: 1, policy: "smart"));
        await Api.PatchAsync("sites/park", new { priceSeries = "market" });
        var charging = $"sessions/{await park[0].PlugInAsync()}/charging";

        await Api.PatchAsync(charging, new { departure = In(590), energyWh = 5000 });
        await Api.UntilAsync(charging, new { outlet = new { state = "waiting" } });
        await FeedAsync(soon: 1, later: 10);
        await Api.UntilAsync(charging, new { outlet = new { state = "charging" } });
    }

    [Fact]
    public async Task A_2x_station_is_shown_the_running_cost_and_the_final_one()
    {
        using var charger = await OpenAsync(protocol: V201);
        await charger.EventAsync("Started", 0);
        await charger.EventAsync("Updated", 1);

        (await charger.CalledAsync("CostUpdated")).ShouldHave(new { transactionId = "t-1", totalCost = 12.2 });
        (await charger.EventAsync("Ended", 2)).ShouldHave(new { totalCost = 24.4 });
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task The_command_prices_an_ocpi_cdr_and_names_what_is_wrong_with_one()
    {
        using var folder = new TemporaryFolder();
        var (tariff, cdr) = (folder.Combine("tariff.json"), folder.Combine("cdr.json"));
        File.WriteAllText(tariff, System.Text.Json.JsonSerializer.Serialize(TariffOf(Part("ENERGY", 10), Part("TIME", 6, step: 600))));
        File.WriteAllText(cdr, """
            {"start_date_time": "2026-01-05T10:00:00", "end_date_time": "2026-01-05T10:21:00Z", "id": "1", "charging_periods": [
              {"start_date_time": "2026-01-05T10:00:00Z",
                  "dimensions": [{"type": "ENERGY", "volume": 2}, {"type": "TIME", "volume": 0.35}]}]}
            """);

        var priced = await Machine.SucceedAsync(Server.Program, "price", "--tariff", tariff, "--cdr", cdr, "--time-zone", "UTC", "--json");
        var swapped = await Machine.RunAsync(Server.Program, "price", "--tariff", tariff, "--cdr", tariff, "--time-zone", "UTC");

        System.Text.Json.Nodes.JsonNode.Parse(priced)
            .ShouldHave(new { total_cost = new { excl_vat = 23, incl_vat = 28.06 }, total_time_cost = new { excl_vat = 3 } });
        Assert.Equal(2, swapped.Status);
        Assert.Contains("start_date_time", swapped.Error);
    }

    [Theory]
    [Trait("Databases", "One")]
    [InlineData(1, 0, "20.0000")]
    [InlineData(2, 2, "no period has an ENERGY dimension")]
    public async Task Energy_that_only_the_total_of_a_cdr_tells_is_never_priced_as_none(int periods, int status, string told)
    {
        using var folder = new TemporaryFolder();
        var (tariff, cdr) = (folder.Combine("tariff.json"), folder.Combine("cdr.json"));
        var timed = Enumerable.Range(0, periods).Select(minute =>
            $$"""{"start_date_time": "2026-01-05T10:0{{minute}}:00Z", "dimensions": [{"type": "TIME", "volume": 0.1}]}""");
        File.WriteAllText(tariff, System.Text.Json.JsonSerializer.Serialize(TariffOf(Part("ENERGY", 10))));
        File.WriteAllText(cdr, $$"""
            {"start_date_time": "2026-01-05T10:00:00Z", "end_date_time": "2026-01-05T10:06:00Z", "total_energy": 2,
             "charging_periods": [{{string.Join(',', timed)}}]}
            """);

        var priced = await Machine.RunAsync(Server.Program, "price", "--tariff", tariff, "--cdr", cdr, "--time-zone", "UTC");

        Assert.Equal(status, priced.Status);
        Assert.Contains(told, priced.Output + priced.Error);
    }
}
