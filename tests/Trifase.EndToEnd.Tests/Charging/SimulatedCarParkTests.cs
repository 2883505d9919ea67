using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Charging;

/// <summary>The simulator's clock runs fast and the server's does not, so this must not wait for a core.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(SimulatedCarParkTests))]
[Trait("Databases", "One")]
public class SimulatedCarParkTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task The_simulators_car_park_over_real_sockets_agrees_with_its_replay()
    {
        using var folder = new TemporaryFolder();
        var stays = Enumerable.Range(1, 10)
            .Select(place => (Station: $"CP{place}", From: 15 + 5 * (place % 4), Minutes: 45 + 15 * (place % 3)))
            .ToList();
        await File.WriteAllLinesAsync(folder.Combine("sessions.csv"),
        [
            "station,arrival,departure,energy_kwh",
            .. stays.Select(stay => $"{stay.Station},{DateTime.UnixEpoch.AddMinutes(stay.From):s},"
                + $"{DateTime.UnixEpoch.AddMinutes(stay.From + stay.Minutes):s},50"),
        ]);
        var replay = JsonNode.Parse(await Machine.SucceedAsync(
            Server.Program, "replay", "--site", ReplayTests.Site, "--sessions", folder.Combine("sessions.csv"), "--json"))!["policies"]!;
        await Api.AddOpenStationsAsync([.. stays.Select(stay => stay.Station)]);
        await Api.PutAsync("sites/faculty", await File.ReadAllTextAsync(ReplayTests.Site));
        await Api.PatchAsync("sites/faculty", new { policy = "fair" });

        var run = await Api.PlayAsync(new
        {
            speed = 240,
            phases = 1,
            stations = stays.Select((stay, index) => new
            {
                id = stay.Station,
                protocol = index % 2 == 0 ? V16 : V201,
                steps = new object[]
                {
                    new { wait = $"{stay.From}m" },
                    new { plug = new { batteryKwh = 100, stateOfCharge = 10, maxAmps = 32 } },
                    new { swipe = Card },
                    new { wait = $"{stay.Minutes}m" }, "unplug",
                },
            }),
        });

        var (uncontrolled, fair) = ((double)replay[0]!["deliveredKwh"]!, (double)replay[2]!["deliveredKwh"]!);
        TestContext.Current.SendDiagnosticMessage($"Live {run["energyWh"]} Wh, replayed {fair} kWh, uncontrolled {uncontrolled} kWh");
        Assert.True(uncontrolled > 1.3 * fair);
        Assert.InRange((double)run["energyWh"]! / 1000 / fair, 0.9, 1.03);
        await Api.ListAsync("events?type=outlet.overdraw").ShouldBe();
    }
}
