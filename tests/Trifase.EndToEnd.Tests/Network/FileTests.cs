using System.Net.Sockets;

namespace Trifase.EndToEnd.Tests.Network;

public class FileTests(SharedServer shared) : OperatorTests(shared)
{
    /// <summary>Longer than one chunk of the store.</summary>
    private static readonly string Image = $"version 2.0\n{string.Concat(Enumerable.Range(0, 100_000))}";

    [Fact]
    public async Task A_rollout_begins_with_a_few_spares_a_session_and_is_confirmed_by_the_boot()
    {
        using Charger first = await Api.AddChargerAsync("A"), busy = await Api.AddChargerAsync("B"),
            last = await Api.AddChargerAsync("C", V201);
        using Charger current = await Api.AddChargerAsync("D"), foreign = await Api.AddChargerAsync("E");
        await current.BootAsync("2.0");
        await foreign.BootAsync(model: "Two");
        await Api.PutAsync("rules/reset", new { type = "connector.faulted", command = "reset" });
        var session = await busy.StartAsync();
        var job = await RollOutAsync(firstStations: 1, "A", "B", "C", "D", "E");

        var link = (await first.CalledAsync("UpdateFirmware")).Text("location");
        Assert.Matches($"^{Server.Url}files/[0-9a-f]{{32}}/new_image.bin$", link);
        Assert.Equal(Image, await Api.Http.GetStringAsync(link));
        using var resumed = new HttpRequestMessage(HttpMethod.Get, link) { Headers = { Range = new(300_000, null) } };
        Assert.Equal(Image[300_000..], await (await Api.Http.SendAsync(resumed)).Content.ReadAsStringAsync());
        Assert.DoesNotContain(link, (await Api.ListAsync("stations/A/trace")).ToJsonString());
        await first.BootAsync("1.0");
        await first.CallAsync("FirmwareStatusNotification", new { status = "Installed" });
        await first.FaultAsync();
        await Api.UntilAsync(job, new { steps = new { running = 1, waiting = 4 } });
        (await Api.TryAsync("DELETE", "firmware/new")).ShouldBeProblem(HttpStatusCode.Conflict);

        await Wait.Until(async () => Assert.True((DateTime?)(await Api.ListAsync("rule-runs")).Single()!["dueAt"] > DateTime.UtcNow));
        Assert.Empty(first.CallsOf("Reset"));

        await first.BootAsync("2.0");
        await last.CalledAsync("UpdateFirmware");
        await last.CallAsync("FirmwareStatusNotification", new { status = "InstallationFailed", requestId = 999_999 });
        await Api.UntilAsync(job, new { steps = new { skipped = 2 } });
        await last.BootAsync("2.0");
        await Api.UntilAsync(job, new { steps = new { succeeded = 2, skipped = 2, waiting = 1 } });
        Assert.Equal(HttpStatusCode.NotFound, (await Api.Http.GetAsync(link)).StatusCode);
        Assert.Empty(busy.Received);

        await busy.StopAsync(session);
        await busy.CalledAsync("UpdateFirmware");
        await busy.BootAsync("2.0");
        await Api.UntilAsync(job, new { status = "done", steps = new { succeeded = 3 } });
        await Api.DeleteAsync("firmware/new");
    }

    [Theory]
    [InlineData("DownloadFailed", "reported 'DownloadFailed'")]
    [InlineData("Installed", "booted with the version '1.0'")]
    public async Task A_failure_among_the_first_halts_it_until_somebody_goes_on(string status, string detail)
    {
        using Charger first = await Api.AddChargerAsync("A"), second = await Api.AddChargerAsync("B");
        var job = await RollOutAsync(firstStations: 1, "A", "B");

        await first.CalledAsync("UpdateFirmware");
        await first.CallAsync("FirmwareStatusNotification", new { status });
        await first.BootAsync("1.0");

        await Api.UntilAsync(job, new { status = "halted", steps = new { failed = 1, waiting = 1 } });
        Assert.Contains(detail, (await Api.ListAsync("events?type=firmware.failed")).Single().Text("message"));
        Assert.Empty(second.Received);
        await Api.PostAsync($"{job}/resume");
        await second.CalledAsync("UpdateFirmware");
    }

