namespace Trifase.EndToEnd.Tests;

public class Session201Tests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task A_start_button_needs_no_token()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);

        var answer = await charger.EventAsync(
            "Started", 0, new { evse = new { id = 1 }, idToken = new { idToken = "", type = "NoAuthorization" } });

        answer.ShouldHave(new { idTokenInfo = new { status = "Accepted" } });
        await SessionsShouldBe(new { token = Null, flags = None });
    }

    [Fact]
    public async Task Events_out_of_order_and_repeated_are_rebuilt_and_a_gap_is_flagged_until_it_is_filled()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        await charger.EventAsync("Ended", 3);
        await SessionsShouldBe(new { status = "ended", energyWh = Null, flags = new[] { "missingStart" } });
        await charger.EventAsync("Started", 0);
        await charger.EventAsync("Updated", 2);
        await SessionsShouldBe(new { status = "ended", energyWh = 3000, flags = new[] { "sequenceGap" } });

        foreach (var (type, number) in new[] { ("Updated", 1), ("Updated", 1), ("Started", 0), ("Ended", 3) })
            await charger.EventAsync(type, number);

        var sessions = await SessionsShouldBe(new
        {
            transactionId = "t-1",
            token = Card,
            evse = 1,
            startedAt = At(0),
            endedAt = At(30),
            energyWh = 3000,
            stopReason = "local",
            flags = None,
        });
        Assert.Equal([1000, 2000, 3000, 4000], (await ReadingsOf(sessions[0])).Each<int>("value"));
    }

    [Fact]
    public async Task The_token_and_the_evse_are_remembered_from_whichever_event_brings_them()
    {
        await Api.PutAsync("tokens/RELATIVE");
        using var charger = await Api.AddChargerAsync(protocol: V201);

        Assert.Null((await charger.EventAsync("Started", 7, new { }))["idTokenInfo"]);
        await charger.EventAsync("Updated", 8, new { evse = new { id = 2, connectorId = 3 } });
        (await charger.EventAsync("Updated", 9, new { idToken = new { idToken = Card } }))
            .ShouldHave(new { idTokenInfo = new { status = "Accepted" } });
        await charger.EventAsync("Ended", 10, new { idToken = new { idToken = "RELATIVE" } });

        await SessionsShouldBe(new { evse = 2, connector = 3, token = Card, energyWh = 3000, flags = None });
    }

    [Fact]
    public async Task A_repeated_start_gets_the_same_verdict()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        var first = await charger.EventAsync("Started", 0);
        await Api.PutAsync($"tokens/{Card}", new { status = "blocked" });

        (await charger.EventAsync("Started", 0)).ShouldHave(first);
    }

    [Fact]
    public async Task Units_and_multipliers_are_applied_and_signed_values_kept()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        await charger.EventAsync("Started", 0);
        var sample = new
        {
            value = "45",
            unitOfMeasure = new { unit = "kWh", multiplier = -1 },
            signedMeterValue = new { signedMeterData = "T0NNRg==" },
        };

        await charger.CallAsync(
            "MeterValues", new { evseId = 1, meterValue = new[] { new { timestamp = At(30), sampledValue = new[] { sample } } } });

        var sessions = await SessionsShouldBe(new { energyWh = 3500 });
        Assert.Contains("T0NNRg==", (await ReadingsOf(sessions[0]))[1].Text("signedData"));
    }

    [Fact]
    public async Task A_transaction_that_never_ends_is_closed_by_the_next_on_its_evse()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        await charger.EventAsync("Started", 0);
        await charger.EventAsync("Updated", 1);

        await charger.EventAsync("Started", 5, transactionId: "t-2");

        await SessionsShouldBe(new { transactionId = "t-2", status = "active" }, new { energyWh = 1000, flags = new[] { "missingStop" } });
    }

    [Fact]
    public async Task An_id_that_comes_again_after_a_factory_reset_is_a_new_session()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        foreach (var (type, number) in new[] { ("Started", 0), ("Ended", 1), ("Started", 5), ("Updated", 6), ("Ended", 1), ("Ended", 7) })
            await charger.EventAsync(type, number);

        await SessionsShouldBe(new { energyWh = 2000, flags = None }, new { energyWh = 1000, flags = None });
    }

    [Fact]
    public async Task A_stations_other_messages_become_events_once()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        for (var i = 0; i < 2; i++)
        {
            await charger.CallAsync("SecurityEventNotification", new { type = "TamperDetectionActivated", timestamp = At(1) });
            var tripped = $$"""{"eventId":1,"timestamp":"{{At(2)}}","trigger":"Delta","actualValue":"true","component":"""
                + """{"name":"RCD"},"variable":{"name":"Tripped"}}""";
            await charger.CallAsync("NotifyEvent", $$$"""
                {"generatedAt":"{{{At(2)}}}","seqNo":0,"eventData":[
                  {{{tripped}}},
                  {"eventId":2,"timestamp":"{{{At(2)}}}","trigger":"Delta","actualValue":"Faulted",
                   "component":{"name":"Connector","evse":{"id":1,"connectorId":1}},"variable":{"name":"AvailabilityState"}}]}
                """);
        }

        (await charger.CallAsync("DataTransfer", new { vendorId = "Acme", data = new { depth = 3 } }))
            .ShouldHave(new { status = "UnknownVendorId" });

        await Api.ListAsync("events?station=CP1").ShouldBe(
            new { type = "station.dataTransfer", details = new { data = new { depth = 3 } } },
            new { type = "station.booted" },
            new { type = "station.connected" },
            new { type = "station.component", severity = "warning", message = "RCD.Tripped = true" },
            new { type = "connector.faulted", severity = "error", evse = 1 },
            new { type = "station.security", severity = "error", at = At(1), station = "CP1" });
    }
}
