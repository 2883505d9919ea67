using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests;

public class CommandTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData(V16, "start", """{"token":"04a1b2c3","evse":2}""", "RemoteStartTransaction", """{"idTag":"04A1B2C3","connectorId":2}""")]
    [InlineData(V201, "start", """{"token":"04a1b2c3","evse":2}""",
        "RequestStartTransaction", """{"idToken":{"idToken":"04A1B2C3"},"evseId":2}""")]
    [InlineData(V16, "reset", "", "Reset", """{"type":"Soft"}""")]
    [InlineData(V201, "reset", """{"type":"hard"}""", "Reset", """{"type":"Immediate"}""")]
    [InlineData(V16, "availability", """{"operative":false}""", "ChangeAvailability", """{"connectorId":0,"type":"Inoperative"}""")]
    [InlineData(V201, "availability", """{"operative":true,"evse":2}""",
        "ChangeAvailability", """{"evse":{"id":2},"operationalStatus":"Operative"}""")]
    [InlineData(V16, "trigger", """{"message":"logStatusNotification"}""",
        "TriggerMessage", """{"requestedMessage":"DiagnosticsStatusNotification"}""")]
    [InlineData(V201, "trigger", """{"message":"meterValues","evse":1}""",
        "TriggerMessage", """{"requestedMessage":"MeterValues","evse":{"id":1}}""")]
    [InlineData(V16, "change-configuration", """{"key":"A","value":"1"}""", "ChangeConfiguration", """{"key":"A","value":"1"}""")]
    public async Task A_command_is_put_in_the_stations_own_words(
        string protocol, string command, string body, string action, string payload)
    {
        using var charger = await Api.AddChargerAsync(protocol: protocol);

        (await Api.PostAsync($"stations/CP1/commands/{command}", body)).ShouldHave(new { status = "accepted" });

        Assert.Equal(action, Assert.Single(charger.Received).Action);
        charger.Received.Single().Payload.ShouldHave(JsonNode.Parse(payload)!);
    }

    [Theory]
    [InlineData(V16)]
    [InlineData(V201)]
    public async Task A_session_is_stopped_by_its_id_or_its_evse_but_only_at_its_own_station(string protocol)
    {
        using var charger = await Api.AddChargerAsync(protocol: protocol);
        using var other = await Api.AddChargerAsync("CP2");
        await (protocol == V16 ? charger.TryStartAsync() : charger.EventAsync("Started", 0));
        var session = (await Api.ListAsync("sessions"))[0];

        await Api.PostAsync("stations/CP1/commands/stop", new { session = session.Text("id") });
        await Api.PostAsync("stations/CP1/commands/stop", new { evse = 1 });

        Assert.Equal(
            [session.Text("transactionId"), session.Text("transactionId")],
            charger.Received.Select(call => $"{call.Payload["transactionId"]}"));
        (await Api.TryAsync("POST", "stations/CP2/commands/stop", new { session = session.Text("id") }))
            .ShouldBeProblem(HttpStatusCode.NotFound);
    }

    [Theory]
    [InlineData("UnlockFailed", "unlockFailed")]
    [InlineData("unlocked", "unlocked")]
    [InlineData("Sure", "rejected")]
    public async Task The_stations_answer_is_returned_and_an_invented_one_is_no_success(string status, string result)
    {
        using var charger = await Api.AddChargerAsync();
        charger.Answer = (_, _) => new { status };

        (await Api.PostAsync("stations/CP1/commands/unlock", new { evse = 1 })).ShouldHave(new { status = result });

        await Api.ListAsync("audit?objectType=station").ShouldBe(
            new { action = "station.unlock", before = new { evse = 1 }, after = new { status = result } },
            new { action = "station.create" });
    }

    [Fact]
    public async Task A_driver_cannot_start_with_a_token_that_would_be_refused()
    {
        await Api.PutAsync("drivers/d1");
        await Api.PutAsync("tokens/LOST", new { driver = "d1", status = "blocked" });
        using var charger = await Api.AddChargerAsync(settings: new { @public = true });
        var driver = await Api.NewKeyAsync(new { name = "App", role = "driver", driver = "d1" });

        var answer = await driver.TryAsync("POST", "stations/CP1/commands/start", new { token = "LOST" });

        answer.ShouldBeProblem(HttpStatusCode.Forbidden, "blocked");
        Assert.Empty(charger.Received);
    }

    [Fact]
    public async Task Each_failure_has_its_status()
    {
        using var charger = await Api.AddChargerAsync();
        charger.Answer = (_, _) => "NotSupported";
        Task<Answer> Send(string action, object payload) => Api.TryAsync("POST", $"stations/CP1/ocpp/{action}", payload);

        (await Send("Reset", new { type = "Gentle" })).ShouldBeProblem(HttpStatusCode.BadRequest, "type must be one of Hard, Soft");
        (await Send("Heartbeat", new { })).ShouldBeProblem(HttpStatusCode.BadRequest, "does not send Heartbeat");
        (await Send("GetVariables", new { })).ShouldBeProblem(HttpStatusCode.BadRequest, "ocpp1.6 has no action");
        (await Send("Reset", new { type = "Soft" })).ShouldBeProblem(HttpStatusCode.BadGateway, "NotSupported");
        charger.Answer = (_, _) =>
        {
            charger.Socket.Abort();
            return null;
        };
        (await Send("Reset", new { type = "Hard" })).ShouldBeProblem(HttpStatusCode.GatewayTimeout, "may still have acted");
        (await Send("Reset", new { type = "Soft" })).ShouldBeProblem(HttpStatusCode.Conflict, "offline");
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task A_command_that_is_never_answered_holds_up_neither_the_station_nor_the_next()
    {
        await using var server = await Server.StartAsync("--command-timeout", "2s");
        using var charger = await server.Admin.AddChargerAsync();
        charger.Answer = (action, _) => action == "Reset" ? null : new { status = "Accepted" };

        var ignored = server.Admin.TryAsync("POST", "stations/CP1/commands/reset");
        await Wait.Until(() => Assert.Single(charger.Received));
        var next = server.Admin.PostAsync("stations/CP1/commands/clear-cache");
        await charger.StartAsync();

        (await ignored).ShouldBeProblem(HttpStatusCode.GatewayTimeout);
        (await next).ShouldHave(new { status = "accepted" });
    }

    [Fact]
    public async Task No_command_gets_ahead_of_the_answer_to_a_boot()
    {
        await Api.PutAsync("stations/CP1", new { security = "none" });
        using var charger = await ConnectAsync(Api.StationUrl("CP1"));

        var command = Api.PostAsync("stations/CP1/commands/clear-cache");
        await Task.Delay(200);
        await charger.BootAsync();
        await command;

        var sent = (await Api.ListAsync("stations/CP1/trace")).Where(entry => entry.Text("direction") == "toStation").Reverse();
        Assert.Equal(["[3", "[2"], sent.Select(entry => entry.Text("text")[..2]));
    }

    [Fact]
    public async Task Settings_are_read_in_as_many_parts_as_the_station_needs_and_without_secrets()
    {
        using var charger = await Api.AddChargerAsync();
        charger.Answer = (_, request) => request["key"]!.AsArray() switch
        {
            [var key] when $"{key}" == "Nope" => new { unknownKey = new[] { "Nope" } },
            [var key] => new { configurationKey = new[] { new { key = $"{key}", @readonly = "false", value = 60 } } },
            _ => "OccurenceConstraintViolation",
        };

        var result = await Api.PostAsync(
            "stations/CP1/commands/read-configuration", new { keys = new[] { "HeartbeatInterval", "Nope", "ApnPassword" } });

        result.ShouldHave(new
        {
            configuration = new[] { new { key = "HeartbeatInterval", value = "60" }, new { key = "ApnPassword", value = "***" } },
            unknownKeys = new[] { "Nope" },
        });
    }

    [Fact]
    public async Task A_1_6_key_reads_and_changes_its_variable_on_2_0_1()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        var (component, variable) = (new { name = "SampledDataCtrlr" }, new { name = "TxUpdatedInterval" });
        var results = new[] { new { component, variable, attributeStatus = "Accepted", attributeValue = "60" } };
        charger.Answer = (action, _) =>
            action == "GetVariables" ? new { getVariableResult = results } : new { setVariableResult = results };

        var read = await Api.PostAsync("stations/CP1/commands/read-configuration", new { keys = new[] { "MeterValueSampleInterval" } });
        var changed = await Api.PostAsync(
            "stations/CP1/commands/change-configuration", new { key = "MeterValueSampleInterval", value = "10" });

        read.ShouldHave(new { configuration = new[] { new { key = "MeterValueSampleInterval", value = "60" } } });
        changed.ShouldHave(new { status = "accepted" });
        charger.Received.Last().Payload.ShouldHave(new { setVariableData = new[] { new { component, variable, attributeValue = "10" } } });
    }

    [Fact]
    public async Task The_whole_configuration_of_a_2_0_1_station_is_gathered_from_its_report()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        var reading = Api.PostAsync("stations/CP1/commands/read-configuration");
        await Wait.Until(() => Assert.Single(charger.Received));

        foreach (var evse in new[] { 1, 2 })
        {
            const string Reading = """{"value":"7","mutability":"ReadOnly"}""";
            var requestId = charger.Received.Single().Payload["requestId"];
            await charger.CallAsync("NotifyReport", $$$"""
                {"requestId":{{{requestId}}},"generatedAt":"{{{At(0)}}}","seqNo":{{{evse - 1}}},"tbc":{{{2 - evse}}},"reportData":[
                  {"component":{"name":"EVSE","evse":{"id":{{{evse}}}}},"variable":{"name":"Power"},"variableAttribute":[{{{Reading}}}]}]}
                """);
        }

        (await reading).ShouldHave(new
        {
            configuration = new[] { new { key = "EVSE@1.Power", readOnly = true }, new { key = "EVSE@2.Power", readOnly = true } },
        });
    }
}
