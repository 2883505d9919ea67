namespace Trifase.ChargePoint.Tests;

public class SessionTests
{
    [Fact]
    public async Task A_session_in_1_6_goes_from_plug_to_unplug()
    {
        await using var bench = await StartAsync();

        await bench.ChargeAsync();
        await bench.PassAsync(30);
        await bench.SwipeAsync("card");
        await bench.UnplugAsync();

        Assert.Equal(["Available", "Preparing", "Charging", "Finishing", "Available"], bench.Statuses());
        bench.Sent("StartTransaction").ShouldHave(new[] { new { connectorId = 1, idTag = Card, meterStart = 0, timestamp = At(0) } });
        bench.Sent("StopTransaction")
            .ShouldHave(new[] { new { transactionId = 1, meterStop = 1840, timestamp = At(30), reason = "Local" } });
        Assert.Equal(Enumerable.Repeat(1, 30), bench.Sent("MeterValues").Each<int>("transactionId"));
        Assert.Single(bench.Sent("Authorize"));
    }

    [Fact]
    public async Task A_session_in_2_0_1_is_numbered_without_gaps_and_names_its_evse_once()
    {
        await using var bench = await StartAsync(protocol: Ocpp201);

        await bench.ChargeAsync();
        await bench.PassAsync(3);
        await bench.UnplugAsync();

        var events = bench.Sent("TransactionEvent");
        Assert.Equal(Enumerable.Range(0, 6), events.Each<int>("seqNo"));
        Assert.Equal(["Started", "Updated", "Updated", "Updated", "Updated", "Ended"], events.Each<string>("eventType"));
        Assert.Single(events, sent => sent!["evse"] is not null);
        Assert.Equal(["Available", "Occupied", "Available"], bench.Statuses());
        Assert.Equal(["EVDisconnected"], bench.StopReasons());
        events[^1]!["meterValue"]![1]!["sampledValue"]![0].ShouldHave(new { value = 184, context = "Transaction.End" });
    }

    [Theory]
    [InlineData(Ocpp16, 29, true)]
    [InlineData(Ocpp16, 30, false)]
    [InlineData(Ocpp201, 30, false)]
    public async Task A_card_waits_for_its_vehicle_until_the_timeout(string protocol, int seconds, bool starts)
    {
        await using var bench = await StartAsync(protocol: protocol);
        await bench.SetAsync("ConnectionTimeOut", 30);

        await bench.SwipeAsync();
        await bench.PassAsync(seconds / 60.0);
        await bench.PlugAsync();

        Assert.Equal(starts, bench.View[1].HasSession);
    }

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task Only_its_own_card_or_one_of_its_group_ends_a_session(string protocol)
    {
        await using var bench = await StartAsync(protocol: protocol);
        var tokens = bench.Server.Tokens;
        (tokens[Card], tokens["SISTER"], tokens["LOST"]) = (("Accepted", "FAMILY"), ("Accepted", "FAMILY"), ("Blocked", "FAMILY"));
        await bench.ChargeAsync();

        await bench.SwipeAsync("STRANGER");
        await bench.SwipeAsync("LOST");
        Assert.Empty(bench.StopReasons());
        await bench.SwipeAsync("SISTER");

        Assert.Equal(["Local"], bench.StopReasons());
    }

    [Theory]
    [InlineData(true, 0, EvseStatus.Finishing, 0)]
    [InlineData(false, 0, EvseStatus.SuspendedEvse, 0)]
    [InlineData(false, 460, EvseStatus.SuspendedEvse, 460)]
    public async Task A_token_that_is_refused_at_the_start_gets_what_the_settings_allow(bool stops, int allowed, EvseStatus status, int wh)
    {
        await using var bench = await StartAsync();
        await bench.SetAsync("StopTransactionOnInvalidId", stops);
        await bench.SetAsync("MaxEnergyOnInvalidId", allowed);
        bench.Server.Answers["StartTransaction"] = _ => new { transactionId = 7, idTagInfo = new { status = "Blocked" } };

        await bench.ChargeAsync();
        await bench.PassAsync(20);

        Assert.Equal((status, wh), (bench.View[1].Status, bench.Hardware[1].RegisterWh));
        Assert.Equal(stops ? ["DeAuthorized"] : None, bench.StopReasons());
    }

    [Fact]
    public async Task A_session_can_be_set_to_outlast_an_unplugging()
    {
        await using var bench = await StartAsync();
        await bench.SetAsync("StopTransactionOnEVSideDisconnect", false);
        await bench.ChargeAsync();

        await bench.UnplugAsync();
        await bench.PlugAsync();

        Assert.Equal(["Charging", "SuspendedEV", "Charging"], bench.Statuses().TakeLast(3));
        Assert.Empty(bench.StopReasons());
    }

    [Fact]
    public async Task A_cable_can_be_set_to_stay_locked_until_its_owner_returns()
    {
        await using var bench = await StartAsync();
        await bench.SetAsync("UnlockConnectorOnEVSideDisconnect", false);
        await bench.ChargeAsync();

        await bench.UnplugAsync();
        Assert.True(bench.Hardware[1].IsLocked);
        await bench.SwipeAsync();

        Assert.Equal((false, EvseStatus.Available), (bench.Hardware[1].IsLocked, bench.View[1].Status));
    }

    [Fact]
    public async Task Readings_follow_their_settings()
    {
        await using var bench = await StartAsync(ThreePhase);
        await bench.SetAsync("MeterValueSampleInterval", 600);
        await bench.SetAsync("MeterValuesSampledData", "Current.Import.L2, power.active.import");
        await bench.SetAsync("ClockAlignedDataInterval", 900);
        await bench.SetAsync("StopTxnSampledData", "Energy.Active.Import.Register");
        await bench.SetAsync("StopTxnAlignedData", "Voltage.L1");

        await bench.PassAsync(16);
        await bench.ChargeAsync();
        await bench.PassAsync(15);
        await bench.UnplugAsync();

        static string Line(JsonNode? reading) => $"{reading.Text("timestamp")[11..16]} {reading!["sampledValue"]![0].Text("context")} "
            + string.Join(' ', reading["sampledValue"]!.AsArray().Select(sample => sample.Text("value") + sample.Text("unit")));
        Assert.Equal(
            ["12:15 Sample.Clock 0Wh", "12:26 Sample.Periodic 22080W 32A", "12:30 Sample.Clock 5152Wh"],
            bench.Sent("MeterValues").Select(sent => Line(sent!["meterValue"]![0])));
        Assert.Equal([null, 1, 1], bench.Sent("MeterValues").Each<int?>("transactionId"));
        Assert.Equal(
            ["12:16 Transaction.Begin 0Wh", "12:26 Sample.Periodic 3680Wh", "12:30 Sample.Clock 230V", "12:31 Transaction.End 5520Wh"],
            bench.Sent("StopTransaction")[0]!["transactionData"]!.AsArray().Select(Line));
    }

    [Fact]
    public async Task The_stop_of_a_long_session_stays_small_and_keeps_both_ends()
    {
        await using var bench = await StartAsync();
        await bench.SetAsync("MeterValuesSampledData", "");
        await bench.SetAsync("StopTxnSampledData", "Energy.Active.Import.Register");
        await bench.ChargeAsync();

        await bench.PassAsync(600);
        await bench.UnplugAsync();

        var times = bench.Sent("StopTransaction")[0]!["transactionData"]!.AsArray().Each<string>("timestamp").ToList();
        Assert.InRange(times.Count, 100, 201);
        Assert.Equal((At(0), At(600)), (times[0], times[^1]));
    }
}
