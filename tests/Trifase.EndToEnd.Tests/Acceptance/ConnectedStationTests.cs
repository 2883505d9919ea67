using System.Text;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Acceptance;

public class ConnectedStationTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    [Trait("Databases", "One")]
    public async Task The_tests_sessions_are_in_no_record_and_the_station_gets_its_list_back()
    {
        await Api.PutAsync("stations/SIM1", new { security = "none", localList = true });
        using var simulator = Api.KeepSimulating();
        await Api.UntilAsync("stations/SIM1/local-list", new { status = "current" });

        var run = await Api.PostAsync(
            "stations/SIM1/acceptance-runs", new { unattended = true, only = new[] { "11", "unlock", "diagnostics" } });

        var passed = new { verdict = "passed" };
        await Api.UntilAsync(
            $"acceptance-runs/{run.Text("id")}",
            new
            {
                status = "incomplete",
                model = "Simulated AC",
                results = new { problem = Null, tests = new[] { passed }, extras = new[] { passed, passed } }
            });
        await SessionsShouldBe();
        await Wait.Until(async () =>
            Assert.NotEqual(0, (int)(await Api.PostAsync("stations/SIM1/ocpp/GetLocalListVersion", "{}"))["listVersion"]!));
    }

    [Fact]
    public async Task A_drivers_messages_during_a_run_are_stored_as_ever_and_are_in_no_report()
    {
        using var before = await Api.AddChargerAsync();
        var path = $"acceptance-runs/{(await Api.PostAsync("stations/CP1/acceptance-runs", new { only = new[] { "25" } })).Text("id")}";
        using var charger = await ReturnAsync(before);
        var asked = (await Api.UntilAsync(path, new { instruction = new { deed = "plugIn" } }))["instruction"]!;
        (await Api.TryAsync("POST", $"{path}/answer", new { instruction = 99 })).ShouldBeProblem(HttpStatusCode.Conflict, "no longer");
        await Api.PostAsync($"{path}/answer", new { instruction = (int)asked["number"]!, done = false });
        await Api.UntilAsync(path, new { status = "incomplete", skipped = 1 });

        using var between = await ReturnAsync(charger);
        await Api.PostAsync($"{path}/resume", new { only = new[] { "23" }, patience = 5 });
        using var again = await ReturnAsync(between);
        await again.CalledAsync("TriggerMessage");
        await again.StopAsync(await again.StartAsync(), idTag: Card);

        await SessionsShouldBe(new { token = Card, status = "ended" });
        (await Api.TryAsync("POST", "stations/CP1/commands/reset")).ShouldBeProblem(HttpStatusCode.Conflict, "under acceptance test");
        (await Api.TryAsync("POST", "stations/CP1/acceptance-runs")).ShouldBeProblem(HttpStatusCode.Conflict, "under test already");
        (await Api.TryAsync("DELETE", path)).ShouldBeProblem(HttpStatusCode.Conflict, "Stop it first");
        await ReportAsync(again);
        await Api.UntilAsync(path, new { status = "incomplete", passed = 1 });
        var report = Encoding.UTF8.GetString(await Api.DownloadAsync($"{path}/report"));
        Assert.Contains("[StartTransaction", report);
        Assert.DoesNotContain(Card, report);

        (await (await Server.NewOperatorAsync()).TryAsync("GET", path)).ShouldBeProblem(HttpStatusCode.NotFound);
        (await (await Api.NewKeyAsync(new { name = "r", role = "readOnly" })).TryAsync("POST", $"{path}/resume"))
            .ShouldBeProblem(HttpStatusCode.Forbidden);
        (await Api.TryAsync("GET", $"{path}/certificate")).ShouldBeProblem(HttpStatusCode.Conflict, "full pass");
        await Api.DeleteAsync(path);
        await Api.ListAsync("acceptance-runs").ShouldBe();
    }

    [Fact]
    public async Task What_a_crash_has_left_changed_is_put_back_unasked_and_a_full_pass_is_certified()
    {
        using var before = await Api.AddChargerAsync();
        var id = (await Api.PostAsync("stations/CP1/acceptance-runs", new { only = new[] { "23" } })).Text("id");
        await Api.PostAsync($"acceptance-runs/{id}/stop");
        var run = (await Api.UntilAsync($"acceptance-runs/{id}", new { status = "incomplete" }))["results"]!.DeepClone();
        run["toRestore"] = JsonNode.Parse("""[{"action":"ChangeAvailability","payload":{"connectorId":1,"type":"Operative"}}]""");
        using var idle = await ReturnAsync(before);

        await Server.ExecuteAsync($"""
            UPDATE acceptance_documents SET json = '{AcceptCommandTests.AllButOne(run, "1.0").ToJsonString()}' WHERE run_key = {id};
            UPDATE acceptance_runs SET restore_at = 1 WHERE "key" = {id}
            """);

        (await Api.TryAsync("DELETE", "stations/CP1")).ShouldBeProblem(HttpStatusCode.Conflict, "not back yet");
        using var restored = await ReturnAsync(idle);
        (await restored.CalledAsync("ChangeAvailability")).ShouldHave(new { type = "Operative" });
        using var between = await ReturnAsync(restored);
        await Api.PostAsync($"acceptance-runs/{id}/resume", new { only = new[] { "23" }, patience = 5 });
        using var tested = await ReturnAsync(between);
        await tested.CalledAsync("TriggerMessage");
        await ReportAsync(tested);
        await Api.UntilAsync($"acceptance-runs/{id}", new { status = "passed", hasCertificate = true });

        using var folder = new TemporaryFolder();
        await File.WriteAllBytesAsync(folder.Combine("jws"), await Api.DownloadAsync($"acceptance-runs/{id}/certificate"));
        await File.WriteAllBytesAsync(folder.Combine("json"), await Api.DownloadAsync($"acceptance-runs/{id}/report"));
        Assert.Contains(
            Api.OperatorId, await Machine.SucceedAsync(
                Server.Program, "certificate", "verify", folder.Combine("jws"), "--results", folder.Combine("json")));
    }

    [Fact]
    public async Task A_station_that_is_in_use_shares_a_supply_or_speaks_another_version_is_not_tested()
    {
        using var busy = await Api.AddChargerAsync("BUSY");
        await busy.StartAsync();
        using var newer = await Api.AddChargerAsync("NEWER", V201);
        using var sharing = await Api.AddChargerAsync();
        await Api.PutAsync("sites/park", CarPark.Document(outlets: 1));
        await Api.AddOpenStationsAsync("AWAY");

        foreach (var (station,
            reason) in new[] { ("BUSY", "session is running"), ("NEWER", "OCPP 1.6"), ("CP1", "outlets"), ("AWAY", "offline") })
            (await Api.TryAsync("POST", $"stations/{station}/acceptance-runs")).ShouldBeProblem(HttpStatusCode.Conflict, reason);
        (await Api.TryAsync("POST", "stations/CP1/acceptance-runs", new { only = new[] { "26" } }))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "no test '26'");
        await Api.PutAsync("firmware/other?version=2.0&vendor=Another", "image");
        (await Api.TryAsync("POST", "stations/CP1/acceptance-runs", new { firmware = "other" }))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "another vendor");
        await Api.ListAsync("acceptance-runs").ShouldBe();
    }

    /// <summary>After a moment, so as not to overtake the answer to the trigger.</summary>
    private static async Task ReportAsync(Charger charger)
    {
        await Task.Delay(TimeSpan.FromSeconds(0.5));
        await charger.StatusAsync("Available", Charger.In(0));
        await charger.Closed.WaitAsync(Wait.Deadline);
    }

    /// <summary>Once the server has closed its connection.</summary>
    private async Task<Charger> ReturnAsync(Charger old)
    {
        await old.Closed.WaitAsync(Wait.Deadline);
        var charger = await Charger.ConnectAsync(Api.StationUrl("CP1"), V16);
        charger.Answer = (action, _) => action == "GetConfiguration" ? new { } : new { status = "Accepted" };
        await charger.BootAsync();
        await charger.StatusAsync("Available", Charger.In(0));
        return charger;
    }
}
