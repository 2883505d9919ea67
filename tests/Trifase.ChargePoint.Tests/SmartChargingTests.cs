namespace Trifase.ChargePoint.Tests;

public class SmartChargingTests
{
    private const string Maximum = "ChargePointMaxProfile", Default = "TxDefaultProfile", Own = "TxProfile";

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task A_schedule_sets_the_current_and_outlasts_a_power_cut(string protocol)
    {
        await using var bench = await StartAsync(protocol: protocol);
        Assert.Equal("Accepted", await SetAsync(bench, new(1, Default, [(0, 10), (30, 5.9m), (60, 6)]) { Minutes = 90 }));
        await bench.PowerCycleAsync();
        await bench.ChargeAsync();

        await bench.PassAsync(45);
        Assert.Equal(EvseStatus.SuspendedEvse, bench.View[1].Status);
        await bench.PassAsync(75);

        Assert.Equal(230 * (10 + 0 + 6 + 16) / 2, bench.Hardware[1].RegisterWh);
    }

    [Fact]
    public async Task A_sessions_profile_replaces_the_default_under_the_maximum_and_ends_with_the_session()
    {
        await using var bench = await StartAsync();
        await SetAsync(bench, new(1, Default, [(0, 8)]));
        await SetAsync(bench, new(2, Maximum, [(0, 12)]));
        Assert.Equal("Rejected", await SetAsync(bench, new(3, Own, [(0, 14)]) { Evse = 1 }));
        await bench.ChargeAsync();

        Assert.Equal("Rejected", await SetAsync(bench, new(3, Own, [(0, 14)]) { Evse = 1, Transaction = 99 }));
        Assert.Equal("Accepted", await SetAsync(bench, new(3, Own, [(0, 14)]) { Evse = 1, Transaction = 1 }));
        Assert.Equal(12 * 230, bench.Hardware.Watts);
        await bench.UnplugAsync();
        await bench.ChargeAsync();

        Assert.Equal(8 * 230, bench.Hardware.Watts);
    }

    [Fact]
    public async Task A_remote_start_brings_a_profile_that_counts_from_the_session()
    {
        await using var bench = await StartAsync();
        var chargingProfile = new Plan(1, Own, [(0, 6), (10, 12)]) { Kind = "Relative" }.For16();
        await bench.PassAsync(100);
        await bench.PlugAsync();

        await bench.CommandAsync("RemoteStartTransaction", new { idTag = Card, chargingProfile });
        await bench.PassAsync(20);

        Assert.Equal(230 * (6 + 12) / 6, bench.Hardware[1].RegisterWh);
    }

    [Theory]
    [InlineData(Ocpp16, "Accepted", 9)]
    [InlineData(Ocpp201, "Rejected", 8)]
    public async Task Another_profile_at_the_same_level_replaces_the_first_only_in_1_6(string protocol, string status, int amps)
    {
        await using var bench = await StartAsync(protocol: protocol);
        await bench.ChargeAsync();
        await SetAsync(bench, new(1, Default, [(0, 8)]));

        Assert.Equal(status, await SetAsync(bench, new(2, Default, [(0, 9)])));

        Assert.Equal(amps * 230, bench.Hardware.Watts);
    }

    [Fact]
    public async Task The_stations_maximum_limits_the_sum()
    {
        await using var bench = await StartAsync(DualDc);
        await SetAsync(bench, new(1, Maximum, [(0, 70_000)]) { Unit = "W" });
        await SetAsync(bench, new(2, Default, [(0, 20_000)]) { Unit = "W", Evse = 2 });

        await bench.ChargeAsync("A", evse: 1);
        Assert.Equal(70_000, bench.Hardware.Watts);
        await bench.ChargeAsync("B", evse: 2);

        Assert.Equal((50_000, 20_000), (bench.Hardware[1].Watts, bench.Hardware[2].Watts));
    }

    [Fact]
    public async Task A_profile_can_ask_for_one_phase_of_three()
    {
        await using var bench = await StartAsync(ThreePhase);
        await bench.ChargeAsync();

        await SetAsync(bench, new(1, Default, [(0, 10)]) { Phases = 1 });

        Assert.Equal(2300, bench.Hardware.Watts);
    }

    [Fact]
    public async Task A_profile_that_cannot_be_followed_is_rejected()
    {
        await using var bench = await StartAsync(DualDc);
        var sound = new Plan(1, Default, [(0, 1000)]) { Unit = "W" };

        foreach (var plan in new[]
        {
            sound with { Unit = "A" }, sound with { Evse = 3 }, sound with { Level = 21 }, sound with { Purpose = Maximum, Evse = 1 },
            sound with { Periods = [(1, 1000)] }, sound with { Periods = [(0, 1000), (0, 2000)] }, sound with { Periods = [(0, -1)] },
            sound with { Periods = [] }, sound with { Phases = 1 },
        })
        {
            Assert.Equal("Rejected", await SetAsync(bench, plan));
        }

        Assert.Equal("Accepted", await SetAsync(bench, sound));
    }

