namespace Trifase.EndToEnd.Tests.Network;

public class RestartTests
{
    [Fact]
    public async Task All_that_waits_goes_on_after_a_crash()
    {
        using var mailbox = new Mailbox { IsImpostor = true };
        await using var server = await Server.StartAsync(mailbox.ArgumentsFor);
        var api = server.Admin;
        await api.PutAsync($"tokens/{Card}");
        await api.PutAsync("stations/AWAY", new { security = "none", localList = true, reservable = true });
        await api.AddOpenStationsAsync("BUSY");
        await api.PutAsync("firmware/new?version=2.0", "image");
        await api.PutAsync("rules/mail", new { type = "connector.faulted", emails = new[] { "desk@example.test" } });
        using KeepingCharger away = new(api, "AWAY") { Settings = { ["Interval"] = "1" } },
            busy = await new KeepingCharger(api, "BUSY").ConnectAsync();
        using var mute = await api.AddChargerAsync("MUTE");
        mute.Answer = (_, _) => null;
        async Task<string> MakeAsync(string route, object body) => $"jobs/{(await api.PostAsync(route, body)).Text("id")}";

        await api.PutAsync(
            "templates/base", new { stations = new[] { "AWAY" }, settings = new[] { new { key = "Interval", value = "2" } } });
        var booked = await api.PostAsync("reservations", new { station = "AWAY", token = Card, from = In(10), until = In(40) });
        var waiting = await MakeAsync("jobs", new { command = "clear-cache", stations = new[] { "AWAY" } });
        var rollout = await MakeAsync("rollouts", new { firmware = "new", stations = new[] { "BUSY" } });
        var logs = await MakeAsync("log-requests", new { stations = new[] { "BUSY" } });
        var (image, folder) = (await busy.Link.CalledAsync("UpdateFirmware"), await busy.Link.CalledAsync("GetDiagnostics"));
        await api.UntilListAsync("stations/BUSY/jobs", new { status = "running" }, new { status = "running" });
        var inDoubt = await MakeAsync("jobs", new { command = "reset", stations = new[] { "MUTE" } });
        await mute.CalledAsync("Reset");
        await api.PutAsync("rules/reset", new { type = "connector.faulted", afterSeconds = 3, command = "reset" });
        await busy.Link.FaultAsync();
        await busy.LeaveAsync();
        await Wait.Until(async () => Assert.Contains("certificate", (await api.ListAsync("deliveries")).Single().Text("error")));
        Assert.False(mailbox.HasSeenPassword);

        await server.RestartAsync([.. mailbox.ArgumentsFor(server), "--command-timeout", "2s"]);
        mailbox.IsImpostor = false;

        Assert.Equal("image", await Api.Http.GetStringAsync(image.Text("location")));
        (await Api.Http.PutAsync(folder.Text("location"), new StringContent("log"))).EnsureSuccessStatusCode();
        await busy.ConnectAsync("2.0");
        await (await away.ConnectAsync()).ShouldHoldAsync(Card);
        await api.UntilAsync($"reservations/{booked.Text("id")}", new { status = "confirmed" });
        foreach (var job in new[] { waiting, rollout, logs })
            await api.UntilAsync(job, new { status = "done", steps = new { succeeded = 1 } });
        await api.UntilListAsync($"{inDoubt}/steps", new { status = "failed", attempts = 1 });
        await busy.Link.CalledAsync("Reset");
        await Wait.Until(() => Assert.Equal(("2", 1), (away.Settings["Interval"], mailbox.Of("desk@example.test").Count)));

        await ProbesTellAStationThatAnswersNothingAsync(api);
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task The_servers_own_stop_is_not_mailed_as_a_stations_loss()
    {
        using var mailbox = new Mailbox(beginsWithTls: true);
        await using var server = await Server.StartAsync(mailbox.ArgumentsFor);
        var api = server.Admin;
        await api.PutAsync("rules/lost", new { type = "station.disconnected", emails = new[] { "desk@example.test" } });
        await api.AddOpenStationsAsync("CP1");
        using var charger = await new KeepingCharger(api).ConnectAsync();

        await server.TerminateAsync();
        await server.RestartAsync(mailbox.ArgumentsFor(server));
        await api.UntilListAsync("rule-runs", new { outcome = "waiting" });
        await charger.ConnectAsync();

        await api.UntilListAsync("rule-runs", new { outcome = "resolved" });
        await charger.LeaveAsync();
        await api.UntilListAsync("rule-runs", new { outcome = "mailed" }, new { outcome = "resolved" });
        await Wait.Until(() => Assert.Single(mailbox.Of("desk@example.test")));
    }

    /// <summary>It is here for this server's short wait for an answer.</summary>
    private static async Task ProbesTellAStationThatAnswersNothingAsync(Api api)
    {
        using var charger = await api.AddChargerAsync("MUTE");
        charger.Answer = (_, _) => null;

        await api.PatchAsync("settings", new { probeSeconds = 1 });
        await api.UntilListAsync("events?type=station.unreachable&station=MUTE", new { severity = "error" });
        charger.Answer = (_, _) => "NotImplemented";

        await api.UntilListAsync("events?type=station.reachable&station=MUTE", new { severity = "info" });
        Assert.All(charger.Received, call => Assert.Equal("GetConfiguration", call.Action));
    }
}
