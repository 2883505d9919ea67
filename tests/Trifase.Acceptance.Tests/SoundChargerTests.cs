using Trifase.ChargePoint.Simulation;

namespace Trifase.Acceptance.Tests;

public class SoundChargerTests
{
    [Fact]
    public async Task An_ac_charger_passes_all_25_and_every_function_is_seen_to_work()
    {
        await using var factory = new Factory();

        var run = await factory.SitAsync();

        run.ShouldSkipOnly();
        Assert.Equal(Enumerable.Range(1, 25), run.Tests.Select(test => test.Number!.Value));
        Assert.Equal(["unlock", "clear-cache", "data-transfer", "diagnostics"], run.PassedExtras());
        Assert.Equal(Enumerable.Repeat(Observation.Works, 28), run.Functions.Select(line => line.Observed));
        Assert.Equal((true, "2.0"), (run.IsFullPass, run.Charger!.Firmware));
        run.Of("21").ShouldBe(TestVerdict.Passed, "16.6 kW, and at 5.5 kW");
        run.Of("22").ShouldBe(TestVerdict.Passed, "with no fields");
    }

    [Fact]
    public async Task A_twin_dc_charger_passes_all_25_at_the_tenders_limits_and_shares_its_power()
    {
        await using var factory = new Factory(time => new DualDcHardware("SN-1", time));

        var run = await factory.SitAsync();

        run.ShouldSkipOnly();
        run.Of("21").ShouldBe(TestVerdict.Passed, "30 kW, and at 10 kW");
        Assert.Equal(["clear-cache", "data-transfer", "diagnostics", "power-sharing"], run.PassedExtras());
    }

    [Theory]
    [InlineData("02A1B2C3D4E5")]
    [InlineData("02A1B2C3D4E5", "02A1B2C3D4E6")]
    public async Task A_pantograph_passes_the_bus_plan_with_one_bus_or_two(params string[] buses)
    {
        await using var factory = new Factory(plan: TestPlan.Bus);
        factory.Run = factory.Run with { Cards = buses.Length > 1 ? buses : [] };

        var run = await (buses.Length > 1 ? factory.SitAsync("2", "9") : factory.SitAsync());

        run.ShouldSkipOnly();
        Assert.Equal(buses, run.Cards);
        Assert.Equal(buses.Length == 1, run.IsFullPass);
        Assert.DoesNotContain(run.Tests, test => test.Number is >= 14 and <= 19);
    }

    [Theory]
    [InlineData(TestPlan.Ocpp16, 2, 9, 10, 12, 13, 15, 25)]
    [InlineData(TestPlan.Bus, 2, 9, 10, 12, 13, 25, 28, 30, 31, 32, 33)]
    public async Task Unattended_it_skips_what_needs_a_person_and_is_over_in_ten_minutes(TestPlan plan, params int[] skipped)
    {
        await using var factory = new Factory(plan: plan).Unattended();

        var run = await factory.SitAsync();

        run.ShouldSkipOnly(skipped);
        Assert.Contains("clear-cache", run.PassedExtras());
        Assert.InRange((run.EndedAt!.Value - run.StartedAt).TotalMinutes, 1, 10);
        Assert.False(run.IsFullPass || run.HasFailed);
    }

    [Theory]
    [InlineData(1, 32, "5.5 kW, and at 1.8 kW")]
    [InlineData(1, 16, "2.8 kW, and at 1.5 kW")]
    [InlineData(3, 16, "8.3 kW, and at 4.5 kW")]
    public async Task A_small_chargers_limits_stay_above_6_amps(int phases, int amps, string limits)
    {
        await using var factory = new Factory(time => new AcHardware("SN-1", time, phases, amps));

        (await factory.SitAsync("21")).Of("21").ShouldBe(TestVerdict.Passed, limits);
    }

    [Theory]
    [InlineData(true, "with connector 0.")]
    [InlineData(false, "with no fields")]
    public async Task Without_a_composite_schedule_the_power_shows_which_way_the_profiles_were_cleared(bool readsZeroAsAll, string detail)
    {
        await using var factory = new Factory();
        factory.Defect = passing =>
        {
            if (passing is { Way: Way.Command, Action: "GetCompositeSchedule" })
                passing.Swallowed = new { status = "Rejected" };
            if (passing is { Way: Way.Command, Action: "ClearChargingProfile" } && readsZeroAsAll)
                passing.Payload.AsObject().Remove("connectorId");
        };

        Assert.Contains(
            "power was watched", Assert.Single((await factory.SitAsync("22")).Of("22").ShouldBe(TestVerdict.Passed, detail).Notes));
    }

    [Fact]
    public async Task One_that_wants_a_restart_for_a_setting_and_sends_its_meter_in_kilo_units_passes()
    {
        await using var factory = new Factory();
        factory.Defect = passing =>
        {
            if (passing is { Way: Way.Answer, Action: "ChangeConfiguration" } && passing.Request.Text("key") == "HeartbeatInterval")
                passing.Payload["status"] = "RebootRequired";
            foreach (var sample in Defects.SamplesOf(passing).Where(sample => (string?)sample["unit"] is "Wh" or "W"))
                (sample["value"], sample["unit"]) = (Defects.Scaled(sample, 0.001m), $"k{sample["unit"]}");
        };

        var run = await factory.SitAsync("2", "5", "7");

        run.ShouldSkipOnly();
        Assert.Contains("It needed a restart to take a setting.", run.Of("5").Notes);
    }
}
