namespace Trifase.EndToEnd.Tests.Charging;

public class SiteTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData("""{"circuits":[{"id":"main","maxAmp":40}]}""", "'circuits[0].maxAmp' is not a field")]
    [InlineData("""{"circuits":[{"id":"main","maxAmps":"40"}]}""", "circuits[0].maxAmps must be a number")]
    [InlineData("""{"volts":230,"outlets":[{"wiring":"L1"}]}""", "outlets[0].station is required")]
    [InlineData("""{"volts":230,"outlets":[null]}""", "outlets[0] must be an object")]
    [InlineData("""{"volts":230,"outlets":[{"station":"a/b","wiring":"L1","maxAmps":16}]}""", "outlets[0].station must have")]
    [InlineData(
        """{"profiles":[{"from":"1:00","until":"2:00","maxKw":1,"days":["monday, tuesday"]}]}""",
        "profiles[0].days[0] must be one of")]
    [InlineData("""{"policy":"best"}""", "policy must be one of uncontrolled, queue, fair, smart")]
    public async Task A_wrong_document_is_refused_with_its_field(string document, string error) =>
        (await Api.TryAsync("PUT", "sites/park", document)).ShouldBeProblem(HttpStatusCode.BadRequest, error);

    [Fact]
    public async Task A_site_owns_the_stations_that_it_names_and_can_be_put_back_as_it_was_read()
    {
        await Api.AddOpenStationsAsync("CP1");
        var site = await Api.PutAsync("sites/park", CarPark.Document());
        await Api.PutAsync("sites/yard");

        (await Api.PutAsync("sites/park", site.ToJsonString())).ShouldHave(site);
        (await Api.PutAsync("stations/CP1")).ShouldHave(new { site = "park" });
        (await Api.TryAsync("PATCH", "stations/CP1", new { site = "yard" }))
            .ShouldBeProblem(HttpStatusCode.Conflict, "outlet of the site 'park'");
        (await Api.TryAsync("PUT", "sites/yard", CarPark.Document())).ShouldBeProblem(HttpStatusCode.Conflict, "outlet of the site 'park'");
        (await Api.TryAsync("GET", "sites/yard/load")).ShouldBeProblem(HttpStatusCode.Conflict, "shares no supply");
        (await Api.GetAsync("sites/park/load"))["outlets"].ShouldHave(new[]
        {
            new { reason = "offline: counted at 32 A" }, new { reason = "no such station is registered: counted at 32 A" },
        });
    }

    [Fact]
    public async Task A_changed_limit_applies_at_once_and_a_removed_outlet_is_rid_of_our_profiles()
    {
        using var park = await CarPark.OpenAsync(Api);
        await park[0].PlugInAsync();

        await Api.PatchAsync("sites/park", new { circuits = new[] { new { id = "main", maxAmps = 16 } } });
        await park.ShouldDrawAsync(16, 0);
        await Api.PutAsync("sites/park", CarPark.Document(outlets: 1));
        await Wait.Until(() => Assert.Equal((32, 0), (park[0].Amps, park[1].Held.Count)));

        await Api.PatchAsync("sites/park", new { policy = "uncontrolled" });
        await Wait.Until(() => Assert.Empty(park[0].Held));
    }

    [Fact]
    public async Task A_driver_is_sent_to_the_public_outlet_that_balances_the_lines()
    {
        string[] wirings = ["L1", "L1", "L2", "L3"];
        var outlets = wirings.Select((wiring, index) => new { station = $"CP{index + 1}", wiring, maxAmps = 16 });
        using var park = await new CarPark(Api, [.. outlets.Select(outlet => new ProfileCharger(Api, outlet.station))])
            .ConnectAsync(new { volts = 230, outlets });
        await Api.PutAsync("drivers/one");
        var driver = await Api.NewKeyAsync(new { name = "App", role = "driver", driver = "one" });
        await park[0].PlugInAsync();
        await park[2].PlugInAsync();
        await Api.PatchAsync("stations/CP2", new { @public = true });

        await Wait.Until(async () =>
        {
            (await Api.GetAsync("sites/park/free-outlets"))["items"]
                .ShouldHave(new[] { new { station = "CP4", amps = 16 }, new { station = "CP2", amps = 16 } });
            (await driver.GetAsync("sites/park/free-outlets?phases=1"))["items"].ShouldHave(new[] { new { station = "CP2" } });
        });
    }

    [Theory]
    [InlineData("load")]
    [InlineData("plan/history")]
    [InlineData("decisions")]
    [InlineData("free-outlets")]
    public async Task Another_operator_and_another_sites_maintainer_see_nothing(string path)
    {
        await Api.PutAsync("sites/park", CarPark.Document());
        await Api.PutAsync("sites/yard");
        var maintainer = await Api.NewKeyAsync(new { name = "Firm", role = "maintainer", sites = new[] { "yard" } });

        await Api.GetAsync($"sites/park/{path}");
        (await maintainer.TryAsync("GET", $"sites/park/{path}")).ShouldBeProblem(HttpStatusCode.NotFound);
        (await (await Server.NewOperatorAsync()).TryAsync("GET", $"sites/park/{path}")).ShouldBeProblem(HttpStatusCode.NotFound);
    }
}
