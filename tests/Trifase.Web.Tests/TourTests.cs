namespace Trifase.Web.Tests;

public class TourTests(Chromium chromium)
{
    /// <summary>One test, as the demo takes long to live through its history.</summary>
    [Fact]
    public async Task The_demo_is_alive_has_a_past_and_usable_pages_goes_on_after_a_restart_and_leaves_real_data_alone()
    {
        await using var server = await Server.StartAsync("--demo");
        var sessions = await server.Admin.ListAsync("sessions");
        Assert.Equal(Enumerable.Repeat(true, 12), (await server.Admin.ListAsync("stations")).Each<bool>("online"));
        Assert.Contains("active", sessions.Each<string>("status"));
        Assert.True(sessions.Each<DateTimeOffset>("startedAt").Min() < DateTimeOffset.UtcNow.AddDays(-20));
        Assert.Equal(12, sessions.Each<string>("station").Distinct().Count());
        Assert.All(sessions, session => session.ShouldHave(new { flags = None }));
        await Wait.Until(async () =>
            (await server.Admin.GetAsync("sites/faculty/load")).ShouldHave(new { policy = "smart", warnings = None }));

        await TourAsync(server);

        var before = (await server.Admin.ListAsync("sessions")).Count;
        await server.KillAsync();
        await server.LaunchAsync("--demo");
        var later = await server.Admin.ListAsync("sessions");
        Assert.InRange(later.Count - before, 1, 20);
        Assert.Contains("active", later.Each<string>("status"));
        Assert.Equal(0, await server.TerminateAsync());
        Assert.Empty(Directory.GetFiles(server.Data.Path, "trifase.db*"));
    }

    /// <summary>On a desktop in the light, and on a phone in the dark.</summary>
    private async Task TourAsync(Server server)
    {
        var api = server.Admin;
        var fast = (await api.GetAsync("sessions?station=RAMBLA-DC&status=ended&limit=1"))["items"]![0];
        var active = (await api.ListAsync("sessions?site=faculty&status=active"))[0];
        await api.PostAsync("stations/RAMBLA-DC/variables/refresh");
        await KnockAsync(api.StationUrl("NEW-01"));
        await using var tab = await chromium.OpenAsync(server);
        await tab.GoAsync("/");
        await tab.ShouldBeUsableAsync("sign-in");
        await tab.ClickAsync("Explore as an operator");
        await tab.SeesAsync("Stations by state");

        string[] paths =
        [
            "/map", "/", "/sites", "/sites/faculty", "/sites/faculty/edit", "/stations", "/stations/RAMBLA-DC",
            "/stations/RAMBLA-DC/timeline",
            "/stations/FAC-09/configuration", "/stations/FAC-09/trace", "/stations/RAMBLA-DC/codes",
            "/sessions", $"/sessions/{fast.Text("id")}",
            $"/sessions/{active.Text("id")}", "/events", "/refusals", "/grid-limits",
            "/drivers", "/drivers/staff-01", "/tokens", "/vehicles",
            "/groups", "/import", "/accounts", "/keys", "/settings", "/audit", "/account", "/connect",
            "/reservations", "/stations/RAMBLA-DC/reservations", "/stations/FAC-09/upkeep", "/health", "/rules", "/maintenance",
            "/remedies",
            "/mail", "/jobs", "/jobs/1", "/firmware", "/station-groups", "/templates", "/local-lists", "/quirks",
            "/certificates", "/fleet", "/stations/RAMBLA-DC/device", "/stations/RAMBLA-DC/security",
            "/cdrs", "/cdrs/1", "/tariffs", "/tariffs/three-bands", "/prices", "/book", "/meters", "/ledger", "/reports",
        ];
        foreach (var path in paths)
        {
            await tab.Page.SetViewportSizeAsync(Tab.Desktop.Width, Tab.Desktop.Height);
            await tab.Page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Light });
            await VisitAsync(tab, path, "desktop");
            await tab.Page.SetViewportSizeAsync(Tab.Phone.Width, Tab.Phone.Height);
            await tab.Page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
            await tab.ShouldBeUsableAsync($"phone{path.Replace('/', '-')}", onlyLooks: true);
        }

        await using var phone = await chromium.OpenAsync(server, isPhone: true);
        await phone.GoAsync("/");
        await phone.ClickAsync("Explore as a driver");
        await phone.SeesAsync("Rambla twin DC");
        foreach (var path in new[] { "/scan", "", "/at/default/RAMBLA-DC", "/charging", "/bookings", "/history", "/balance", "/cards" })
            await VisitAsync(phone, $"/drive{path}", "driver");
    }

    private static async Task VisitAsync(Tab tab, string path, string prefix)
    {
        await tab.FollowAsync(path);
        await Expect(tab.Page.Locator("main [role=alert], #blazor-error-ui:visible")).ToHaveCountAsync(0);
        await tab.ShouldBeUsableAsync($"{prefix}{path.Replace('/', '-')}");
    }
}
