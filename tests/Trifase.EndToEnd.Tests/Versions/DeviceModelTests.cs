using System.Text.Json;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Versions;

public class DeviceModelTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData(V201)]
    [InlineData(V21)]
    public async Task A_report_in_parts_is_kept_without_its_secrets_and_can_be_searched_offline(string protocol)
    {
        var charger = await Api.AddChargerAsync(protocol: protocol);
        static object Part(object component, string name, string value) => new
        {
            reportData = new[]
            {
                new
                {
                    component,
                    variable = new { name },
                    variableAttribute = new[] { new { type = "Actual", value }, new { type = "MaxSet", value } },
                    variableCharacteristics = new { dataType = "decimal", unit = "W", maxLimit = 22_000, supportsMonitoring = true },
                },
            },
        };

        await AskAsync(
            charger, "variables/refresh", null, "GetBaseReport", "NotifyReport",
            Part(new { name = "EVSE", evse = new { id = 1 } }, "Power", "7400"),
            Part(new { name = "SecurityCtrlr" }, "BasicAuthPassword", "hidden"));

        charger.CallsOf("GetBaseReport")[0].ShouldHave(new { reportBase = "FullInventory" });
        charger.Dispose();
        await Api.ListAsync("stations/CP1/variables?search=power")
            .ShouldBe(new { key = "EVSE@1.Power", value = "7400", facts = new { unit = "W", maxLimit = 22_000, maxSet = "7400" } });
        Assert.Equal(2, (await Api.ListAsync("stations/CP1/variables", limit: 1)).Count);
        Assert.DoesNotContain("hidden", $"{await Api.ListAsync("stations/CP1/variables")}");
    }

    [Fact]
    public async Task Monitors_messages_and_a_customers_data_are_gathered_from_their_parts()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        var variableMonitoring = new[] { new { id = 4, transaction = false, value = 60, type = "UpperThreshold", severity = 2 } };
        var monitor =
            new[] { new { component = new { name = "ChargingStation" }, variable = new { name = "Temperature" }, variableMonitoring } };
        var messageInfo = new[] { new { id = 9, priority = "InFront", message = new { format = "UTF8", content = "Mañana" } } };

        (await AskAsync(charger, "commands/read-monitors", new { }, "GetMonitoringReport", "NotifyMonitoringReport", new { monitor }))
            .ShouldHave(
                new { monitors = new[] { new { id = 4, key = "ChargingStation.Temperature", type = "upperThreshold", value = 60 } } });
        (await AskAsync(
            charger, "commands/read-messages", new { }, "GetDisplayMessages", "NotifyDisplayMessages", new { messageInfo }, new { }))
            .ShouldHave(new { messages = new[] { new { id = 9, text = "Mañana", priority = "inFront" } } });
        (await AskAsync(
                charger, "commands/customer-information", new { token = Card, clear = true }, "CustomerInformation",
                "NotifyCustomerInformation",
                new { data = "Seen " }, new { data = "on " }, new { data = "Monday" }))
            .ShouldHave(new { information = "Seen on Monday" });

        charger.CallsOf("CustomerInformation")[0].ShouldHave(new { clear = true, idToken = new { idToken = Card, type = "ISO14443" } });
        Assert.DoesNotContain("Monday", $"{await Api.ListAsync("audit")}{await Api.ListAsync("events")}");
    }

    [Fact]
    public async Task An_older_station_says_that_it_lacks_them()
    {
        using var charger = await Api.AddChargerAsync();

        foreach (var (command, body) in new (string,
            object)[] { ("read-monitors", new { }), ("show-message", new { text = "Hello" }),
            ("customer-information", new { token = Card }) })
            (await Api.PostAsync($"stations/CP1/commands/{command}", body)).ShouldHave(new { status = "notSupported" });
        Assert.Empty(charger.Received);
    }

    [Fact]
    public async Task A_master_pass_ends_sessions_on_every_version_and_begins_none()
    {
        using var older = await Api.AddChargerAsync();
        using var newer = await Api.AddChargerAsync("CP2", V201);
        var held = "";
        newer.Answer = (action, call) => action == "GetVariables" ? Ocpp21Tests.Variable(call, held) : new
        {
            setVariableResult =
                new[] { new { attributeStatus = (held = (string?)call["setVariableData"]?[0]!["attributeValue"] ?? held) is null
                    ? ""
                    : "Accepted" } },
        };
        await Api.PutAsync("groups/fire", new { masterPass = true });
        await Api.PutAsync("tokens/FIRE1", new { group = "fire" });
        (await Api.TryAsync("PUT", "groups/police", new { masterPass = true })).ShouldBeProblem(HttpStatusCode.Conflict, "fire");
        var (transactionId, idToken) = (await older.StartAsync(), new { idToken = "FIRE1", type = "ISO14443" });

        Assert.NotEqual("Accepted", await older.VerdictAsync("FIRE1"));
        (await older.CalledAsync("RemoteStopTransaction")).ShouldHave(new { transactionId });
        await Wait.Until(() => Assert.Equal("fire", held));
        (await newer.CallAsync("Authorize", new { idToken }))["idTokenInfo"].ShouldHave(
            new { status = "Accepted", groupIdToken = new { idToken = "fire" } });
        (await newer.EventAsync("Started", 0, new { evse = new { id = 1 }, idToken }))["idTokenInfo"].ShouldHave(
            new { status = "NotAtThisTime" });

        await Api.PatchAsync("groups/fire", new { masterPass = false });
        await Wait.Until(() => Assert.Equal("", held));
    }

    private static T[] InDisorder<T>(T[] parts) => parts.Length < 3 ? parts : [parts[0], parts[^1], parts[0], .. parts[1..^1]];

    /// <summary>Has the station answer with these parts, one early and one twice.</summary>
    private async Task<JsonNode> AskAsync(Charger charger, string path, object? body, string request, string report, params object[] parts)
    {
        var answer = Api.PostAsync($"stations/CP1/{path}", body);
        var requestId = (int)(await charger.CalledAsync(request))["requestId"]!;
        foreach (var (seqNo, part) in InDisorder([.. parts.Index()]))
        {
            var payload = JsonSerializer.SerializeToNode(part)!;
            (payload["requestId"], payload["seqNo"], payload["generatedAt"], payload["tbc"]) =
                (requestId, seqNo, At(0), seqNo < parts.Length - 1);
            await charger.CallAsync(report, payload);
        }

        return (await answer).ShouldHave(new { status = "accepted" });
    }
}
