namespace Trifase.EndToEnd.Tests;

public class StationTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task The_inventory_joins_what_the_operator_set_and_what_the_station_reports()
    {
        var position = new { latitude = -34.9, longitude = -56.16 };
        using var charger = await Api.AddChargerAsync(
            settings: new { position, @public = true, language = "es-UY", contact = "Gate house" });
        await Api.PutAsync("stations/CP1/evses/1/connectors/1", new { type = "ccs2", mode = "mode4", volts = 800, amps = 200 });

        await charger.CallAsync(
            "BootNotification", new { chargePointVendor = "", chargePointModel = 7, chargeBoxSerialNumber = "S1", iccid = "8959" });
        await charger.StatusAsync("Available", connectorId: 0);
        await charger.StatusAsync("Dancing", connectorId: 2);
        await charger.CallAsync(
            "StatusNotification", new { connectorId = 1, status = "faulted", errorCode = "ShutterJammed", vendorErrorCode = 17 });

        (await Api.GetAsync("stations/CP1")).ShouldHave(new
        {
            online = true,
            vendor = Null,
            model = "7",
            serial = "S1",
            iccid = "8959",
            position,
            @public = true,
            language = "es-UY",
            status = "available",
            connectors = new object[]
            {
                new
                {
                    evse = 1,
                    connector = 1,
                    status = "faulted",
                    errorCode = "ShutterJammed",
                    type = "ccs2",
                    mode = "mode4",
                    volts = 800,
                },
                new { evse = 2, connector = 1, status = "unknown" },
            },
        });
        await Api.ListAsync("events?severity=error")
            .ShouldBe(new { type = "connector.faulted", message = "EVSE 1 is faulted: ShutterJammed, 17" });
        await Api.ListAsync("stations?status=faulted").ShouldBe(new { id = "CP1" });
    }

    [Fact]
    public async Task A_repeated_status_is_no_new_entry_in_the_history()
    {
        using var charger = await Api.AddChargerAsync();

        foreach (var (minute, status) in ((string[])["Available", "Available", "Charging", "Available"]).Index())
            await charger.StatusAsync(status, At(minute));

        await Api.ListAsync("stations/CP1/statuses", limit: 1).ShouldBe(new { at = At(3) }, new { at = At(2) }, new { at = At(0) });
    }

    [Theory]
    [InlineData(V16)]
    [InlineData(V201)]
    public async Task A_pending_station_can_be_configured_but_cannot_charge(string protocol)
    {
        using var charger = await Api.AddChargerAsync(protocol: protocol, settings: new { registration = "pending" });

        (await charger.BootAsync()).ShouldHave(new { status = "Pending", interval = 30 });
        Assert.Equal("SecurityError", (string?)(await charger.ExchangeAsync("Heartbeat", "{}"))[2]);
        (await Api.TryAsync("POST", "stations/CP1/commands/start", new { token = Card }))
            .ShouldBeProblem(HttpStatusCode.Conflict, "pending");
        await Api.PostAsync("stations/CP1/commands/trigger", new { message = "heartbeat" });
        await charger.HeartbeatAsync();

        await Api.PatchAsync("stations/CP1", new { registration = "accepted", heartbeatSeconds = 90 });
        (await charger.BootAsync()).ShouldHave(new { status = "Accepted", interval = 90 });
    }

    [Fact]
    public async Task A_rejection_takes_effect_at_the_next_boot_so_that_no_running_session_is_lost()
    {
        using var charger = await Api.AddChargerAsync();
        var id = await charger.StartAsync();

        await Api.PatchAsync("stations/CP1", new { registration = "rejected" });
        await charger.StopAsync(id);

        (await charger.BootAsync()).ShouldHave(new { status = "Rejected" });
        Assert.Equal("SecurityError", (string?)(await charger.ExchangeAsync("Authorize", new { idTag = Card }))[2]);
        (await Api.TryAsync("POST", "stations/CP1/commands/reset")).ShouldBeProblem(HttpStatusCode.Conflict, "rejected");
        await SessionsShouldBe(new { energyWh = 7000 });
    }

    [Fact]
    public async Task A_deleted_station_is_shut_out_and_its_sessions_stay()
    {
        using var charger = await Api.AddChargerAsync();
        var id = await charger.StartAsync();

        await Api.DeleteAsync("stations/CP1");

        await charger.Closed.WaitAsync(Wait.Deadline);
        Assert.Equal(HttpStatusCode.NotFound, await KnockAsync(Api.StationUrl("CP1")));
        await Api.ListAsync("stations").ShouldBe();
        using var back = await Api.AddChargerAsync();
        await back.StopAsync(id);
        await Api.ListAsync("sessions?station=CP1").ShouldBe(new { energyWh = 7000, flags = None });
    }
}
