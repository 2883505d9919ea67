namespace Trifase.EndToEnd.Tests.Network;

public class LocalListTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task The_whole_list_is_followed_by_differences_also_for_a_station_that_was_offline()
    {
        using var charger = await ConnectAsync();
        await charger.ShouldHoldAsync(Card);

        await Api.PutAsync("tokens/NEW");
        await charger.ShouldHoldAsync(Card, "NEW");
        Assert.Equal([$"Full {Card}", "Differential NEW"], charger.Updates);

        await charger.LeaveAsync();
        await Api.DeleteAsync("tokens/NEW");
        await Api.PostAsync($"tokens/{Card}/block");
        (await Api.GetAsync("stations/CP1/local-list")).ShouldHave(new { status = "pending" });
        await (await charger.ConnectAsync()).ShouldHoldAsync($"{Card} Blocked");
        Assert.Equal([$"Differential -NEW {Card}"], charger.Updates);

        await Api.PatchAsync("stations/CP1", new { localList = false });
        await charger.ShouldHoldAsync();
    }

    [Theory]
    [InlineData("Failed")]
    [InlineData("VersionMismatch")]
    public async Task A_refused_difference_is_followed_by_the_whole_list(string status)
    {
        using var charger = await ConnectAsync();
        await charger.ShouldHoldAsync(Card);
        charger.Quirk = (_, call) => (string?)call["updateType"] == "Differential" ? new { status } : null;

        await Api.PutAsync("tokens/NEW");

        await charger.ShouldHoldAsync(Card, "NEW");
        Assert.Equal([$"Full {Card}", "Differential NEW", $"Full {Card} NEW"], charger.Updates);
    }

    [Fact]
    public async Task A_station_that_has_lost_its_list_gets_it_again()
    {
        using var charger = await ConnectAsync();
        await charger.ShouldHoldAsync(Card);

        await charger.LeaveAsync();
        charger.List.Clear();

        await (await charger.ConnectAsync()).ShouldHoldAsync(Card);
    }

    [Fact]
    public async Task The_stations_limits_are_kept_and_what_does_not_fit_is_named()
    {
        const string Long = "LONGER-THAN-TWENTY-CHARACTERS";
        await Api.PostAsync("imports/tokens", $"uid,status\n00-BLOCKED,blocked\nA,\nB,\nC,\nD,\nZ-NAMED,\n{Long},\n");
        await Api.PutAsync("local-lists/first", new { tokens = new[] { "z-named" } });

        using var charger = await ConnectAsync(
            ("LocalAuthListMaxLength", "5"), ("SendLocalListMaxLength", "2"), ("LocalAuthListEnabled", "false"));

        await charger.ShouldHoldAsync(Card, "A", "B", "C", "Z-NAMED");
        Assert.Equal([$"Full Z-NAMED {Card}", "Differential A B", "Differential C"], charger.Updates);
        Assert.Equal("true", charger.Settings["LocalAuthListEnabled"]);
        (await Api.GetAsync("stations/CP1/local-list"))
            .ShouldHave(new { status = "partial", capacity = 5, leftOutTokens = new[] { "D", Long } });
        await Api.UntilListAsync("events?type=list.full", new { severity = "warning" });

        await Api.PutAsync("quirks/short", new { vendor = "tests", model = "one", firmware = "1.", quirks = new { listLength = 1 } });
        await charger.ShouldHoldAsync("Z-NAMED");
        await Api.PatchAsync("stations/CP1", new { quirks = new { listLength = 2 } });
        await charger.ShouldHoldAsync(Card, "Z-NAMED");
    }

    [Fact]
    public async Task A_token_that_expires_makes_room_for_another()
    {
        await Api.PutAsync("tokens/BRIEF");
        await Api.PutAsync("local-lists/first", new { tokens = new[] { "BRIEF" } });
        using var charger = await ConnectAsync(("LocalAuthListMaxLength", "1"));
        await charger.ShouldHoldAsync("BRIEF");

        await Api.PatchAsync("tokens/BRIEF", new { expiresAt = In(0.07) });

        await charger.ShouldHoldAsync(Card);
    }

    [Fact]
    public async Task A_group_of_tokens_is_kept_on_a_group_of_stations_and_others_are_left_alone()
    {
        await Api.PutAsync("drivers/one", new { group = "fleet" });
        await Api.PutAsync("tokens/VAN", new { driver = "one" });
        await Api.AddOpenStationsAsync("CP1", "CP2");
        using KeepingCharger member = await new KeepingCharger(Api).ConnectAsync("2.0"),
            other = await new KeepingCharger(Api, "CP2").ConnectAsync();
        await Api.PutAsync("station-groups/new", new { firmware = "2.0" });

        await Api.PutAsync("local-lists/fleet", new { groups = new[] { "fleet" }, stationGroup = "new" });
        await member.ShouldHoldAsync("VAN");
        await Api.PatchAsync("drivers/one", new { status = "blocked" });

        await member.ShouldHoldAsync("VAN Blocked");
        await Api.UntilListAsync("station-lists", new { status = "current" }, new { status = "unused" });
        Assert.Empty(other.Link.Received);
        (await Api.TryAsync("DELETE", "station-groups/new")).ShouldBeProblem(HttpStatusCode.Conflict, "'fleet' uses");
    }

    [Fact]
    public async Task A_blocked_card_is_cleared_from_the_caches_that_may_have_it_each_time()
    {
        await Api.AddOpenStationsAsync("CP1");
        using var charger = await new KeepingCharger(Api).ConnectAsync();
        using var stranger = await Api.AddChargerAsync("CP2");

        for (var round = 0; round < 2; round++)
        {
            await Api.PutAsync($"tokens/{Card}");
            await charger.Link.VerdictAsync(Card);
            await charger.LeaveAsync();
            await Api.PutAsync($"tokens/{Card}", new { status = "blocked" });

            await (await charger.ConnectAsync()).Link.CalledAsync("ClearCache");
        }

        Assert.Empty(stranger.Received);
    }

    [Fact]
    public async Task A_station_that_moves_to_another_site_is_asked_until_it_has_cleared_its_cache()
    {
        using var charger = await Api.AddChargerAsync();
        await charger.VerdictAsync(Card);
        charger.Answer = (_, _) => "InternalError";

        await Api.PutAsync("sites/park", CarPark.Document(outlets: 1));

        await charger.CalledAsync("ClearCache", 1);
        await Api.ListAsync("events?type=cache.notCleared").ShouldBe(new { severity = "warning" });
    }

    [Theory]
    [InlineData("NotSupported", "unsupported")]
    [InlineData("Failed", "failed")]
    public async Task A_station_that_takes_no_list_is_shown_so(string answer, string status)
    {
        await Api.PutAsync("stations/CP1", new { security = "none", localList = true });

        using var charger = await new KeepingCharger(
            Api)
        { Quirk = (action, _) => action == "SendLocalList" ? new { status = answer } : "NotImplemented" }.ConnectAsync();

        await Api.UntilAsync("stations/CP1/local-list", new { status, entries = 0 });
    }

    private async Task<KeepingCharger> ConnectAsync(params (string Key, string Value)[] settings)
    {
        await Api.PutAsync("stations/CP1", new { security = "none", localList = true });
        var charger = new KeepingCharger(Api);
        foreach (var (key, value) in settings)
            charger.Settings[key] = value;
        return await charger.ConnectAsync();
    }
}
