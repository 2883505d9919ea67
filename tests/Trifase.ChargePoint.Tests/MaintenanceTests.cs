namespace Trifase.ChargePoint.Tests;

public sealed class MaintenanceTests : IAsyncLifetime
{
    private FileServers files = null!;

    public async ValueTask InitializeAsync()
    {
        files = await FileServers.StartAsync();
        await File.WriteAllTextAsync(files.Folder.Combine("good.bin"), $"version 2.5\n{new string('x', 300_000)}");
        await File.WriteAllTextAsync(files.Folder.Combine("empty.bin"), "");
    }

    public ValueTask DisposeAsync() => files.DisposeAsync();

    [Theory]
    [InlineData("http")]
    [InlineData("ftp")]
    public async Task Firmware_is_downloaded_at_its_time_and_installed_after_the_session(string scheme)
    {
        await using var bench = await StartAsync(DualDc);
        await bench.ChargeAsync();

        await bench.CommandAsync("UpdateFirmware", new { location = files.Url(scheme, "good.bin"), retrieveDate = At(10) });
        await bench.PassAsync(9);
        Assert.Empty(bench.Sent("FirmwareStatusNotification"));
        await bench.PassAsync(1);
        await bench.UntilAsync(view => view[2].Status == EvseStatus.Unavailable);
        Assert.Equal(EvseStatus.Charging, bench.View[1].Status);
        bench.Hardware.Unplug(1);

        await FirmwareShouldGoAsync(bench, "Downloading", "Downloaded", "Installing", "Installed");
        Assert.Equal(["1.0", "2.5"], bench.Sent("BootNotification").Each<string>("firmwareVersion"));
        Assert.Equal(EvseStatus.Available, bench.View[2].Status);
    }

    [Theory]
    [InlineData("http", "missing.bin", "Downloading,DownloadFailed")]
    [InlineData("ftp", "missing.bin", "Downloading,DownloadFailed")]
    [InlineData("http", "empty.bin", "Downloading,Downloaded,Installing,InstallationFailed")]
    public async Task A_failed_update_is_reported_and_leaves_the_charger_in_service(string scheme, string name, string statuses)
    {
        await using var bench = await StartAsync();

        await bench.CommandAsync(
            "UpdateFirmware", new { location = files.Url(scheme, name), retrieveDate = At(0), retries = 2, retryInterval = 0 });

        await FirmwareShouldGoAsync(bench, statuses.Split(','));
        Assert.Equal(scheme == "ftp" ? 0 : name == "missing.bin" ? 3 : 1, files.Requests);
        Assert.True(await bench.AdmitsAsync(Card));
    }

    [Fact]
    public async Task A_local_file_is_no_location()
    {
        await using var bench = await StartAsync();

        await bench.CommandAsync("UpdateFirmware", new { location = $"file://{files.Folder.Combine("good.bin")}", retrieveDate = At(0) });

        await FirmwareShouldGoAsync(bench, "Downloading", "DownloadFailed");
    }

    [Fact]
    public async Task A_scheduled_update_of_2_0_1_outlasts_a_power_cut()
    {
        await using var bench = await StartAsync(protocol: Ocpp201);
        var firmware = new { location = files.Url("http", "good.bin"), retrieveDateTime = At(10), installDateTime = At(20) };

        Assert.Equal("Accepted", await bench.StatusOfAsync("UpdateFirmware", new { requestId = 6, firmware }));
        await FirmwareShouldGoAsync(bench, "DownloadScheduled");
        await bench.PowerCycleAsync(darkMinutes: 15);
        await FirmwareShouldGoAsync(bench, "DownloadScheduled", "Downloading", "Downloaded", "InstallScheduled");
        bench.Time.Skip(TimeSpan.FromMinutes(5));

        await Wait.Until(() => bench.Sent("FirmwareStatusNotification")[^1].ShouldHave(new { status = "Installed", requestId = 6 }));
        Assert.Equal("FirmwareUpdate", bench.Sent("BootNotification")[^1].Text("reason"));
    }

    [Theory]
    [InlineData(Ocpp16, "http", true)]
    [InlineData(Ocpp16, "http", false)]
    [InlineData(Ocpp16, "ftp", true)]
    [InlineData(Ocpp201, "http", true)]
    public async Task Diagnostics_arrive_under_the_name_that_was_given(string protocol, string scheme, bool takesForms)
    {
        await using var bench = await StartAsync(protocol: protocol);
        files.TakesForms = takesForms;
        await bench.AdmitsAsync("EARLY");
        await bench.PassAsync(10);
        await bench.AdmitsAsync("LATE");

        var name = bench.Is16
            ? (await bench.CommandAsync("GetDiagnostics", new { location = files.Url(scheme), startTime = At(5) })).Text("fileName")
            : (await bench.CommandAsync("GetLog", new
            {
                logType = "DiagnosticsLog",
                requestId = 1,
                log = new { remoteLocation = files.Url(scheme), oldestTimestamp = At(5) },
            })).Text("filename");

        var action = bench.Is16 ? "DiagnosticsStatusNotification" : "LogStatusNotification";
        await Wait.Until(() => Assert.Equal(["Uploading", "Uploaded"], bench.Sent(action).Each<string>("status")));
        var text = await File.ReadAllTextAsync(files.Folder.Combine(name));
        Assert.Contains("Session started for LATE", text);
        Assert.DoesNotContain("EARLY", text);
    }

    [Fact]
    public async Task A_failed_upload_is_reported_without_its_password()
    {
        await using var bench = await StartAsync();

        await bench.CommandAsync("GetDiagnostics", new { location = files.Url("http").Replace("p%40ss", "hunter2") });

        await Wait.Until(() =>
            Assert.Equal(["Uploading", "UploadFailed"], bench.Sent("DiagnosticsStatusNotification").Each<string>("status")));
        Assert.Contains(bench.Log, line => line.Contains("401"));
        Assert.DoesNotContain(bench.Log, line => line.Contains("hunter2"));
    }

    private static Task FirmwareShouldGoAsync(Bench bench, params string[] statuses) =>
        Wait.Until(() => Assert.Equal(statuses, bench.Sent("FirmwareStatusNotification").Each<string>("status")));
}
