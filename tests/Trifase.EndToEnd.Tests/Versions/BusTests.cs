using System.Text.Json;

namespace Trifase.EndToEnd.Tests.Versions;

public class BusTests(SharedServer shared) : OperatorTests(shared)
{
    private const string Mac = "02A1B2C3D4E5", Vin = "WEB62803013100001";

    [Theory]
    [InlineData("02:a1:b2:c3:d4:e5")]
    [InlineData("VID:02A1B2C3D4E5")]
    [InlineData("2:a1:b2:c3:d4:e5")]
    [InlineData("vid:02-a1-b2-c3-d4-e5")]
    [InlineData("web62803013100001")]
    public async Task A_bus_is_known_in_any_notation_and_its_start_counts_once(string tag)
    {
        using var charger = await OpenAsync();

        var first = await charger.TryStartAsync(idTag: tag);

        (await charger.TryStartAsync(idTag: tag))
            .ShouldHave(new { transactionId = first["transactionId"], idTagInfo = new { status = "Accepted" } });
        await SessionsShouldBe(new { vehicle = "b1", flags = None });
    }

    [Fact]
    public async Task A_blocked_address_blocks_the_whole_bus_and_other_stations_know_no_vehicle()
    {
        using var charger = await OpenAsync();
        using var plain = await Api.AddChargerAsync("CP2");
        await Api.PutAsync("drivers/d1");
        await Api.PutAsync("vehicles/private", new { mac = "02-00-00-00-00-01", driver = "d1" });

        Assert.Equal("Invalid", await plain.VerdictAsync(Vin));
        Assert.Equal("Invalid", await charger.VerdictAsync("020000000001"));
        await Api.PutAsync($"tokens/{Vin}");
        await Api.PutAsync("tokens/02:A1:B2:C3:D4:E5", new { status = "blocked" });
        Assert.Equal(("Blocked", "Blocked"), (await charger.VerdictAsync(Mac), await charger.VerdictAsync(Vin)));
        (await Api.TryAsync("PUT", "vehicles/b2", new { mac = Mac })).ShouldBeProblem(HttpStatusCode.Conflict, "b1");
    }

    [Theory]
    [InlineData("bus", 40_000)]
    [InlineData(null, 38_000)]
    public async Task A_bus_pays_for_the_inlet_and_anybody_else_for_the_outlet(string? extension, int energyWh)
    {
        using var charger = await Api.AddChargerAsync(settings: new { extension });
        var transactionId = await charger.StartAsync();
        foreach (var (minute, inlet, outlet) in new[] { (0, 1000, 1000), (10, 41_000, 39_000) })
        {
            object[] sampledValue =
            [
                new { value = $"{inlet}", location = extension is null ? "Inlet" : null }, new { value = $"{outlet}", location = "Outlet" },
                new { value = "9000", measurand = "Energy.Reactive.Import.Register" },
            ];
            await charger.CallAsync(
                "MeterValues", new { connectorId = 1, transactionId, meterValue = new[] { new { timestamp = At(minute), sampledValue } } });
        }

        var sessions = await SessionsShouldBe(
            new
            {
                energyWh,
                flags = None,
                bus = extension is null ? null : new { efficiency = 0.95, outletEnergyWh = 38_000, outcome = Null }
            });
        (await ReadingsOf(sessions[0]))[0].ShouldHave(new { location = "Inlet" });
    }

    [Theory]
    [InlineData(97, "Charging", "EVDisconnected", "full", null)]
    [InlineData(88, "SuspendedEV", "EVDisconnected", "full", null)]
    [InlineData(40, "SuspendedEV", "Local", "cutShort", "vehicle")]
    [InlineData(88, "Charging", "EVDisconnected", "cutShort", "vehicle")]
    [InlineData(60, "Charging", "EmergencyStop", "cutShort", "charger")]
    [InlineData(60, "Faulted", "Local", "cutShort", "charger")]
    [InlineData(60, "SuspendedEVSE", "Remote", "cutShort", "operator")]
    public async Task A_session_says_whether_the_bus_left_full(
        int percent, string status, string reason, string outcome, string? cutShortBy)
    {
        using var charger = await OpenAsync();
        var transactionId = await charger.StartAsync(idTag: Mac);
        await charger.StatusAsync(status, At(5));
        var transactionData = new[] { new { timestamp = At(6), sampledValue = new[] { new { value = $"{percent}", measurand = "SoC" } } } };

        await charger.CallAsync("StopTransaction", new { transactionId, meterStop = 30_000, timestamp = At(6), reason, transactionData });

        await charger.StartAsync(minute: 30, meterStart: 30_000, idTag: Mac);
        await SessionsShouldBe(new { status = "active" }, new { bus = new { outcome, cutShortBy } });
        await Api.ListAsync("fleet")
            .ShouldBe(new { id = "b1", stateOfCharge = percent, battery = "unknown", lastSession = new { status = "active" } });
    }

