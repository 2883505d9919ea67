namespace Trifase.EndToEnd.Tests.Connections;

public class AppTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task Stations_are_found_by_distance_plug_power_and_whether_one_is_free()
    {
        const string Here = "nearby-stations?latitude=-34.9&longitude=-56.16";
        using var near = await AddAsync("NEAR", -34.901, "type2", 22);
        using var fast = await AddAsync("FAST", -34.95, "ccs2", 120);
        using var far = await AddAsync("FAR", -35.9, "ccs2", 50);
        await near.StatusAsync("Charging");
        async Task<string> FoundAsync(string query) =>
            string.Join(' ', (await Api.GetAsync($"{Here}&{query}"))["items"]!.AsArray().Select(item =>
                $"{item!["station"].Text("id")}{item["freeEvses"]!.ToJsonString()}"));

        Assert.Equal("NEAR[] FAST[1]", await FoundAsync("radiusKm=10"));
        Assert.Equal("FAST[1] FAR[1]", await FoundAsync("connector=ccs2"));
        Assert.Equal("FAST[1]", await FoundAsync("minKw=100"));
        Assert.Equal("FAST[1]", await FoundAsync("available=true&limit=1"));
        fast.Dispose();
        await Wait.Until(async () => Assert.Equal("FAR[1]", await FoundAsync("available=true&limit=1")));
        (await Api.TryAsync("GET", "nearby-stations?radiusKm=5")).ShouldBeProblem(HttpStatusCode.BadRequest, "latitude");
    }

    [Fact]
    public async Task A_whole_list_replaces_the_tokens_and_reaches_the_chargers()
    {
        await Api.PutAsync("sites/a");
        await Api.PutAsync("tokens/KEPT");
        await Api.PutAsync("tokens/LOST");
        using var charger = await Api.AddChargerAsync(settings: new { localList = true });
        charger.Answer = (action, _) => action == "GetLocalListVersion" ? new { listVersion = 0 } : new { status = "Accepted" };
        await charger.VerdictAsync(Card);
        object[] items =
            [new { uid = "kept" }, new { uid = "LOST", status = "blocked" },
                new { uid = "NEW", group = "fleet", sites = (string[])["a"], expiresAt = In(60) }, new { uid = "OTHER" }];

        (await Api.PutAsync("tokens", new { items })).ShouldHave(new { created = 2, updated = 1, deleted = 1, unchanged = 1 });

        await Api.ListAsync("tokens").ShouldBe(
            new { uid = "KEPT" }, new { uid = "LOST", status = "blocked" }, new { uid = "NEW", group = "fleet", sites = (string[])["a"] },
            new { uid = "OTHER" });
        await charger.CalledAsync("ClearCache");
        await Wait.Until(() => Assert.Contains("OTHER", $"{charger.CallsOf("SendLocalList")[^1]}"));
        (await Api.PutAsync("tokens", new { items })).ShouldHave(new { unchanged = 4 });
        (await Api.PutAsync("tokens", new { group = "fleet", items = new[] { new { uid = "BUS" } } }))
            .ShouldHave(new { created = 1, deleted = 1 });
    }

    [Theory]
    [InlineData("""{"items": []}""", "allowEmpty")]
    [InlineData("""{"items": [{"uid": "a"}, {"uid": "A"}]}""", "items[1].uid")]
    [InlineData("""{"items": [{"uid": "a"}, {"uid": "b", "driver": "nobody"}]}""", "nobody")]
    [InlineData("""{"items": [{"uid": "a", "state": "blocked"}]}""", "items[0].state")]
    public async Task A_list_with_a_fault_changes_nothing(string list, string detail)
    {
        (await Api.TryAsync("PUT", "tokens", list)).ShouldBeProblem(HttpStatusCode.BadRequest, detail);

        await Api.ListAsync("tokens").ShouldBe(new { uid = Card });
    }

    private async Task<Charger> AddAsync(string id, double latitude, string type, int maxKw)
    {
        var charger = await Api.AddChargerAsync(id, settings: new { position = new { latitude, longitude = -56.16 } });
        await Api.PutAsync($"stations/{id}/evses/1/connectors/1", new { type, maxKw });
        await charger.StatusAsync("Available");
        return charger;
    }
}
