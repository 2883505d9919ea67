using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Charging;

[Trait("Databases", "One")]
public sealed class ReplayTests : IDisposable
{
    public static readonly string Site = Path.Combine(Machine.RepositoryRoot, "examples", "faculty", "site.json");

    private const string Titles = "session,station,arrival,departure,energy_kwh\n";

    private readonly TemporaryFolder folder = new();

    [Fact]
    public async Task The_example_compares_all_policies_and_smart_fills_every_car_for_less()
    {
        var result = await RunAsync(await File.ReadAllTextAsync(Site.Replace("site.json", "sessions.csv")), "--json");

        var figures = JsonNode.Parse(result.Output)
            .ShouldHave(new { policy = "smart", sessions = 15, fullSessions = 15, overloadMinutes = 0 });
        var policies = figures["policies"]!.AsArray();
        Assert.Equal(["uncontrolled", "queue", "fair", "smart"], policies.Each<string>("policy"));
        Assert.InRange((double)figures["maxImbalanceKw"]!, 0, 4.6);
        Assert.True((double)figures["deliveredKwh"]! > (double)policies[2]!["deliveredKwh"]!);
        Assert.True((double)figures["energyCost"]! < 0.7 * (double)policies[2]!["energyCost"]!);
    }

    [Fact]
    public async Task Users_text_stays_text_in_the_schedule_and_the_report()
    {
        var (schedule, report) = (folder.Combine("schedule.csv"), folder.Combine("report.html"));

        await RunAsync(
            Titles + "\"=1,<b>\",CP1,2026-04-13 09:01,2026-04-13 09:16,9", "--schedule", schedule, "--report", report, "--sweep", "50");

        Assert.Equal(
            ["time,session,amps", "2026-04-13T12:05:00Z,\"'=1,<b>\",20", "2026-04-13T12:10:00Z,\"'=1,<b>\",20"],
            await File.ReadAllLinesAsync(schedule));
        var page = await File.ReadAllTextAsync(report);
        Assert.Contains("=1,&lt;b&gt;", page);
        Assert.Contains("With smart, 50 % of demand takes 16 A and 11 kW", page);
        Assert.DoesNotMatch("<b>|<script|src=|href=|NaN", page);
    }

    [Theory]
    [InlineData(
        "id;Garage_ID;Start_plugin;End_plugout;El_kWh\n1;A;13.04.2026 09:00;13.04.2026 13:00;7,5\n2;A;13.04.2026 09:00;NA;1",
        "--any-outlet")]
    [InlineData("Cargador;Fecha;Hora inicio;Hora fin;Energía (Wh)\ncp1;13/04/2026;22:00;06:00;7500")]
    [InlineData("Charger,Start Date,Start Time,End Date,End Time,Energy\nCP1,4/13/2026,9:00 AM,4/13/2026,1:00 PM,7.5 kWh")]
    [InlineData("a,b,c,d\nCP1,2026-04-13 09:00,2026-04-13 13:00,7500", "--columns", "station=a,arrival=b,departure=c,energy_wh=d")]
    [InlineData(Titles + "1,CP1,04/05/2026 09:00,04/05/2026 13:00,7.5\n1,CP1,04/05/2026 09:00,04/05/2026 13:00,7.5", "--date-order", "mdy")]
    public async Task Sessions_are_read_as_people_have_them(string sessions, params string[] flags)
    {
        var result = await RunAsync(sessions, ["--json", "--policy", "fair", .. flags]);

        Assert.True(result.Status == 0, result.Error);
        JsonNode.Parse(result.Output).ShouldHave(new { sessions = 1, deliveredKwh = 7.5 });
    }

    [Theory]
    [InlineData(
        Titles + "1,CP1,04/05/2026 09:00,04/05/2026 13:00,7",
        "Row 2, column 'arrival': '04/05/2026 09:00' may have the day or the month first. Say --date-order")]
    [InlineData(Titles + "1,CP99,2026-04-13 09:00,2026-04-13 13:00,7", "Row 2, column 'station': 'CP99' is no station of the site")]
    [InlineData(Titles + "1,CP1,2026-04-13 09:00,2026-04-13 13:00,7500", "If it is Wh, say --columns energy_wh=TITLE")]
    [InlineData(
        Titles + "1,CP1,2026-04-13 19:00,2026-04-13 13:00,7",
        "no session to replay. Row 2: left out, with a departure before the arrival")]
    [InlineData("station,arrival,energy\nCP1,2026-04-13 09:00,7", "There is no column for departure. Row 1 has: station, arrival, energy")]
    [InlineData(Titles, "--knows must be one of nothing, stated, actual", "--knows", "all")]
    [InlineData(Titles, "policy must be one of", "--policy", "best")]
    public async Task What_cannot_be_replayed_is_named(string sessions, string error, params string[] flags)
    {
        var result = await RunAsync(sessions, flags);

        Assert.Equal((2, ""), (result.Status, result.Output));
        Assert.Contains(error, result.Error);
    }

    public void Dispose() => folder.Dispose();

    private async Task<Finished> RunAsync(string sessions, params string[] flags)
    {
        await File.WriteAllTextAsync(folder.Combine("sessions.csv"), sessions);
        return await Machine.RunAsync(Server.Program, ["replay", "--site", Site, "--sessions", folder.Combine("sessions.csv"), .. flags]);
    }
}
