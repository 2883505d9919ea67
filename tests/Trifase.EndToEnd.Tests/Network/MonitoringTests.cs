namespace Trifase.EndToEnd.Tests.Network;

public class MonitoringTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task Silence_and_its_end_are_events_and_count_against_uptime()
    {
        await Api.PutAsync("stations/IDLE", new { security = "none", heartbeatSeconds = 2 });
        await Api.PutAsync("templates/slow", new { settings = new[] { new { key = "HeartbeatInterval", value = "3600" } } });
        using var idle = await new KeepingCharger(Api, "IDLE") { Settings = { ["HeartbeatInterval"] = "2" } }.ConnectAsync();
        await Api.UntilListAsync("events?type=configuration.applied", new { station = "IDLE" });
        await Api.PatchAsync("settings", new { silentSeconds = 5 });
        await Api.AddOpenStationsAsync("CP1");
        using var charger = await new KeepingCharger(Api).ConnectAsync();
        await charger.Link.StatusAsync("Available");

        await charger.LeaveAsync();
        await Api.UntilListAsync("events?type=station.silent", new { station = "CP1", severity = "error" });
        await Api.UntilListAsync("health?troubled=true", new { station = "CP1" });
        await charger.ConnectAsync();

        await Api.UntilListAsync("events?type=station.heard", new { station = "CP1" });
        var health = (await Api.GetAsync("stations/CP1/health")).ShouldHave(new { silentSince = Null });
        Assert.InRange((int)health["evses"]![0]!["silentSeconds"]!, 2, 120);
    }

    [Fact]
    public async Task Uptime_leaves_out_faults_of_the_evse_and_of_the_station_and_time_out_of_service()
    {
        using var charger = await Api.AddChargerAsync();
        (int Minute, int Evse, string Status)[] history =
        [
            (0, 1, "Available"), (30, 1, "Faulted"), (40, 1, "Unavailable"), (45, 1, "Charging"), (70, 2, "Available"), (80, 0, "Faulted"),
            (90, 0, "Available"),
        ];
        foreach (var (minute, evse, status) in history)
            await charger.StatusAsync(status, At(minute), evse);

        var health = await Api.GetAsync($"stations/CP1/health?from={At(10)}&until={At(110)}");

        health["evses"].ShouldHave(new[]
        {
            new { uptime = 0.75, observedSeconds = 6000, faultedSeconds = 1200, unavailableSeconds = 300 },
            new { uptime = 0.75, observedSeconds = 2400, faultedSeconds = 600, unavailableSeconds = 0 },
        });
    }

    [Fact]
    public async Task The_server_notices_a_start_out_of_service_a_wrong_clock_missing_readings_and_a_flapping_link()
    {
        await Api.PatchAsync("settings", new { readingSeconds = 1 });
        await Api.AddOpenStationsAsync("CP1");
        using var charger = new KeepingCharger(Api);
        for (var connections = 0; connections < 7; connections++)
            await charger.ConnectAsync();

        await charger.Link.StatusAsync("Unavailable");
        await charger.Link.StartNowAsync();
        await charger.Link.StatusAsync("Available", In(180), connectorId: 2);
        await charger.Link.StatusAsync("Preparing", In(180), connectorId: 2);

        await Api.UntilListAsync(
            "events?open=true", new { type = "session.noReadings" }, new { message = "Its clock is 180 min ahead" },
            new { type = "session.outOfService" }, new { type = "station.flapping" });
    }

    [Fact]
    public async Task An_event_has_the_operators_severity_and_remedy_and_the_sites_camera_and_can_be_handled()
    {
        await Api.PutAsync("sites/yard", new { camera = "https://camera.example.test/?at={time}" });
        await Api.PutAsync("event-definitions/all", new { type = "connector.faulted", severity = "warning" });
        await Api.PutAsync("event-definitions/e7", new { vendor = "tests", code = "e7", severity = "error", remedy = "Close the flap." });
        await Api.PutAsync("event-definitions/foreign", new { vendor = "Another", code = "E8", remedy = "Not this." });
        using var charger = await Api.AddChargerAsync(settings: new { site = "yard" });
        await charger.FaultAsync("OtherError", "E7");
        await charger.FaultAsync("GroundFailure", "E8");
        await charger.CallAsync("SecurityEventNotification", new { type = "TamperDetectionActivated", timestamp = At(0) });

        var open = await Api.ListAsync("events?open=true").ShouldBe(
            new { severity = "warning", code = "GroundFailure" }, new { severity = "error", remedy = "Close the flap." },
            new { severity = "error", camera = $"https://camera.example.test/?at={At(0)}" });
        Assert.Contains("electrician", open[0].Text("remedy"));
        Assert.Contains("cabinet was opened", open[2].Text("remedy"));

        await Api.PatchAsync($"events/{open[1].Text("id")}", new { assignee = "Night shift", acknowledged = true });
        var other = await Api.NewKeyAsync(new { name = "Other", role = "operator" });
        await other.PatchAsync($"events/{open[1].Text("id")}", new { note = "Ñandú (camio\u0301n) 🚌 [a-z]\\" });
        await Api.ListAsync("events?search=Ñandú e7 cp1&assignee=Night shift").ShouldBe(new { acknowledgedBy = "First key" });
        foreach (var spelling in new[] { "ñandú", "NANDU", "(CAMIÓN)", "camio\u0301n", "🚌", "[a-z]\\" })
            await Api.ListAsync($"events?search={Uri.EscapeDataString(spelling)}").ShouldBe(new { assignee = "Night shift" });
        foreach (var stranger in new[] { "%", ".*", "(?i", "ñandús", "🚍" })
            await Api.ListAsync($"events?search={Uri.EscapeDataString(stranger)}").ShouldBe();
        (await Api.PostAsync("events/acknowledge", new { site = "yard" })).ShouldHave(new { count = 2 });
        (await Api.GetAsync("overview")).ShouldHave(new { openEvents = 0 });
        (await (await Server.NewOperatorAsync()).TryAsync("PATCH", $"events/{open[0].Text("id")}", "{}"))
            .ShouldBeProblem(HttpStatusCode.NotFound);
        (await Api.TryAsync("PUT", "sites/yard", new { camera = "javascript:alert(1)" }))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "camera");
    }

    [Fact]
    public async Task Old_events_and_fine_readings_age_out_and_sessions_and_signed_readings_stay()
    {
        var longAgo = DateTime.UtcNow.Date.AddDays(-30);
        string Then(int minute) => longAgo.AddMinutes(minute).ToString("O");
        using var charger = await Api.AddChargerAsync();
        await charger.CallAsync("SecurityEventNotification", new { type = "Old", timestamp = Then(0) });
        await charger.CallAsync("SecurityEventNotification", new { type = "New", timestamp = At(0) });
        await charger.StatusAsync("Faulted", Then(0));
        await charger.StatusAsync("Available", Then(1));
        var start = await charger.CallAsync("StartTransaction", new { connectorId = 1, idTag = Card, meterStart = 0, timestamp = Then(0) });
        var transactionData = Enumerable.Range(1, 40).Select(minute => new
        {
            timestamp = Then(minute),
            sampledValue = new[] { new { value = $"{minute}", format = minute == 7 ? "SignedData" : "Raw" } },
        });
        await charger.CallAsync(
            "StopTransaction", new { transactionId = (int)start["transactionId"]!, meterStop = 40, timestamp = Then(40), transactionData });
        var recent = await charger.StartAsync();
        await charger.MeterAsync(recent, 1, 1001);
        await charger.MeterAsync(recent, 1.01, 1002);
        await charger.MeterAsync(recent, 1.02, 1003);
        await charger.StopAsync(recent);

        await Api.PatchAsync("settings", new { eventDays = 7, readingDays = 7 });

        var sessions = await SessionsShouldBe(new { energyWh = 7000 }, new { energyWh = 40 });
        await Wait.Until(async () =>
            Assert.Equal([1, 7, 15, 30, 40], (await ReadingsOf(sessions[1])).Each<DateTime>("at").Select(at => at.Minute)));
        Assert.Equal(3, (await ReadingsOf(sessions[0])).Count);
        await Api.ListAsync("events?type=station.security").ShouldBe(new { code = "New" });
        await Api.ListAsync("stations/CP1/statuses").ShouldBe(new { status = "available" });
    }
}
