namespace Trifase.Web.Tests;

public class AcceptanceTests(SharedServer shared, Chromium chromium) : OperatorTests(shared)
{
    [Fact]
    public async Task A_run_is_started_followed_answered_and_downloaded()
    {
        await Api.AddOpenStationsAsync("SIM1");
        using var simulator = Api.KeepSimulating();
        await Api.UntilAsync("stations/SIM1", new { model = "Simulated AC" });
        await using var tab = await chromium.JoinAsync(Api);

        await tab.GoAsync("/stations/SIM1/acceptance");
        await tab.ClickAsync("Test a charger");
        await tab.FillAsync(("Only these tests", "20, 23, 25"));
        await tab.ShouldBeUsableAsync("acceptance-dialog");
        await tab.ClickAsync("Start");
        await Expect(tab.Page.Locator(".instruction"))
            .ToContainTextAsync("Connect the vehicle to connector 1.", new() { Timeout = 60_000 });
        await tab.ShouldBeUsableAsync("acceptance-running");
        await tab.ClickAsync("Skip the test");

        await tab.SeesAsync("Passed: 2. Failed: 0. Skipped: 1.");
        await tab.Page.GetByText("23. Sends a status when triggered").ClickAsync();
        await tab.SeesAsync("\"TriggerMessage\"");
        await tab.ShouldBeUsableAsync("acceptance-results");
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.ClickAsync("HTML"));
        Assert.Contains("This was not done: Connect the vehicle", await File.ReadAllTextAsync(await download.PathAsync()));
        await tab.FollowAsync("/acceptance");
        await tab.SeesAsync("Incomplete");
        await tab.ShouldBeUsableAsync("acceptance-list");
    }
}
