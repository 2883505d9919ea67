namespace Trifase.EndToEnd.Tests;

public class OverviewTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task The_overview_counts_states_and_the_share_of_a_session_that_falls_after_its_start()
    {
        using var faulted = await Api.AddChargerAsync();
        await faulted.StopAsync(await faulted.StartAsync());
        await faulted.StatusAsync("Faulted");
        await Api.PutAsync("stations/NEW");
        await KnockAsync(Api.StationUrl("STRANGER"));

        (await Api.GetAsync($"overview?since={At(30)}")).ShouldHave(new
        {
            stations = new { neverConnected = 1, faulted = 1, available = 0 },
            refusals = 1,
            charging = new { active = 0, energyWh = 3500, toReview = 0 },
        });
        await Api.ListAsync("stations?state=faulted").ShouldBe(new { id = "CP1", state = "faulted" });
    }

    [Fact]
    public async Task Stations_that_fit_are_found_nearest_first()
    {
        foreach (var (id, longitude, type) in new[] { ("A", 1.0, "ccs2"), ("B", 0.1, "ccs2"), ("C", 0, "chademo") })
        {
            await Api.PutAsync($"stations/{id}", new { position = new { latitude = 0, longitude } });
            await Api.PutAsync($"stations/{id}/evses/1/connectors/1", new { type });
        }

        var found = await Api.GetAsync("nearby-stations?latitude=0&longitude=0.0&connector=ccs2");

        found["items"].ShouldHave(
            new[] { new { station = new { id = "B" }, km = 11.12 }, new { station = new { id = "A" }, km = 111.19 } });
    }
}
