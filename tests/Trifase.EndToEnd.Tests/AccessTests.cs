namespace Trifase.EndToEnd.Tests;

public class AccessTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task Operators_see_nothing_of_each_other()
    {
        var south = await Server.NewOperatorAsync();
        foreach (var path in new[] { "sites/own", "drivers/own", "vehicles/own", "groups/own", "stations/own" })
            await Api.PutAsync(path);
        using Charger ours = await Api.AddChargerAsync(), theirs = await south.AddChargerAsync();
        await KnockAsync(Api.StationUrl("STRANGER"));
        var transaction = await ours.StartAsync();
        var (session, refusal, key) = (await FirstId("sessions"), await FirstId("refusals"), await FirstId("keys"));

        Assert.Equal("Invalid", await theirs.VerdictAsync(Card));
        await theirs.StopAsync(transaction);

        await SessionsShouldBe(new { status = "active" });
        string[] lists =
            ["sites", "drivers", "vehicles", "groups", "tokens", "refusals", "events?station=own", $"sessions?token={Card}"];
        foreach (var list in lists)
            await south.ListAsync(list).ShouldBe();
        Assert.DoesNotContain("own", (await south.ListAsync("audit")).Each<string>("objectId"));
        await south.ListAsync("operators").ShouldBe(new { id = south.OperatorId });
        string[] requests =
        [
            "GET stations/own", "GET stations/own/trace", "DELETE stations/own", "POST stations/own/commands/reset", $"GET tokens/{Card}",
            "DELETE drivers/own", $"GET sessions/{session}", $"GET sessions/{session}/readings", $"POST refusals/{refusal}/adopt",
            $"DELETE keys/{key}", $"GET operators/{Api.OperatorId}", $"PATCH operators/{Api.OperatorId}",
        ];
        foreach (var request in requests.Select(text => text.Split(' ')))
            (await south.TryAsync(request[0], request[1])).ShouldBeProblem(HttpStatusCode.NotFound);
        (await south.On(Api.OperatorId).TryAsync("GET", "sessions")).ShouldBeProblem(HttpStatusCode.NotFound);

        async Task<string> FirstId(string list) => (await Api.ListAsync(list))[0].Text("id");
    }

    [Theory]
    [InlineData("GET stations", "operator readOnly maintainer driver")]
    [InlineData("GET events", "operator readOnly maintainer")]
    [InlineData("GET stations/CP1/trace", "operator readOnly maintainer")]
    [InlineData("GET sessions", "operator readOnly driver")]
    [InlineData("GET tokens", "operator readOnly driver")]
    [InlineData("GET audit", "operator readOnly")]
    [InlineData("POST stations/CP1/commands/reset", "operator maintainer")]
    [InlineData("POST stations/CP1/ocpp/ClearCache", "operator maintainer")]
    [InlineData("PUT tokens/NEW", "operator")]
    [InlineData("PATCH stations/CP1", "operator")]
    [InlineData("GET keys", "operator")]
    [InlineData("GET audit?server=true", "")]
    public async Task A_role_may_do_only_its_part(string request, string allowed)
    {
        var (keys, charger) = await SetUpRolesAsync();
        using var connected = charger;

        foreach (var (role, api) in keys)
        {
            var status = (await api.TryAsync(request.Split(' ')[0], request.Split(' ')[1])).Status;
            Assert.True(allowed.Split(' ').Contains(role) ? (int)status < 300 : status == HttpStatusCode.Forbidden, $"{role} got {status}");
        }
    }

    [Fact]
    public async Task A_maintainer_sees_the_faults_of_given_sites_and_no_token()
    {
        var (keys, charger) = await SetUpRolesAsync();
        using Charger own = charger, other = await Api.AddChargerAsync("ELSEWHERE");
        await own.StartAsync();
        await own.VerdictAsync("REFUSED-CARD");
        await own.CallAsync("DataTransfer", new { vendorId = "v", data = $"last card {Card}" });
        var maintainer = keys["maintainer"];

        await maintainer.PostAsync("stations/CP1/commands/stop", new { evse = 1 });

        await maintainer.ListAsync("stations").ShouldBe(new { id = "CP1" });
        (await maintainer.TryAsync("POST", "stations/ELSEWHERE/commands/reset")).ShouldBeProblem(HttpStatusCode.NotFound);
        var seen = $"{await maintainer.ListAsync("events")}{await maintainer.ListAsync("stations/CP1/trace")}";
        Assert.Contains("StartTransaction", seen);
        Assert.All([Card, "REFUSED-CARD", "ELSEWHERE"], hidden => Assert.DoesNotContain(hidden, seen));
    }

    [Fact]
    public async Task A_driver_sees_and_commands_only_what_is_theirs()
    {
        var (keys, charger) = await SetUpRolesAsync();
        using Charger open = charger, closed = await Api.AddChargerAsync("PRIVATE");
        await open.StartAsync(idTag: Card, connectorId: 1);
        await open.StartAsync(idTag: "MINE", connectorId: 2, minute: 1);
        var (driver, others) = (keys["driver"], (await Api.ListAsync("sessions"))[1].Text("id"));

        await driver.ListAsync("stations").ShouldBe(new { id = "CP1", remoteAddress = Null });
        await driver.ListAsync("tokens").ShouldBe(new { uid = "MINE" });
        await driver.ListAsync("sessions").ShouldBe(new { token = "MINE" });
        await driver.PostAsync("stations/CP1/commands/start", new { token = "MINE" });
        await driver.PostAsync("stations/CP1/commands/stop", new { evse = 2 });
        (await driver.TryAsync("POST", "stations/CP1/commands/start", new { token = Card })).ShouldBeProblem(HttpStatusCode.NotFound);
        (await driver.TryAsync("POST", "stations/CP1/commands/stop", new { session = others })).ShouldBeProblem(HttpStatusCode.NotFound);
        (await driver.TryAsync("GET", $"sessions/{others}/readings")).ShouldBeProblem(HttpStatusCode.NotFound);
        Assert.Equal(2, open.Received.Count);
    }

    [Fact]
    public async Task An_aggregator_acts_on_its_operators_and_only_an_administrator_makes_one()
    {
        var (second, third) = (await Server.NewOperatorAsync(), await Server.NewOperatorAsync());
        var request = new { name = "Pool", role = "aggregator", operators = new[] { Api.OperatorId, second.OperatorId } };
        (await Api.TryAsync("POST", "keys", request)).ShouldBeProblem(HttpStatusCode.Forbidden);
        (await Api.TryAsync("POST", "keys", new { name = "Me", role = "administrator" })).ShouldBeProblem(HttpStatusCode.Forbidden);
        (await Api.TryAsync("POST", "operators", new { id = "mine" })).ShouldBeProblem(HttpStatusCode.Forbidden);

        var aggregator = await Server.Admin.NewKeyAsync(request);
        await aggregator.On(second.OperatorId).PutAsync("tokens/POOLED");

        await aggregator.ListAsync("tokens").ShouldBe(new { uid = Card });
        await second.ListAsync("audit?objectType=token").ShouldBe(new { objectId = "POOLED", actorName = "Pool" });
        (await aggregator.On(third.OperatorId).TryAsync("GET", "tokens")).ShouldBeProblem(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task A_new_operator_inherits_nothing_from_a_deleted_one_of_the_same_id()
    {
        var aggregator = await Server.Admin.NewKeyAsync(new { name = "Pool", role = "aggregator", operators = new[] { Api.OperatorId } });
        await Api.PutAsync("stations/CP1");
        (await Server.Admin.TryAsync("DELETE", $"operators/{Api.OperatorId}")).ShouldBeProblem(HttpStatusCode.Conflict);
        await Api.DeleteAsync("stations/CP1");

        await Server.Admin.DeleteAsync($"operators/{Api.OperatorId}");
        await Server.Admin.PostAsync("operators", new { id = Api.OperatorId });

        await Server.Admin.On(Api.OperatorId).ListAsync("tokens").ShouldBe();
        (await Api.TryAsync("GET", "me")).ShouldBeProblem(HttpStatusCode.Unauthorized);
        (await aggregator.TryAsync("GET", "me")).ShouldBeProblem(HttpStatusCode.Unauthorized);
    }

    [Fact]
    public async Task A_revoked_or_expired_key_stops_working_at_once()
    {
        var revoked = await Api.NewKeyAsync(new { name = "Temporary", role = "readOnly" });
        var expired = await Api.NewKeyAsync(new { name = "Past", role = "readOnly", expiresAt = At(0) });

        await Api.DeleteAsync($"keys/{(await revoked.GetAsync("me")).Text("id")}");

        (await revoked.TryAsync("GET", "stations")).ShouldBeProblem(HttpStatusCode.Unauthorized);
        (await expired.TryAsync("GET", "stations")).ShouldBeProblem(HttpStatusCode.Unauthorized);
    }

    [Fact]
    public async Task The_audit_log_has_who_when_before_and_after()
    {
        await Api.PatchAsync($"tokens/{Card}", new { status = "blocked" });
        await Api.DeleteAsync($"tokens/{Card}");

        var entries = await Api.ListAsync($"audit?objectId={Card}").ShouldBe(
            new { action = "token.delete", after = Null },
            new
            {
                action = "token.update",
                actorName = "First key",
                before = new { status = "active" },
                after = new { status = "blocked" },
            },
            new { action = "token.create", before = Null });
        Assert.All(
            entries.Each<DateTimeOffset>("at"),
            at => Assert.InRange(at, DateTimeOffset.UtcNow.AddMinutes(-10), DateTimeOffset.UtcNow));
    }

    [Fact]
    public async Task No_secret_reaches_the_database_the_trace_or_the_log()
    {
        var (password, newKey) = ($"pw-{Guid.NewGuid():N}", $"key-{Guid.NewGuid():N}");
        await KnockAsync(Api.StationUrl("CP1"), Basic("CP1", password));
        await Api.ListAsync("refusals");
        await Api.PutAsync("stations/CP1", new { password });
        using var charger = await ConnectAsync(Api.StationUrl("CP1"), configure: Basic("CP1", password));
        await charger.BootAsync();

        await Api.PostAsync("stations/CP1/commands/change-configuration", new { key = "AuthorizationKey", value = newKey });
        await Api.PostAsync("stations/CP1/ocpp/GetDiagnostics", new { location = $"ftp://user:{newKey}@127.0.0.1/" });

        Assert.All(charger.Received, call => Assert.Contains(newKey, call.Payload.ToJsonString()));
        var kept = $"{await Api.ListAsync("stations/CP1/trace")}{await Server.StoredTextAsync()}{Server.Log}{Server.Output}";
        Assert.Contains("GetDiagnostics", kept);
        Assert.All([password, newKey, Api.Key, Server.AdminKey, PostgresCluster.Password], secret => Assert.DoesNotContain(secret, kept));
    }

    private async Task<(Dictionary<string, Api> Keys, Charger Charger)> SetUpRolesAsync()
    {
        await Api.PutAsync("sites/depot");
        await Api.PutAsync("drivers/d1");
        await Api.PutAsync("tokens/MINE", new { driver = "d1" });
        var keys = new Dictionary<string, Api>
        {
            ["operator"] = Api,
            ["readOnly"] = await Api.NewKeyAsync(new { name = "Reports", role = "readOnly" }),
            ["maintainer"] = await Api.NewKeyAsync(new { name = "Repairs", role = "maintainer", sites = new[] { "depot" } }),
            ["driver"] = await Api.NewKeyAsync(new { name = "Phone", role = "driver", driver = "d1" }),
        };
        return (keys, await Api.AddChargerAsync(settings: new { site = "depot", @public = true }));
    }
}
