using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests;

/// <summary>Stations whose meters and clocks fail together, or in part.</summary>
public class DoubtfulMeterTests(SharedServer shared) : OperatorTests(shared)
{
    private const string NeverSet = "1970-01-01T00:00:00Z";

    [Theory]
    [InlineData("20000,,20000", "21000,21000,21000", null, "missingStartReading")]
    [InlineData("0,0,0", "7000,,7000", 0, "missingStopReading")]
    [InlineData("10,20,30", "1010,1020,1030", 3000, null)]
    [InlineData("10,,", "1010,,", 1000, null)]
    public async Task An_empty_phase_is_unknown_and_never_zero(string atStart, string atEnd, int? energyWh, string? flag)
    {
        static object[] Phases(int minute, string values) =>
        [
            new
            {
                timestamp = At(minute),
                sampledValue = values.Split(',').Select((value, line) => new { value, phase = $"L{line + 1}" }),
            },
        ];
        using var charger = await Api.AddChargerAsync(protocol: V201);

        await charger.EventAsync("Started", 0, new { evse = new { id = 1 }, meterValue = Phases(0, atStart) });
        await charger.EventAsync("Ended", 1, new { meterValue = Phases(10, atEnd) });

        await SessionsShouldBe(new { energyWh, flags = flag is null ? None : [flag] });
    }

    [Fact]
    public async Task Phases_in_messages_of_their_own_do_not_make_the_register_go_back()
    {
        using var charger = await Api.AddChargerAsync();
        var id = await charger.StartAsync(meterStart: 30_000);
        foreach (var (minute, line) in new[] { (10, 1), (10, 2), (10, 3), (20, 1), (20, 2), (20, 3) })
            await SampleAsync(charger, id, minute, new { value = $"{10_000 + minute}", phase = $"L{line}" });

        await charger.StopAsync(id, meterStop: 31_000);

        await SessionsShouldBe(new { energyWh = 1000, flags = None });
    }

    [Fact]
    public async Task Sessions_stay_apart_when_the_clock_stands_still_and_the_register_restarts()
    {
        using var charger = await Api.AddChargerAsync();
        foreach (var meterStop in new[] { 7000, 9000 })
            await StopAsync(charger, await StartAsync(charger, NeverSet, meterStart: 0), NeverSet, meterStop);
        await Api.PutAsync($"tokens/{Card}", new { status = "blocked" });

        (await StartAsync(charger, NeverSet, meterStart: 0)).ShouldHave(new { idTagInfo = new { status = "Blocked" } });

        await SessionsShouldBe(new { status = "active" }, new { energyWh = 9000 }, new { energyWh = 7000 });
    }

    [Theory]
    [InlineData("1970-01-01T01:00:00Z", 0)]
    [InlineData(NeverSet, 500)]
    public async Task A_replay_counts_once_if_either_the_clock_or_the_register_runs(string stoppedAt, int meterStart)
    {
        using var charger = await Api.AddChargerAsync();
        for (var i = 0; i < 2; i++)
            await StopAsync(charger, await StartAsync(charger, NeverSet, meterStart), stoppedAt, meterStart + 7000);

        await SessionsShouldBe(new { energyWh = 7000 });
    }

    [Theory]
    [InlineData(50_000, null, 20_000)]
    [InlineData(0, -3000, 500)]
    public async Task An_old_start_does_not_end_the_running_session(int liveStart, int? oldMinute, int oldStart)
    {
        using var charger = await Api.AddChargerAsync();
        var live = await charger.StartAsync(meterStart: liveStart);

        await StartAsync(charger, oldMinute is { } minute ? At(minute) : NeverSet, oldStart);
        await charger.MeterAsync(live, 30, liveStart + 1000);

        await Api.ListAsync("sessions?status=active").ShouldBe(new { transactionId = $"{live}", energyWh = 1000, flags = None });
    }

    [Fact]
    public async Task Events_out_of_order_are_rebuilt_without_a_clock_too()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);
        Task SendAsync(string type, int seqNo) => charger.EventAsync(type, seqNo, new
        {
            timestamp = $"2000-01-01T0{seqNo}:00:00Z",
            evse = new { id = 1 },
            meterValue = new[] { new { timestamp = $"2000-01-01T0{seqNo}:00:00Z", sampledValue = new[] { new { value = 2000 * seqNo } } } },
        });

        await SendAsync("Started", 0);
        await SendAsync("Updated", 2);
        await SendAsync("Updated", 1);
        await SessionsShouldBe(new { energyWh = 4000, flags = new[] { "impossibleTime" } });
        await SendAsync("Ended", 3);
        await SessionsShouldBe(new { energyWh = 6000, flags = new[] { "impossibleTime" } });
    }

    [Theory]
    [InlineData(V201, """{"value":12,"unit":"kWh"}""", 12_000)]
    [InlineData(V201, """{"value":12,"unit":"Wh","multiplier":2}""", 1200)]
    [InlineData(V16, """{"value":"12","unitOfMeasure":{"unit":"kWh"}}""", 12_000)]
    [InlineData(V16, """{"value":"12","unitOfMeasure":"kWh"}""", 12_000)]
    [InlineData(V16, """{"value":"0,500","unit":"kWh"}""", 500)]
    public async Task A_unit_in_the_other_versions_place_is_read(string protocol, string sample, int wh)
    {
        using var charger = await Api.AddChargerAsync(protocol: protocol);

        await charger.CallAsync(
            "MeterValues", $$"""{"connectorId":0,"evseId":0,"meterValue":[{"timestamp":"{{At(0)}}","sampledValue":[{{sample}}]}]}""");

        await Api.ListAsync("stations/CP1/readings").ShouldBe(new { value = wh, unit = "Wh" });
    }

    [Fact]
    public async Task The_current_shows_a_register_that_counts_kWh_as_Wh()
    {
        using var charger = await Api.AddChargerAsync();
        var id = await charger.StartAsync(meterStart: 1200);
        foreach (var minute in new[] { 0, 30, 60 })
            await SampleAsync(charger, id, minute, new { value = "16", measurand = "Current.Import", phase = "L1" });

        await charger.StopAsync(id, meterStop: 1204);

        await SessionsShouldBe(new { energyWh = 4, powerW = Null, flags = new[] { "registerDisagreesWithPower" } });
    }

    private static Task<JsonNode> StartAsync(Charger charger, string timestamp, int meterStart) =>
        charger.CallAsync("StartTransaction", new { connectorId = 1, idTag = Card, meterStart, timestamp });

    private static Task<JsonNode> StopAsync(Charger charger, JsonNode started, string timestamp, int meterStop) =>
        charger.CallAsync("StopTransaction", new { transactionId = (int)started["transactionId"]!, meterStop, timestamp });

    private static Task<JsonNode> SampleAsync(Charger charger, int transactionId, int minute, object sample) => charger.CallAsync(
        "MeterValues",
        new { connectorId = 1, transactionId, meterValue = new[] { new { timestamp = At(minute), sampledValue = new[] { sample } } } });
}
