namespace Trifase.ChargePoint.Tests;

public class LocalAuthorizationTests
{
    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task Offline_the_list_comes_before_the_cache_and_both_outlast_a_power_cut(string protocol)
    {
        await using var bench = await StartAsync(protocol: protocol);
        await bench.AdmitsAsync("CACHED");
        await bench.AdmitsAsync("SINCE-BLOCKED");
        await SendListAsync(bench, 1, "Full", ("LISTED", "Accepted"), ("SINCE-BLOCKED", "Blocked"));

        await bench.GoOfflineAsync();
        await bench.PowerCycleAsync();

        Assert.True(await bench.AdmitsAsync("cached"));
        Assert.True(await bench.AdmitsAsync("LISTED"));
        Assert.False(await bench.AdmitsAsync("SINCE-BLOCKED"));
        Assert.False(await bench.AdmitsAsync("UNKNOWN"));
    }

    [Theory]
    [InlineData("LocalAuthorizeOffline", false, false, false, false)]
    [InlineData("LocalAuthListEnabled", false, false, true, false)]
    [InlineData("AuthorizationCacheEnabled", false, true, false, false)]
    [InlineData("AllowOfflineTxForUnknownId", true, true, true, true)]
    public async Task Settings_decide_who_charges_offline(string key, bool value, bool listed, bool cached, bool unknown)
    {
        await using var bench = await StartAsync();
        await bench.AdmitsAsync("CACHED");
        await SendListAsync(bench, 1, "Full", ("LISTED", "Accepted"), ("BLOCKED", "Blocked"));
        await bench.SetAsync(key, value);

        await bench.GoOfflineAsync();

        Assert.Equal(
            (listed, cached, unknown, false),
            (await bench.AdmitsAsync("LISTED"), await bench.AdmitsAsync("CACHED"), await bench.AdmitsAsync("UNKNOWN"),
                await bench.AdmitsAsync("BLOCKED")));
    }

    [Fact]
    public async Task A_cached_token_lapses_with_its_date_or_when_the_cache_is_cleared()
    {
        await using var bench = await StartAsync();
        await bench.AdmitsAsync("CLEARED");
        Assert.Equal("Accepted", await bench.StatusOfAsync("ClearCache"));
        var idTagInfo = new { status = "Accepted", expiryDate = At(10) };
        bench.Server.Answers["StartTransaction"] = _ => new { transactionId = 5, idTagInfo };
        await bench.AdmitsAsync("DATED");

        await bench.GoOfflineAsync();

        Assert.False(await bench.AdmitsAsync("CLEARED"));
        Assert.True(await bench.AdmitsAsync("DATED"));
        await bench.PassAsync(10);
        Assert.False(await bench.AdmitsAsync("DATED"));
    }

    [Fact]
    public async Task Pre_authorisation_starts_without_asking_and_a_contradiction_is_reported()
    {
        await using var bench = await StartAsync();
        await bench.SetAsync("LocalPreAuthorize", true);
        await SendListAsync(bench, 1, "Full", (Card, "Accepted"));
        bench.Server.Tokens[Card] = ("Blocked", null);

        await bench.ChargeAsync();

        Assert.Empty(bench.Sent("Authorize"));
        Assert.Equal(["DeAuthorized"], bench.StopReasons());
        Assert.Contains("LocalListConflict", bench.Sent("StatusNotification").Each<string>("errorCode"));
    }

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task A_list_changes_wholly_or_not_at_all(string protocol)
    {
        await using var bench = await StartAsync(protocol: protocol);
        async Task<int> VersionAsync() =>
            (int)(await bench.CommandAsync("GetLocalListVersion"))[bench.Is16 ? "listVersion" : "versionNumber"]!;

        Assert.Equal(0, await VersionAsync());
        Assert.Equal("Accepted", await SendListAsync(bench, 5, "Full", ("A", "Accepted"), ("B", "Accepted")));
        Assert.Equal("VersionMismatch", await SendListAsync(bench, 5, "Differential", ("C", "Accepted")));
        Assert.Equal("Failed", await SendListAsync(bench, 6, "Differential", ("C", "Accepted"), ("c", "Blocked")));
        Assert.Equal("Accepted", await SendListAsync(bench, 7, "Differential", ("A", null), ("D", "Accepted")));

        Assert.Equal(7, await VersionAsync());
        await bench.GoOfflineAsync();
        foreach (var card in new[] { "A", "B", "C", "D" })
            Assert.Equal(card is "B" or "D", await bench.AdmitsAsync(card));
    }

    [Fact]
    public async Task A_check_that_loses_its_link_is_judged_by_the_offline_rules()
    {
        await using var bench = await StartAsync();
        await bench.AdmitsAsync(Card);
        bench.Server.Answers["Authorize"] = _ => null;
        await bench.PlugAsync();

        bench.Station.Charger.Present(new(Card));
        await Wait.Until(() => Assert.Equal(2, bench.Sent("Authorize").Count));
        await bench.GoOfflineAsync();

        Assert.True(bench.View[1].HasSession);
    }

    private static Task<string> SendListAsync(Bench bench, int version, string updateType, params (string Id, string? Status)[] entries)
    {
        var list = entries.Select(entry => (entry.Id, Info: entry.Status is null ? null : new { status = entry.Status }));
        return bench.StatusOfAsync("SendLocalList", bench.Is16
            ? new
            {
                listVersion = version,
                updateType,
                localAuthorizationList = list.Select(one => new { idTag = one.Id, idTagInfo = one.Info }),
            }
            : new
            {
                versionNumber = version,
                updateType,
                localAuthorizationList =
                    list.Select(one => new { idToken = new { idToken = one.Id, type = "ISO14443" }, idTokenInfo = one.Info }),
            });
    }
}
