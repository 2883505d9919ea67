namespace Trifase.EndToEnd.Tests;

public class Session16Tests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task A_session_is_recorded_with_every_reading_in_base_units()
    {
        using var charger = await Api.AddChargerAsync();
        var id = await charger.StartAsync(idTag: Card.ToLowerInvariant());
        await charger.StatusAsync("Charging");
        const string Blank = """{"value":"","measurand":"Voltage"}""";
        await charger.CallAsync("MeterValues", $$"""
            {"connectorId":1,"transactionId":{{id}},"meterValue":[{"timestamp":"{{At(30)}}","sampledValue":[
              {"value":"4.35","unit":"kWh"}, {"value":7.2,"measurand":"Power.Active.Import","unit":"KW"}, {{Blank}},
              {"value":"31","measurand":"Current.Import","phase":"L2","unit":"Amp"}, {"value":"3","measurand":"Fan.Level","unit":"step"}]}]}
            """);
        await SessionsShouldBe(new { status = "active", energyWh = 3350, powerW = 7200, chargingState = "charging", endedAt = Null });

        await charger.CallAsync(
            "StopTransaction", new { transactionId = id, meterStop = 8000, timestamp = At(60), reason = "EVDisconnected" });

        var sessions = await SessionsShouldBe(new
        {
            station = "CP1",
            evse = 1,
            transactionId = $"{id}",
            token = Card,
            status = "ended",
            startedAt = At(0),
            endedAt = At(60),
            energyWh = 7000,
            stopReason = "evDisconnected",
            flags = None,
            cost = Null,
        });
        await ReadingsOf(sessions[0]).ShouldBe(
            new
            {
                at = At(30),
                measurand = "Energy.Active.Import.Register",
                value = 4350,
                unit = "Wh",
                reported = new { value = 4.35, unit = "kWh" },
            },
            new { measurand = "Power.Active.Import", value = 7200, unit = "W" },
            new { measurand = "Current.Import", value = 31, unit = "A", phase = "L2" },
            new { measurand = "Fan.Level", value = 3, unit = "step" });
    }

    [Fact]
    public async Task A_retried_start_gets_the_same_transaction_and_verdict_even_after_the_card_is_blocked()
    {
        await Api.PutAsync($"tokens/{Card}", new { group = "family", expiresAt = "2099-01-01T00:00:00Z" });
        using var charger = await Api.AddChargerAsync();
        var first = await charger.TryStartAsync();
        await Api.PutAsync($"tokens/{Card}", new { status = "blocked" });
        using var again = await ConnectAsync(Api.StationUrl("CP1"));

        var second = await again.TryStartAsync();
        await again.StopAsync((int)first["transactionId"]!);
        var third = await again.TryStartAsync();

        Assert.Equal([first.ToJsonString(), first.ToJsonString()], [second.ToJsonString(), third.ToJsonString()]);
        await SessionsShouldBe(new { status = "ended", flags = None });
    }

    [Fact]
    public async Task Repeated_readings_and_stops_count_once()
    {
        using var charger = await Api.AddChargerAsync();
        var id = await charger.StartAsync();
        for (var i = 0; i < 2; i++)
        {
            await charger.MeterAsync(id, 20, 3000);
            await charger.CallAsync("StopTransaction", new
            {
                transactionId = id,
                meterStop = 8000,
                timestamp = At(60),
                transactionData = new[] { Reading(40, 5000), Reading(20, 3000) },
            });
        }

        var sessions = await SessionsShouldBe(new { energyWh = 7000, flags = None });
        Assert.Equal([3000, 5000], (await ReadingsOf(sessions[0])).Each<int>("value"));
    }

    [Fact]
    public async Task A_second_stop_that_disagrees_is_flagged_and_kept_as_an_event()
    {
        using var charger = await Api.AddChargerAsync();
        var id = await charger.StartAsync();
        await charger.StopAsync(id);
        await charger.StopAsync(id, minute: 70, meterStop: 9000);

        await SessionsShouldBe(new { energyWh = 7000, endedAt = At(60), flags = new[] { "conflictingStop" } });
        Assert.Contains("9000 Wh", Assert.Single(await Api.ListAsync("events?type=session.conflictingStop")).Text("message"));
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(2_000_000_000)]
    public async Task A_stop_under_an_id_that_we_never_gave_ends_the_only_session_that_fits(int strayId)
    {
        using var charger = await Api.AddChargerAsync();
        await charger.StartAsync(minute: 0, meterStart: 1000, connectorId: 1);
        await charger.StartAsync(minute: 1, meterStart: 500_000, connectorId: 2);

        await charger.StopAsync(strayId);
        await charger.StopAsync(strayId);

        await SessionsShouldBe(new { evse = 2, status = "active" }, new { evse = 1, energyWh = 7000, flags = new[] { "guessedStop" } });
    }

    [Fact]
    public async Task A_stray_stop_that_fits_two_sessions_or_none_is_kept_as_a_session_of_its_own()
    {
        using var charger = await Api.AddChargerAsync();
        await charger.StartAsync(minute: 0, connectorId: 1);
        await charger.StartAsync(minute: 1, connectorId: 2);

        await charger.StopAsync(-1);
        await charger.StopAsync(-1);
        await charger.StopAsync(-1, minute: 90, meterStop: 9000, idTag: "ANOTHER");

        await SessionsShouldBe(
            new { status = "ended", energyWh = Null, token = "ANOTHER", reported = new { meterStopWh = 9000 } },
            new { status = "ended", energyWh = Null, flags = new[] { "missingStart" } },
            new { status = "active" },
            new { status = "active" });
    }

    [Fact]
    public async Task A_refused_start_gets_a_real_id_and_its_stop_is_recorded()
    {
        using var charger = await Api.AddChargerAsync();

        var start = (await charger.TryStartAsync(idTag: "STRANGER")).ShouldHave(new { idTagInfo = new { status = "Invalid" } });
        await charger.StopAsync((int)start["transactionId"]!, meterStop: 1040);

        await SessionsShouldBe(new { token = "STRANGER", authorization = "unknown", energyWh = 40, flags = new[] { "notAuthorized" } });
    }

    [Fact]
    public async Task Readings_without_an_id_join_the_session_of_their_connector_and_time_and_never_reopen_it()
    {
        using var charger = await Api.AddChargerAsync();
        var first = await charger.StartAsync();
        await charger.StopAsync(first);
        await charger.StartAsync(minute: 100, meterStart: 8000);

        await charger.MeterAsync(null, 30, 4500);
        await charger.MeterAsync(first, 61, 8000);
        await charger.MeterAsync(0, 110, 8500);
        await charger.MeterAsync(first, 120, 9000);
        await charger.MeterAsync(null, 80, 8000);
        await charger.MeterAsync(null, 130, 777_000, connectorId: 0);

        var sessions = await SessionsShouldBe(
            new { status = "active", energyWh = 1000, flags = None }, new { status = "ended", energyWh = 7000, flags = None });
        Assert.Equal([8500, 9000], (await ReadingsOf(sessions[0])).Each<int>("value"));
        Assert.Equal([4500, 8000], (await ReadingsOf(sessions[1])).Each<int>("value"));
        await Api.ListAsync("stations/CP1/readings").ShouldBe(new { evse = 1, value = 8000 }, new { evse = 0, value = 777_000 });
    }

    [Fact]
    public async Task A_start_without_a_stop_is_closed_by_the_next_until_the_real_stop_comes()
    {
        using var charger = await Api.AddChargerAsync();
        var first = await charger.StartAsync();
        await charger.MeterAsync(first, 20, 3000);

        await charger.StartAsync(minute: 90, meterStart: 8000);
        await SessionsShouldBe(new { status = "active" }, new { endedAt = At(90), energyWh = 2000, flags = new[] { "missingStop" } });

        await charger.StopAsync(first);
        await SessionsShouldBe(new { status = "active" }, new { endedAt = At(60), energyWh = 7000, flags = None, needsReview = false });
    }

    [Fact]
    public async Task An_old_queue_leaves_the_running_session_and_the_live_status_alone()
    {
        using var charger = await Api.AddChargerAsync();
        await charger.StartAsync(minute: 150, meterStart: 8000);
        await charger.StatusAsync("Charging", At(150));

        var old = await charger.StartAsync();
        await charger.MeterAsync(old, 30, 4500);
        await charger.StopAsync(old);
        await charger.StatusAsync("Available", At(61));

        await SessionsShouldBe(
            new { status = "active", energyWh = 0, flags = None },
            new { status = "ended", energyWh = 7000, flags = None });
        (await Api.GetAsync("stations/CP1")).ShouldHave(new { connectors = new[] { new { status = "charging" } } });
        await Api.ListAsync("stations/CP1/statuses").ShouldBe(new { status = "charging" }, new { status = "available" });
    }

    [Fact]
    public async Task A_clock_that_was_set_back_does_not_make_a_new_session_look_old()
    {
        using var charger = await Api.AddChargerAsync();
        await charger.StopAsync(await charger.StartAsync());

        await charger.StartAsync(minute: -600, meterStart: 8000);

        await Api.ListAsync("sessions?status=active").ShouldBe(new { startedAt = At(-600) });
    }

    [Theory]
    [InlineData("1970-01-01T00:10:00Z", "1970-01-01T00:10:00Z")]
    [InlineData("2099-01-01T00:00:00Z", "2099-01-01T00:00:00Z")]
    [InlineData("0001-01-01T00:00:00Z", "0001-01-01T00:00:00Z")]
    [InlineData("soon", null)]
    public async Task An_impossible_time_is_flagged_and_both_clocks_are_kept(string timestamp, string? reported)
    {
        using var charger = await Api.AddChargerAsync();
        for (var i = 0; i < 2; i++)
            await charger.CallAsync("StartTransaction", new { connectorId = 1, idTag = Card, meterStart = 0, timestamp });

        var session = (await SessionsShouldBe(new { flags = new[] { "impossibleTime" }, reported = new { startedAt = reported } }))[0];
        Assert.Equal(session!["reported"].Text("startReceivedAt"), session.Text("startedAt"));
    }

    [Fact]
    public async Task A_time_without_a_zone_is_read_in_the_stations()
    {
        using var charger = await Api.AddChargerAsync(settings: new { timeZone = "America/Montevideo" });

        await charger.CallAsync(
            "StartTransaction", new { connectorId = 1, idTag = Card, meterStart = 0, timestamp = At(-180).TrimEnd('Z') });

        await SessionsShouldBe(new { startedAt = At(0), flags = None });
    }

    [Fact]
    public async Task A_start_and_a_stop_with_unreadable_meters_are_acknowledged_and_flagged()
    {
        using var charger = await Api.AddChargerAsync();
        var start = await charger.CallAsync(
            "StartTransaction", new { ConnectorId = "1", idTag = Card, meterStart = "", timestamp = At(0) });

        await charger.CallAsync(
            "StopTransaction", new { transactionId = $"{start["transactionId"]}", timestamp = At(60), reason = "CatOnCable" });

        await SessionsShouldBe(
            new { evse = 1, energyWh = Null, stopReason = "other", flags = new[] { "missingStartReading", "missingStopReading" } });
    }

    [Fact]
    public async Task A_connectors_rating_shows_an_amount_to_be_impossible()
    {
        using var charger = await Api.AddChargerAsync();
        await Api.PutAsync("stations/CP1/evses/1/connectors/1", new { type = "type2", mode = "mode3", phases = 1, volts = 230, amps = 32 });

        await charger.StopAsync(await charger.StartAsync(), meterStop: 71_000);

        await SessionsShouldBe(new { energyWh = Null, flags = new[] { "impossibleEnergy" }, reported = new { meterStopWh = 71_000 } });
    }

    [Fact]
    public async Task An_operator_corrects_a_flagged_session_with_a_reason()
    {
        using var charger = await Api.AddChargerAsync();
        await charger.StopAsync(await charger.StartAsync(meterStart: 900_000, idTag: "MISREAD"), meterStop: 1200);
        var id = Assert.Single(await Api.ListAsync("sessions?needsReview=true")).Text("id");
        (await Api.TryAsync("POST", $"sessions/{id}/correct", new { energyWh = 1200 }))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "reason");

        await Api.PostAsync($"sessions/{id}/correct", new { energyWh = 1200, token = Card, reason = "The meter was replaced" });

        await SessionsShouldBe(
            new { energyWh = 1200, token = Card, needsReview = false, review = new { reason = "The meter was replaced" } });
        await Api.ListAsync($"audit?objectType=session&objectId={id}")
            .ShouldBe(new { action = "session.correct", before = new { energyWh = Null }, after = new { energyWh = 1200 } });
    }

    [Fact]
    public async Task A_session_that_an_operator_closed_is_flagged_again_by_its_real_stop()
    {
        using var charger = await Api.AddChargerAsync();
        var transaction = await charger.StartAsync();
        await charger.MeterAsync(transaction, 20, 3000);
        var id = (await Api.ListAsync("sessions"))[0].Text("id");

        (await Api.PostAsync($"sessions/{id}/close", new { reason = "The station is gone" }))
            .ShouldHave(new { status = "ended", endedAt = At(20), energyWh = 2000, needsReview = false });
        await charger.StopAsync(transaction);

        await SessionsShouldBe(new { endedAt = At(60), energyWh = 7000, flags = new[] { "stopAfterReview" }, needsReview = true });
    }
}
