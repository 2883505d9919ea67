namespace Trifase.EndToEnd.Tests.Network;

[Trait("Databases", "One")]
public class SimulatedNetworkTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData(V16)]
    [InlineData(V201)]
    public async Task Simulated_chargers_take_lists_templates_reservations_firmware_and_send_logs_by_http_and_ftp(string protocol)
    {
        string[] stations = ["SIM1", "SIM2"];
        await Api.PutAsync("stations/SIM1", new { security = "none", localList = true, reservable = true });
        await Api.PutAsync("stations/SIM2", new { security = "none", quirks = new { fileScheme = "ftp" } });
        await Api.PutAsync("templates/base", new { settings = new[] { new { key = "MeterValueSampleInterval", value = "17" } } });
        await Api.PutAsync("firmware/new?version=2.1", "version 2.1\n");
        var logs = (await Api.PostAsync("log-requests", new { stations })).Text("id");

        using var simulator = Api.KeepSimulating("--protocol", protocol, "--stations", "2");

        await Api.UntilAsync("stations/SIM1/local-list", new { status = "current", entries = 1, capacity = 10_000, worksOffline = true });
        await Api.UntilListAsync("events?type=configuration.applied&station=SIM1", new { severity = "info" });
        await Api.ListAsync("drift").ShouldBe();
        await Api.UntilAsync($"jobs/{logs}", new { status = "done", steps = new { succeeded = 2 } });
        foreach (var station in stations)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(Server.Url, $"/api/v1/stations/{station}/logs/{logs}"));
            request.Headers.Authorization = new("Bearer", Api.Key);
            Assert.Contains("MeterValueSampleInterval", await (await Api.Http.SendAsync(request)).Content.ReadAsStringAsync());
        }

        var booked = await Api.PostAsync("reservations", new { station = "SIM1", token = Card, from = In(1), until = In(30) });
        await Api.UntilAsync("stations/SIM1", new { connectors = new[] { new { status = "reserved" } } });
        await Api.PostAsync("stations/SIM1/commands/start", new { token = Card, evse = 1 });
        await Api.UntilAsync($"reservations/{booked.Text("id")}", new { status = "inUse" });

        var rollout = $"jobs/{(await Api.PostAsync("rollouts", new { firmware = "new", stations })).Text("id")}";
        await Api.UntilListAsync(
            $"{rollout}/steps", new { status = "waiting", detail = "A session is running." }, new { status = "succeeded" });
        await Api.PostAsync("stations/SIM1/commands/stop", new { evse = 1 });
        await Api.UntilAsync(rollout, new { status = "done", steps = new { succeeded = 2 } });
        await Api.UntilAsync($"reservations/{booked.Text("id")}", new { status = "completed" });
        await Api.ListAsync("events?open=true").ShouldBe();
    }
}