    [Fact]
    public async Task The_two_messages_are_read_in_every_form_and_rejected_without_a_required_field()
    {
        using var charger = await OpenAsync();
        const string Vehicle = "\"vendorId\":\"V\",\"messageId\":\"VehicleStatusNotification\"",
        Own = "\"vendorId\":\"V\",\"messageId\":\"ChargerStatusNotification\"";
        var (time, tag) = ($"\"timestamp\":\"{In(0)}\"", $"\"idTag\":\"{Mac}\"");
        var asText = JsonSerializer.Serialize($"{{{time},\"batteryStatus\":false}}");
        (string Fields, string Status)[] cases =
        [
            ($"{Vehicle},{time},{tag},\"batteryStatus\":0", "Accepted"),
            ($"{Vehicle},\"data\":{{{time},{tag},\"BATTERYSTATUS\":\"false\",\"Connectorid\":\"1\"}}", "Accepted"),
            ($"\"ChargePointVendor\":\"V\",\"MessageID\":\"vehicleStatusNotification\",{tag},\"Data\":{asText}", "Accepted"),
            ($"{Vehicle},{time},{tag}", "Rejected"), ($"{Vehicle},{time},\"batteryStatus\":0", "Rejected"),
            ($"{Vehicle},{tag},\"batteryStatus\":0", "Rejected"), ($"{Vehicle},{time},{tag},\"batteryStatus\":2", "Rejected"),
            ($"{Vehicle},\"data\":\"{{broken\"", "Rejected"), ($"\"messageId\":\"ChargerStatusNotification\",{time}", "Rejected"),
            ($"{Own},{time}", "Accepted"), ($"{Own},{time},\"connectorId\":1", "Rejected"),
            ($"{Own},{time},\"mode\":\"Steam\"", "Rejected"),
            ($"{Own},{time},\"connectorId\":1,{tag},\"mode\":\"ac MODE 3\",\"maintenance\":true", "Accepted"),
            ("\"vendorId\":\"V\",\"messageId\":\"Other\"", "UnknownMessageId"), ("\"vendorId\":\"V\"", "UnknownMessageId"),
        ];

        foreach (var (fields, status) in cases)
            Assert.Equal((fields, status), (fields, (await charger.CallAsync("DataTransfer", $"{{{fields}}}")).Text("status")));

        (await Api.GetAsync("stations/CP1")).ShouldHave(new { inMaintenance = true, coupler = "acMode3" });
        await charger.StatusAsync("Available", connectorId: 1);
        await charger.StatusAsync("Available", connectorId: 2);
        (await charger.CallAsync("DataTransfer", $"{{{cases[0].Fields}}}")).ShouldHave(new { status = "Rejected" });
        await Api.PatchAsync("stations/CP1", new { extension = Null });
        (await charger.CallAsync("DataTransfer", $"{{{cases[1].Fields}}}")).ShouldHave(new { status = "UnknownVendorId" });
    }

    [Fact]
    public async Task A_battery_fault_is_one_event_and_an_older_report_does_not_clear_it()
    {
        using var charger = await OpenAsync();
        await charger.StartAsync(idTag: Mac);

        foreach (var (minute, batteryStatus) in new[] { (5, 1), (5, 1), (1, 0) })
        {
            await charger.CallAsync(
                "DataTransfer",
                new
                {
                    vendorId = "V",
                    messageId = "VehicleStatusNotification",
                    timestamp = At(minute),
                    idTag = Vin,
                    batteryStatus,
                    infoExtra = "Cell 7"
                });
        }

        await Api.ListAsync("events?type=vehicle.batteryError").ShouldBe(new { severity = "error", evse = 1 });
        await Api.ListAsync("fleet?battery=fault")
            .ShouldBe(new { batteryInfo = "Cell 7", lastSession = new { bus = new { batteryFault = true } } });
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task The_simulators_pantograph_sends_both_messages_and_counts_the_inlet()
    {
        await Api.PutAsync("stations/P1", new { security = "none", extension = "bus" });
        await Api.PutAsync("vehicles/b1", new { mac = Mac });

        var record = await Api.SimulateAsync(
            "--model", "pantograph", "--prefix", "P", "--token", Mac, "--sessions", "2", "--speed", "2000");

        var sessions = await SessionsShouldBe(new { flags = None, bus = new { efficiency = 0.95 } }, new { flags = None, vehicle = "b1" });
        Assert.Equal((double)record["energyWh"]!, sessions.Each<double>("energyWh").Sum());
        Assert.Equal(3, (await Api.ListAsync("events?type=station.busStatus")).Count);
        await Api.ListAsync("fleet").ShouldBe(new { battery = "good" });
    }

    private async Task<Charger> OpenAsync()
    {
        await Api.PutAsync("vehicles/b1", new { vin = Vin, mac = "02:a1:b2:c3:d4:e5" });
        return await Api.AddChargerAsync(settings: new { extension = "bus" });
    }
}
