using CsCheck;

namespace Trifase.EndToEnd.Tests.Simulator;

/// <summary>The charge point against the server. Each station gives 16 A on one phase, so 920 Wh in each quarter of an hour.</summary>
[Trait("Databases", "One")]
public class ReconstructionTests(SharedServer shared) : OperatorTests(shared)
{
    private static readonly string[] Wallbox = ["--phases", "1", "--amps", "16", "--set", "MeterValueSampleInterval=900"];

    public static TheoryData<string> Protocols => [V16, V201];

    [Theory, MemberData(nameof(Protocols))]
    public async Task After_a_link_loss_in_mid_session(string protocol)
    {
        await PlayAsync(protocol, $"plug, swipe: {Card}, wait: 15m, break: link, wait: 30m, mend: link, wait: 15m, swipe: {Card}");

        await ShouldHaveAsync(Api, ("local", 0, 3680));
    }

    [Theory, MemberData(nameof(Protocols))]
    public async Task After_a_link_loss_in_which_one_session_ends_and_another_starts(string protocol)
    {
        await PlayAsync(protocol, $"""
            plug, swipe: {Card}, wait: 15m, break: link, wait: 15m, unplug,
            plug, swipe: {Card}, wait: 30m, mend: link, wait: 15m, swipe: {Card}
            """);

        await ShouldHaveAsync(Api, ("evDisconnected", 0, 1840), ("local", 1840, 4600));
    }

    [Theory, MemberData(nameof(Protocols))]
    public async Task After_a_power_cut(string protocol)
    {
        await PlayAsync(
            protocol, $"plug, swipe: {Card}, wait: 15m, break: link, wait: 30m, break: power, wait: 2h, mend: link, mend: power");

        await ShouldHaveAsync(Api, ("powerLoss", 0, 2760));
    }

    [Fact]
    public async Task After_the_server_is_killed_and_started_again()
    {
        await using var server = await Server.StartAsync();
        var runs = new List<(Api Api, Task Run)>();
        foreach (var protocol in new[] { V16, V201 })
        {
            var api = await server.NewOperatorAsync();
            await api.AddOpenStationsAsync("SIM1");
            await api.PutAsync($"tokens/{Card}");
            runs.Add((api, api.PlayAsync(
                $"steps: [plug: {{batteryKwh: 500}}, swipe: {Card}, wait: 10h, unplug]",
                [.. Wallbox, "--protocol", protocol, "--speed", "2000"])));
        }

        foreach (var (api, _) in runs)
            await Wait.Until(async () => Assert.True((double?)(await api.ListAsync("sessions"))[0]!["energyWh"] > 0));
        await server.KillAsync();
        Assert.DoesNotContain(runs, one => one.Run.IsCompleted);
        await server.LaunchAsync("--urls", server.Url.AbsoluteUri);

        foreach (var (api, run) in runs)
        {
            await run;
            await ShouldHaveAsync(api, ("evDisconnected", 0, 36_800));
        }
    }

    [Fact]
    public async Task After_any_mix_of_cuts_the_server_has_each_session_of_the_stations_own_record()
    {
        // At this speed and 500 kW, the server would rightly call the energy impossible.
        var plug = new { plug = new { maxKw = 50 } };
        object[] mishaps =
        [
            new { @break = "link" }, new { mend = "link" }, new { @break = "power" }, new { mend = "power" }, "unplug", plug,
            new { wait = "3m" }, new { wait = "7m10s" },
        ];
        var days = Seeded.OneOf(mishaps).Array[25].Cases(20).ToList();
        object[] end = [new { mend = "link" }, new { mend = "power" }, "unplug"];
        var stations = days.Select((day, index) => new
        {
            id = $"BUS{index}",
            protocol = index % 2 == 0 ? V16 : V201,
            steps = day.Prepend(plug).Concat(end),
        }).ToList();
        await Api.AddOpenStationsAsync([.. stations.Select(station => station.id)]);
        await Api.PutAsync("tokens/020000000001");

        var record = await Api.PlayAsync(new { model = "pantograph", speed = 100_000, stations }, "--token", "020000000001");

        foreach (var own in record["stations"]!.AsArray())
        {
            var sessions = await Api.ListAsync($"sessions?station={own.Text("id")}");
            Assert.All(sessions, session => session.ShouldHave(new { status = "ended", flags = None }));
            own.ShouldHave(new { sessions = sessions.Count, energyWh = sessions.Each<long>("energyWh").Sum(), unsent = 0 });
        }
    }

    /// <summary>Oldest first, each with the register at both ends and a reading for every quarter of an hour between them.</summary>
    private static async Task ShouldHaveAsync(Api api, params (string Reason, int FromWh, int ToWh)[] expected)
    {
        var sessions = await api.ListAsync("sessions").ShouldBe([.. expected.Reverse().Select(one =>
            new { token = Card, status = "ended", stopReason = one.Reason, energyWh = one.ToWh - one.FromWh, flags = None })]);
        foreach (var (session, (_, fromWh, toWh)) in sessions.Reverse().Zip(expected))
        {
            var registers = (await api.ListAsync($"sessions/{session.Text("id")}/readings"))
                .Where(reading => reading.Text("measurand") == "Energy.Active.Import.Register"
                    && (string?)reading!["context"] == "Sample.Periodic")
                .Select(reading => (int)reading!["value"]!);
            Assert.Equal(Enumerable.Range(1, (toWh - fromWh) / 920).Select(quarter => fromWh + 920 * quarter), registers);
        }
    }

    private async Task PlayAsync(string protocol, string steps)
    {
        await Api.AddOpenStationsAsync("SIM1");
        await Api.PlayAsync($"{{steps: [{steps}]}}", [.. Wallbox, "--protocol", protocol, "--speed", "20000"]);
    }
}
