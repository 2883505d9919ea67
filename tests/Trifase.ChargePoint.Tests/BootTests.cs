namespace Trifase.ChargePoint.Tests;

public class BootTests
{
    [Fact]
    public async Task A_boot_comes_first_and_is_followed_by_every_status()
    {
        await using var bench = await StartAsync(DualDc);

        Assert.Equal(["BootNotification", "StatusNotification", "StatusNotification", "StatusNotification"], bench.Actions);
        Assert.Equal([0, 1, 2], bench.Sent("StatusNotification").Each<int>("connectorId"));
        bench.Sent("BootNotification")[0].ShouldHave(new { chargePointSerialNumber = "SERIAL", firmwareVersion = "1.0" });
    }

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task A_reconnection_is_no_boot(string protocol)
    {
        await using var bench = await StartAsync(protocol: protocol);

        await bench.GoOfflineAsync();
        await bench.GoOnlineAsync();

        Assert.Single(bench.Sent("BootNotification"));
    }

    [Fact]
    public async Task While_pending_it_can_be_configured_and_triggered_but_does_not_charge()
    {
        await using var bench = new Bench(Answering("Pending", interval: 100));
        await bench.UntilAsync(view => view.Link == LinkState.Pending);

        var changed = await bench.Server.CallAsync("ChangeConfiguration", new { key = "ConnectionTimeOut", value = "30" });
        var started = await bench.Server.CallAsync("RemoteStartTransaction", new { idTag = Card });
        await bench.Server.CallAsync("TriggerMessage", new { requestedMessage = "Heartbeat" });
        await Wait.Until(() => Assert.Equal(["BootNotification", "Heartbeat"], bench.Actions));
        bench.Server.Answers.Clear();
        var waited = await bench.WaitOnLinkAsync(() => bench.Sent("BootNotification").Count == 2, step: 5);

        Assert.Equal(("Accepted", "Rejected"), (changed.Text("status"), started.Text("status")));
        Assert.True(waited >= 100);
        await bench.SettleAsync();
        Assert.Equal(["Available"], bench.Statuses());
    }

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task A_rejected_charger_is_silent_for_the_interval_and_charges_nobody(string protocol)
    {
        await using var bench = new Bench(Answering("Rejected", interval: 100) with
        {
            Protocol = protocol,
            Options = options => options with { Settings = new Dictionary<string, string> { ["AllowOfflineTxForUnknownId"] = "true" } },
        });
        await bench.UntilAsync(view => view.Link == LinkState.Rejected);

        bench.Hardware.Plug(1, Vehicle.Car);
        bench.Station.Charger.Present(new(Card));
        var waited = await bench.WaitOnLinkAsync(() => bench.Server.Calls.Count == 2, step: 5);

        Assert.Equal(["BootNotification", "BootNotification"], bench.Actions);
        Assert.True(waited >= 100);
        Assert.False(bench.View[1].HasSession);
    }

    [Fact]
    public async Task A_rejected_charger_of_2_0_1_refuses_commands()
    {
        await using var bench = new Bench(Answering("Rejected", interval: 100) with { Protocol = Ocpp201 });
        await bench.UntilAsync(view => view.Link == LinkState.Rejected);

        (await bench.Server.CallAsync("ClearCache", new { })).ShouldHave(new { error = "SecurityError" });
    }

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task The_clock_follows_the_replies_to_boot_and_heartbeat(string protocol)
    {
        await using var bench = await StartAsync(Answering("Accepted", interval: 20, Noon.AddDays(-3)), protocol);
        var afterBoot = bench.Hardware.Now;

        bench.LinkTime.Skip(TimeSpan.FromSeconds(20));

        Assert.Equal(Noon.AddDays(-3), afterBoot);
        await Wait.Until(() => Assert.Equal(Noon, bench.Hardware.Now));
        Assert.Single(bench.Sent("Heartbeat"));
    }

    [Fact]
    public async Task A_clock_that_jumps_changes_neither_the_energy_nor_the_number_of_readings()
    {
        await using var bench = await StartAsync();
        await bench.ChargeAsync();

        await bench.PassAsync(15);
        bench.Hardware.ShiftClock(TimeSpan.FromHours(-3));
        await bench.PassAsync(15);
        await bench.UnplugAsync();

        Assert.Equal(30, bench.Sent("MeterValues").Count);
        bench.Sent("StopTransaction")[0].ShouldHave(new { meterStop = 1840, timestamp = At(-150) });
    }

    [Fact]
    public async Task The_wait_between_attempts_to_connect_doubles()
    {
        await using var bench = await StartAsync(protocol: Ocpp201);
        await bench.SetAsync("OCPPCommCtrlr.RetryBackOffWaitMinimum", 10);

        bench.Server.IsReachable = false;
        bench.Server.Drop();
        var since = 0.0;
        foreach (var (attempt, earliest) in new[] { (2, 10), (3, 30), (4, 70) })
        {
            since += await bench.WaitOnLinkAsync(() => bench.Server.Connections == attempt, step: 1);
            Assert.True(since >= earliest, $"Attempt {attempt} came after {since} s.");
        }
    }

    [Theory]
    [InlineData(Ocpp16, "Soft", "SoftReset")]
    [InlineData(Ocpp16, "Hard", "HardReset")]
    [InlineData(Ocpp201, "Immediate", "ImmediateReset")]
    public async Task A_reset_ends_the_session_and_boots_again(string protocol, string type, string reason)
    {
        await using var bench = await StartAsync(protocol: protocol);
        await bench.ChargeAsync();

        (await bench.Server.CallAsync("Reset", new { type })).ShouldHave(new { status = "Accepted" });
        await bench.UntilBootsAsync(2);

        Assert.Equal([reason], bench.StopReasons());
        Assert.Equal(0, bench.Hardware.Watts);
    }

    [Fact]
    public async Task A_reset_on_idle_waits_for_the_session()
    {
        await using var bench = await StartAsync(protocol: Ocpp201);
        await bench.ChargeAsync();

        Assert.Equal("Scheduled", await bench.StatusOfAsync("Reset", new { type = "OnIdle" }));
        await bench.PassAsync(10);
        Assert.Equal(3680, bench.Hardware.Watts);
        bench.Hardware.Unplug(1);
        await bench.UntilBootsAsync(2);

        Assert.Equal(["PowerUp", "ScheduledReset"], bench.Sent("BootNotification").Each<string>("reason"));
    }

    private static Setup Answering(string status, int interval, DateTimeOffset? time = null) => new()
    {
        Script = server => server.Answers["BootNotification"] = _ => new { status, interval, currentTime = time ?? Noon },
    };
}
