namespace Trifase.EndToEnd.Tests.Versions;

public class OlderJsonTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData("ocpp1.2")]
    [InlineData("ocpp1.5")]
    public async Task A_boot_is_answered_in_the_versions_words_which_have_no_pending(string protocol)
    {
        await Api.PutAsync("stations/CP1", new { security = "none", registration = "pending" });
        using var charger = await Charger.ConnectAsync(Api.StationUrl("CP1"), protocol);

        var boot = await charger.CallAsync("BootNotification", new { chargePointVendor = "Tests", chargePointModel = "Old" });

        Assert.Equal(["currentTime", "heartbeatInterval", "status"], boot.AsObject().Select(field => field.Key).Order());
        boot.ShouldHave(new { status = "Rejected" });
    }

    [Fact]
    public async Task Readings_units_and_statuses_of_1_5_are_lifted()
    {
        using var charger = await ConnectAsync();
        await charger.StatusAsync("Occupied");
        var transactionId = await charger.StartAsync();
        object Reading(int minute, object sample) => new { timestamp = At(minute), values = new[] { sample } };

        var current = Reading(10, new { value = "16", measurand = "Current.Import", unit = "Amp" });
        var flat = new { timestamp = At(15), value = 2, unit = "kWh" };
        await charger.CallAsync("MeterValues", new { connectorId = 1, transactionId, values = new[] { current, flat } });
        var transactionData = new[] { new { values = new[] { Reading(20, new { value = "2.5", unit = "kWh" }) } } };
        await charger.CallAsync("StopTransaction", new { transactionId, timestamp = At(60), meterStop = 8000, transactionData });

        var sessions = await SessionsShouldBe(new { energyWh = 7000 });
        (await ReadingsOf(sessions[0])).ShouldHave(
            new[] { new { value = 16, unit = "A" }, new { value = 2000, unit = "Wh" }, new { value = 2500, unit = "Wh" } });
        (await Api.GetAsync("stations/CP1")).ShouldHave(new { connectors = new[] { new { status = "occupied" } } });
    }

    [Fact]
    public async Task A_local_list_reaches_1_5_under_its_own_name_and_a_trigger_is_not_sent()
    {
        using var charger = await ConnectAsync();
        charger.Answer = (action, _) => action == "GetLocalListVersion" ? new { listVersion = 0 } : new { status = "Accepted" };

        await Api.PatchAsync("stations/CP1", new { localList = true });

        (await charger.CalledAsync("SendLocalList")).ShouldHave(new { localAuthorisationList = new[] { new { idTag = Card } } });
        (await Api.PostAsync("stations/CP1/commands/trigger", new { message = "heartbeat" })).ShouldHave(new { status = "notSupported" });
        Assert.Empty(charger.CallsOf("TriggerMessage"));
    }

    [Fact]
    public async Task A_station_without_profiles_counts_at_its_full_current()
    {
        using var park = await CarPark.OpenAsync(Api);
        using var older = await Charger.ConnectAsync(Api.StationUrl("CP1"), "ocpp1.5");
        await older.BootAsync();
        await Api.UntilListAsync("events?type=outlet.limitRefused", new { station = "CP1" });

        await park[1].PlugInAsync();

        await park.ShouldDrawAsync(0, 8);
        Assert.Empty(older.CallsOf("SetChargingProfile"));
    }

    private async Task<Charger> ConnectAsync()
    {
        await Api.AddOpenStationsAsync("CP1");
        return await Charger.ConnectAsync(Api.StationUrl("CP1"), "ocpp1.5");
    }
}
