namespace Trifase.ChargePoint.Tests;

public class RemoteControlTests
{
    [Fact]
    public async Task A_remote_start_picks_the_evse_with_a_vehicle_and_a_remote_stop_needs_its_number()
    {
        await using var bench = await StartAsync(DualDc);
        await bench.PlugAsync(evse: 2);

        Assert.Equal("Accepted", await bench.StatusOfAsync("RemoteStartTransaction", new { idTag = Card }));
        Assert.Equal("Rejected", await bench.StatusOfAsync("RemoteStartTransaction", new { idTag = "OTHER", connectorId = 2 }));
        Assert.Equal("Rejected", await bench.StatusOfAsync("RemoteStopTransaction", new { transactionId = 2 }));
        Assert.Equal("Accepted", await bench.StatusOfAsync("RemoteStopTransaction", new { transactionId = 1 }));

        Assert.Equal([2], bench.Sent("StartTransaction").Each<int>("connectorId"));
        Assert.Equal(["Remote"], bench.StopReasons());
        Assert.Empty(bench.Sent("Authorize"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(-1)]
    public async Task A_remote_start_on_no_real_connector_is_rejected(int connectorId)
    {
        await using var bench = await StartAsync();

        Assert.Equal("Rejected", await bench.StatusOfAsync("RemoteStartTransaction", new { idTag = Card, connectorId }));
    }

    [Fact]
    public async Task A_remote_start_can_be_set_to_have_its_token_checked()
    {
        await using var bench = await StartAsync();
        await bench.SetAsync("AuthorizeRemoteTxRequests", true);
        bench.Server.Tokens[Card] = ("Blocked", null);
        await bench.PlugAsync();

        Assert.Equal("Accepted", await bench.StatusOfAsync("RemoteStartTransaction", new { idTag = Card }));

        Assert.Single(bench.Sent("Authorize"));
        Assert.Empty(bench.Sent("StartTransaction"));
    }

    [Fact]
    public async Task A_remote_start_in_2_0_1_is_named_in_its_transaction()
    {
        await using var bench = await StartAsync(protocol: Ocpp201);
        var idToken = new { idToken = "APP-USER", type = "Central" };

        Assert.Equal("Accepted", await bench.StatusOfAsync("RequestStartTransaction", new { idToken, remoteStartId = 42 }));
        await bench.PlugAsync();
        var started = bench.Sent("TransactionEvent")[0];
        var named = new { transactionId = started!["transactionInfo"].Text("transactionId") };

        started.ShouldHave(new { triggerReason = "RemoteStart", idToken, transactionInfo = new { remoteStartId = 42 } });
        (await bench.CommandAsync("GetTransactionStatus", named)).ShouldHave(new { ongoingIndicator = true, messagesInQueue = false });
        Assert.Equal("OngoingAuthorizedTransaction", await bench.StatusOfAsync("UnlockConnector", new { evseId = 1, connectorId = 1 }));
        Assert.Equal("Accepted", await bench.StatusOfAsync("RequestStopTransaction", named));
        Assert.Equal("Rejected", await bench.StatusOfAsync("RequestStopTransaction", named));
        Assert.Equal(["Remote"], bench.StopReasons());
    }

    [Fact]
    public async Task Unlocking_ends_the_session_where_there_is_a_lock()
    {
        await using var socket = await StartAsync();
        await using var fixedCable = await StartAsync(DualDc);
        await socket.ChargeAsync();

        Assert.Equal("Unlocked", await socket.StatusOfAsync("UnlockConnector", new { connectorId = 1 }));
        Assert.Equal("NotSupported", await fixedCable.StatusOfAsync("UnlockConnector", new { connectorId = 1 }));

        Assert.Equal(["UnlockCommand"], socket.StopReasons());
        Assert.False(socket.Hardware[1].IsLocked);
    }

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task Going_out_of_service_waits_for_the_session_and_outlasts_a_power_cut(string protocol)
    {
        await using var bench = await StartAsync(DualDc, protocol);
        Task<string> ChangeAsync(string type) =>
            bench.StatusOfAsync("ChangeAvailability", bench.Is16 ? new { connectorId = 0, type } : new { operationalStatus = type });
        await bench.ChargeAsync();

        Assert.Equal("Scheduled", await ChangeAsync("Inoperative"));
        Assert.Equal([EvseStatus.Charging, EvseStatus.Unavailable], bench.View.Evses.Select(evse => evse.Status));
        await bench.UnplugAsync();
        await bench.PowerCycleAsync();

        Assert.Equal("Unavailable", bench.Statuses().Last());
        Assert.False(await bench.AdmitsAsync(Card));
        Assert.Equal("Accepted", await ChangeAsync("Operative"));
        Assert.True(await bench.AdmitsAsync(Card));
    }

    [Theory]
    [InlineData(Ocpp16, "BootNotification", 1)]
    [InlineData(Ocpp16, "Heartbeat", 1)]
    [InlineData(Ocpp16, "StatusNotification", 3)]
    [InlineData(Ocpp16, "MeterValues", 2)]
    [InlineData(Ocpp16, "FirmwareStatusNotification", 1)]
    [InlineData(Ocpp16, "DiagnosticsStatusNotification", 1)]
    [InlineData(Ocpp201, "StatusNotification", 2)]
    [InlineData(Ocpp201, "MeterValues", 2)]
    [InlineData(Ocpp201, "TransactionEvent", 1)]
    [InlineData(Ocpp201, "LogStatusNotification", 1)]
    public async Task A_trigger_brings_its_message(string protocol, string requestedMessage, int count)
    {
        await using var bench = await StartAsync(DualDc, protocol);
        await bench.ChargeAsync();
        bench.Server.Calls.Clear();

        Assert.Equal("Accepted", await bench.StatusOfAsync("TriggerMessage", new { requestedMessage }));

        await Wait.Until(() => Assert.Equal(count, bench.Sent(requestedMessage).Count));
    }

    [Theory]
    [InlineData("TriggerMessage", """{"requestedMessage":"StatusNotification","connectorId":9}""", "status", "Rejected")]
    [InlineData("DataTransfer", """{"vendorId":"x"}""", "status", "UnknownVendorId")]
    [InlineData("RemoteStartTransaction", """{"idTag":"CARD","connectorId":null,"chargingProfile":null}""", "status", "Accepted")]
    [InlineData("Reset", """{"type":"Gentle"}""", "error", "PropertyConstraintViolation")]
    [InlineData("UnlockConnector", """{"connectorId":"1"}""", "error", "TypeConstraintViolation")]
    [InlineData("ClearChargingProfile", """{"profileId":3}""", "error", "FormationViolation")]
    [InlineData("Levitate", "{}", "error", "NotImplemented")]
    [InlineData("Heartbeat", "{}", "error", "NotSupported")]
    public async Task An_odd_command_gets_a_clear_answer(string action, string payload, string field, string answer)
    {
        await using var bench = await StartAsync();

        Assert.Equal(answer, (await bench.CommandAsync(action, payload)).Text(field));
    }
}