    [Fact]
    public async Task Clearing_takes_the_profiles_that_match_every_field()
    {
        await using var bench = await StartAsync();
        await SetAsync(bench, new(1, Default, [(0, 8)]));
        await SetAsync(bench, new(2, Default, [(0, 10)]) { Level = 1 });
        await bench.ChargeAsync();

        Assert.Equal("Unknown", await bench.StatusOfAsync("ClearChargingProfile", new { stackLevel = 1, chargingProfilePurpose = Own }));
        Assert.Equal("Accepted", await bench.StatusOfAsync("ClearChargingProfile", new { stackLevel = 1 }));
        Assert.Equal(8 * 230, bench.Hardware.Watts);
        Assert.Equal("Accepted", await bench.StatusOfAsync("ClearChargingProfile"));
        Assert.Equal(16 * 230, bench.Hardware.Watts);
    }

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task A_composite_schedule_shows_a_daily_profile_over_a_lower_one(string protocol)
    {
        await using var bench = await StartAsync(protocol: protocol);
        await SetAsync(bench, new(1, Default, [(0, 12)]));
        await SetAsync(bench, new(2, Default, [(0, 7.5m)]) { Level = 1, Kind = "Recurring", Minutes = 60 });
        await bench.PassAsync(30);
        Task<JsonNode> AskAsync(int evse) => bench.CommandAsync("GetCompositeSchedule", bench.Is16
            ? new { connectorId = evse, duration = 86_400, chargingRateUnit = "W" }
            : new { evseId = evse, duration = 86_400, chargingRateUnit = "W" });

        var answer = await AskAsync(1);

        var periods = (answer["chargingSchedule"] ?? answer["schedule"])!["chargingSchedulePeriod"]!.AsArray();
        Assert.Equal([(0, 1725m), (1800, 2760m), (84_600, 1725m)], periods.Each<int>("startPeriod").Zip(periods.Each<decimal>("limit")));
        Assert.Equal(At(30), (answer["schedule"] ?? answer).Text("scheduleStart"));
        Assert.Equal("Rejected", (await AskAsync(2)).Text("status"));
    }

    [Fact]
    public async Task Profiles_are_reported_as_they_were_set()
    {
        await using var bench = await StartAsync(protocol: Ocpp201);
        var plan = new Plan(7, Default, [(0, 8), (5, 9)]) { Level = 2, Kind = "Recurring", Minutes = 60, Phases = 1 };
        var everything = new { requestId = 3, chargingProfile = new { } };

        Assert.Equal("NoProfiles", await bench.StatusOfAsync("GetChargingProfiles", everything));
        await SetAsync(bench, plan);
        Assert.Equal("Accepted", await bench.StatusOfAsync("GetChargingProfiles", everything));

        bench.Sent("ReportChargingProfiles")
            .ShouldHave(new[] { new { requestId = 3, evseId = 0, chargingProfile = new[] { plan.For201() } } });
    }

    private static Task<string> SetAsync(Bench bench, Plan plan) => bench.StatusOfAsync("SetChargingProfile", bench.Is16
        ? new { connectorId = plan.Evse, csChargingProfiles = plan.For16() }
        : new { evseId = plan.Evse, chargingProfile = plan.For201() });

    private sealed record Plan(int Id, string Purpose, (int Minute, decimal Limit)[] Periods)
    {
        public int Evse { get; init; }

        public int Level { get; init; }

        public string Kind { get; init; } = "Absolute";

        public string Unit { get; init; } = "A";

        public int? Minutes { get; init; }

        public int? Phases { get; init; }

        public int? Transaction { get; init; }

        private string? Recurrence => Kind == "Recurring" ? "Daily" : null;

        public object For16() => new
        {
            chargingProfileId = Id,
            transactionId = Transaction,
            stackLevel = Level,
            chargingProfilePurpose = Purpose,
            chargingProfileKind = Kind,
            recurrencyKind = Recurrence,
            chargingSchedule = Schedule(id: null),
        };

        public object For201() => new
        {
            id = Id,
            stackLevel = Level,
            chargingProfilePurpose = Purpose,
            chargingProfileKind = Kind,
            recurrencyKind = Recurrence,
            chargingSchedule = new[] { Schedule(id: 1) },
        };

        private object Schedule(int? id) => new
        {
            id,
            startSchedule = Kind == "Relative" ? null : At(0),
            duration = Minutes * 60,
            chargingRateUnit = Unit,
            chargingSchedulePeriod =
                Periods.Select(period => new { startPeriod = period.Minute * 60, limit = period.Limit, numberPhases = Phases }),
        };
    }
}