    [Fact]
    public async Task A_station_that_never_comes_back_fails_its_link_expires_and_too_many_failures_halt_the_rest()
    {
        using Charger lost = await Api.AddChargerAsync("A"), spared = await Api.AddChargerAsync("B");
        await Api.PutAsync("firmware/new?version=2.0", Image);
        var terms =
            new
            {
                firmware = "new",
                stations = new[] { "A", "B" },
                firstStations = 0,
                mostFailures = 0,
                concurrency = 1,
                timeoutSeconds = 2
            };
        var job = $"jobs/{(await Api.PostAsync("rollouts", terms)).Text("id")}";

        await Api.UntilAsync(job, new { status = "halted", steps = new { failed = 1 } });

        Assert.Equal(
            HttpStatusCode.NotFound, (await Api.Http.GetAsync((await lost.CalledAsync("UpdateFirmware")).Text("location"))).StatusCode);
        Assert.Empty(spared.Received);
    }

    [Fact]
    public async Task A_session_that_lost_its_stop_holds_nothing_up_and_a_cancellation_ends_the_link()
    {
        using var charger = await Api.AddChargerAsync("A");
        await charger.StartAsync();
        await charger.BootAsync();
        await charger.StatusAsync("Available");
        var job = await RollOutAsync(firstStations: 1, "A");
        var link = (await charger.CalledAsync("UpdateFirmware")).Text("location");

        await Api.PostAsync($"{job}/cancel");

        await Api.UntilAsync(job, new { steps = new { cancelled = 1 } });
        Assert.Equal(HttpStatusCode.NotFound, (await Api.Http.GetAsync(link)).StatusCode);
    }

    [Fact]
    public async Task A_log_is_taken_once_under_a_harmless_name_and_given_only_to_those_who_command()
    {
        var (job, link) = await AskForLogAsync();

        Assert.Equal(HttpStatusCode.NotFound, (await Api.Http.GetAsync(link)).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await Api.Http.PutAsync($"{link}logs/%3Cb%3E%22x.log", new StringContent("{}"))).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await Api.Http.PutAsync(link, new StringContent("again"))).StatusCode);

        await Api.UntilListAsync("stations/CP1/jobs?kind=logs", new { status = "succeeded", fileName = "_b__x.log", fileSize = 2 });
        Assert.Equal("application/octet-stream", (await Api.TryAsync("GET", $"stations/CP1/logs/{job}")).ContentType);
        var reader = await Api.NewKeyAsync(new { name = "Reader", role = "readOnly" });
        (await reader.TryAsync("GET", $"stations/CP1/logs/{job}")).ShouldBeProblem(HttpStatusCode.Forbidden);
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task A_log_past_the_limit_is_refused_and_the_job_says_so()
    {
        var (_, link) = await AskForLogAsync();

        var answer = await Api.Http.PostAsync(link, new ByteArrayContent(new byte[(64 << 20) + 1]));

        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, answer.StatusCode);
        await Api.UntilListAsync("stations/CP1/jobs", new { status = "failed", detail = "The file is larger than 64 MiB." });
    }

    [Fact]
    public async Task Ftp_wants_the_links_password_and_connects_to_nobody()
    {
        var link = new Uri((await AskForLogAsync(scheme: "ftp")).Link);
        using var client = new TcpClient(link.Host, link.Port);
        using var replies = new StreamReader(client.GetStream());
        var password = link.UserInfo.Split(':')[1];

        await client.GetStream().WriteAsync(System.Text.Encoding.ASCII.GetBytes(
            $"USER trifase\r\nPASS wrong\r\nPASV\r\nPASS {password}\r\nPORT 127,0,0,1,0,0\r\nRETR x\r\nSTOR x\r\nQUIT\r\n"));

        var codes = (await replies.ReadToEndAsync().WaitAsync(Wait.Deadline)).Split("\r\n", StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal("220 331 530 530 230 502 550 425 221", string.Join(' ', codes.Select(line => line[..3])));
    }

    private async Task<string> RollOutAsync(int firstStations, params string[] stations)
    {
        (await Api.PutAsync("firmware/new?version=2.0&model=one&fileName=new%20image.bin", Image)).ShouldHave(new { size = Image.Length });
        return $"jobs/{(await Api.PostAsync("rollouts", new { firmware = "new", stations, firstStations })).Text("id")}";
    }

    private async Task<(string Job, string Link)> AskForLogAsync(string scheme = "http")
    {
        await Api.PutAsync("stations/CP1", new { security = "none", quirks = new { fileScheme = scheme } });
        using var charger = await new KeepingCharger(Api).ConnectAsync();
        var job = (await Api.PostAsync("log-requests", new { stations = new[] { "CP1" } })).Text("id");
        await Api.UntilAsync($"jobs/{job}", new { steps = new { running = 1 } });
        return (job, (await charger.Link.CalledAsync("GetDiagnostics")).Text("location"));
    }
}
