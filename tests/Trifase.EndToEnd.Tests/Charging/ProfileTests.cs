namespace Trifase.EndToEnd.Tests.Charging;

[Trait("Databases", "One")]
public class ProfileTests(SharedServer shared) : OperatorTests(shared)
{
    private static readonly Dictionary<string, Func<Profile, bool>> Tastes = new()
    {
        ["only W"] = profile => profile.Unit == "W",
        ["only level 0"] = profile => profile.Level == 0,
        ["only absolute"] = profile => profile.Kind == "Absolute",
        ["no zero"] = profile => profile.Limit > 0,
        ["defaults only for the whole station"] = profile => profile.Purpose == "TxProfile" || profile.Evse == 0,
        ["relative grants and absolute defaults"] = profile => profile.Purpose == "TxProfile" == (profile.Kind == "Relative"),
        ["all at once"] = profile => profile is { Unit: "W", Level: 0, Kind: "Absolute", Limit: > 0 },
    };

    public static MatrixTheoryData<string, string> Chargers { get; } = new(Tastes.Keys, [V16, V201]);

    [Theory]
    [MemberData(nameof(Chargers))]
    public async Task A_fussy_charger_gets_the_form_that_it_takes_and_that_is_remembered(string taste, string protocol)
    {
        var charger = new ProfileCharger(Api, "CP1", protocol);
        charger.Judge = profile => Tastes[taste](profile) ? "Accepted" : protocol == V16 ? "Rejected" : "PropertyConstraintViolation";
        using var park = await new CarPark(Api, charger).ConnectAsync();
        var session = await charger.PlugInAsync();
        await park.ShouldDrawAsync(32);

        await charger.ConnectAsync(boots: false);
        await Api.PatchAsync($"sessions/{session}/charging", new { maxAmps = 13.37 });

        await park.ShouldDrawAsync(13.3);
        Assert.Single(charger.Offered);
        await Api.ListAsync("events?type=outlet.limitRefused").ShouldBe();
    }

    [Theory]
    [InlineData("Wallbox", 180)]
    [InlineData("Wallbox", -9)]
    [InlineData("Easee", 180)]
    [InlineData("Easee", -9)]
    public async Task A_grant_that_ends_by_itself_is_written_for_the_chargers_own_clock(string vendor, int lagMinutes)
    {
        var charger = new ProfileCharger(Api, "CP1", vendor: vendor) { ClockLag = TimeSpan.FromMinutes(lagMinutes) };
        using var park = await new CarPark(Api, charger).ConnectAsync(CarPark.Document(1, building: new { safeAmps = 10 }));
        var began = DateTimeOffset.UtcNow - charger.ClockLag;

        await charger.PlugInAsync();
        await park.ShouldDrawAsync(30);

        var grant = charger.Offered.Last();
        var end = ((DateTimeOffset?)grant.Schedule["startSchedule"] ?? began).AddSeconds((int)grant.Periods[1]!["startPeriod"]!);
        Assert.InRange((end - began).TotalMinutes, 4, 6.5);
    }

    [Fact]
    public async Task A_charger_that_takes_only_whole_amps_gets_them()
    {
        using var park = await CarPark.OpenAsync(Api);
        park[0].Judge = profile => profile.Unit == "A" && profile.Limit % 1 == 0 ? "Accepted" : "Rejected";

        await Api.PatchAsync($"sessions/{await park[0].PlugInAsync()}/charging", new { maxAmps = 16.5 });

        await Wait.Until(() => Assert.Equal(16, park[0].Amps));
    }

    [Fact]
    public async Task What_a_charger_says_of_itself_is_tried_first_and_its_readings_are_set_up()
    {
        var charger = new ProfileCharger(Api, "CP1");
        (charger.Settings["ChargingScheduleAllowedChargingRateUnit"], charger.Settings["MeterValueSampleInterval"]) = ("Power", "900");
        charger.Settings["MeterValuesSampledData"] = "Energy.Active.Import.Register";

        using var park = await new CarPark(Api, charger).ConnectAsync();

        Assert.All(charger.Offered, profile => Assert.Equal(("W", 8, "TxDefaultProfile"), (profile.Unit, profile.Level, profile.Purpose)));
        await Wait.Until(() => Assert.Equal(
            ["30", "Energy.Active.Import.Register,Current.Import"],
            charger.Link.Received.Where(call => call.Action == "ChangeConfiguration")
                .Select(call => call.Payload.Text("value")).Distinct()));
    }

    [Fact]
    public async Task A_model_that_zero_upsets_is_paused_with_a_low_limit_unless_the_operator_knows_better()
    {
        var charger = new ProfileCharger(Api, "CP1", vendor: "Huawei Digital Power");
        using var park = await new CarPark(Api, charger).ConnectAsync();
        Assert.Equal([1], charger.Offered.Select(profile => profile.Limit).Distinct());

        await Api.PatchAsync("stations/CP1", new { quirks = new { pause = "zeroLimit" } });
        await charger.ConnectAsync();

        await Wait.Until(() => Assert.Equal(0, Assert.Single(charger.Held.Values).Limit));
    }

    [Fact]
    public async Task A_profile_that_another_server_left_in_our_place_is_cleared()
    {
        var charger = new ProfileCharger(Api, "CP1", V201);
        charger.Held[1] = new(1, 1, "TxDefaultProfile", "Relative", 0, "A", new System.Text.Json.Nodes.JsonObject());
        charger.Judge = _ => charger.Held.ContainsKey(1) ? "DuplicateProfile" : "Accepted";

        using var park = await new CarPark(Api, charger).ConnectAsync();

        Assert.Equal(0, Assert.Single(charger.Held.Values).Limit);
    }

    [Fact]
    public async Task A_charger_without_smart_charging_counts_at_its_maximum_and_is_reported()
    {
        using var park = await CarPark.OpenAsync(Api);
        park[0].Judge = _ => "NotImplemented";
        await park[0].ConnectAsync();
        await Wait.Until(() => Api.ListAsync("events?type=outlet.limitRefused").ShouldBe(new { station = "CP1" }));

        await park[1].PlugInAsync();

        await park.ShouldDrawAsync(0, 8);
    }

    [Theory]
    [InlineData("ClearChargingProfile", "{}", HttpStatusCode.Conflict)]
    [InlineData("ClearChargingProfile", """{"chargingProfilePurpose":"ChargePointMaxProfile"}""", HttpStatusCode.OK)]
    [InlineData("SetChargingProfile", """{"csChargingProfiles":{"chargingProfilePurpose":"TxProfile"}}""", HttpStatusCode.Conflict)]
    [InlineData(
        "RemoteStartTransaction", """{"idTag":"A","chargingProfile":{"chargingProfilePurpose":"TxProfile"}}""",
        HttpStatusCode.Conflict)]
    [InlineData("RemoteStartTransaction", """{"idTag":"A"}""", HttpStatusCode.OK)]
    public async Task A_raw_call_cannot_lift_a_sites_limit(string action, string payload, HttpStatusCode status)
    {
        using var park = await CarPark.OpenAsync(Api);

        Assert.Equal(status, (await Api.TryAsync("POST", $"stations/CP1/ocpp/{action}", payload)).Status);
    }
}
