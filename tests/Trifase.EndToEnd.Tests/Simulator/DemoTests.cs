namespace Trifase.EndToEnd.Tests.Simulator;

[Trait("Databases", "One")]
public class DemoTests
{
    [Fact]
    public async Task The_demo_is_alive_has_a_past_goes_on_after_a_restart_and_leaves_real_data_alone()
    {
        await using var server = await Server.StartAsync("--demo");
        var stations = await server.Admin.ListAsync("stations");
        var sessions = await server.Admin.ListAsync("sessions");

        Assert.Equal(Enumerable.Repeat(true, 12), stations.Each<bool>("online"));
        Assert.Contains("active", sessions.Each<string>("status"));
        Assert.True(sessions.Each<DateTimeOffset>("startedAt").Min() < DateTimeOffset.UtcNow.AddDays(-20));
        Assert.Equal(12, sessions.Each<string>("station").Distinct().Count());
        Assert.All(sessions, session => session.ShouldHave(new { flags = None }));
        await Wait.Until(async () =>
            (await server.Admin.GetAsync("sites/faculty/load")).ShouldHave(new { policy = "smart", warnings = None }));

        await server.KillAsync();
        await server.LaunchAsync("--demo");
        var later = await server.Admin.ListAsync("sessions");
        Assert.InRange(later.Count - sessions.Count, 1, 20);
        Assert.Contains("active", later.Each<string>("status"));

        Assert.Equal(0, await server.TerminateAsync());
        Assert.Empty(Directory.GetFiles(server.Data.Path, "trifase.db*"));
    }
}
