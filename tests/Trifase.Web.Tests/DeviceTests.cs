namespace Trifase.Web.Tests;

public class DeviceTests(SharedServer shared, Chromium chromium) : OperatorTests(shared)
{
    [Fact]
    public async Task Certificates_are_pasted_listed_and_revoked_and_a_station_is_raised()
    {
        var root = TestCertificate.Authority("Maker");
        using var charger = await Api.AddChargerAsync();
        var hash = new { hashAlgorithm = "SHA256", issuerNameHash = "0a", issuerKeyHash = "0b", serialNumber = "4711" };
        charger.Answer = (_, _) => new { status = "Accepted", certificateHashData = new[] { hash } };
        await using var tab = await chromium.JoinAsync(Api);

        await tab.GoAsync("/certificates");
        await tab.SubmitAsync("New root", ("Id", "maker"), ("Certificate", root.Pem()));
        await tab.ClosedAsync();
        await tab.SeesAsync("CN=Maker");
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.ClickAsync("Download: authority.pem"));
        Assert.Equal(
            (await Api.GetAsync("certificate-authority")).Text("certificate"), await File.ReadAllTextAsync(await download.PathAsync()));

        await tab.FollowAsync("/stations/CP1/security");
        await tab.SubmitAsync("Add a certificate", ("Certificate", root.Issue("SN-1").Pem()));
        await tab.ClosedAsync();
        await tab.SubmitAsync("Raise its security", ("Security", "certificate"));
        await tab.ClickAsync("Close");
        (await charger.CalledAsync("ChangeConfiguration")).ShouldHave(new { key = "SecurityProfile", value = "3" });
        await tab.SeesAsync("The old way in stays open");
        await tab.SeesAsync("4711");
        await tab.ShouldBeUsableAsync("station-security");
        await tab.SubmitAsync("Revoke: CN=SN-1");
        await Api.UntilListAsync("stations/CP1/certificates", new { status = "revoked" });
    }

    [Fact]
    public async Task A_session_is_limited_scheduled_and_told_to_feed_back_and_its_station_shows_a_text()
    {
        using var park = await new CarPark(Api, new ProfileCharger(Api, "CP1", V21)).ConnectAsync(CarPark.Document(outlets: 1));
        var path = $"sessions/{await park[0].PlugInAsync()}";
        await using var tab = await chromium.JoinAsync(Api);

        await tab.GoAsync($"/{path}");
        await tab.SubmitAsync("Set limits", ("Energy, kWh", "20"), ("Minutes from its start", "90"));
        await tab.SeesAsync("Limited to 20");
        await tab.ClickAsync("Schedule its power");
        await tab.ClickAsync("Add a step");
        await tab.FillAsync(("Max. kW", "4"));
        await tab.ShouldBeUsableAsync("schedule-dialog");
        await tab.ClickAsync("Save");
        await tab.ClosedAsync();
        await tab.SubmitAsync("Feed back", ("kW", "3"));
        await tab.SeesAsync("Feeding back 3 kW");
        await tab.ShouldBeUsableAsync("session-feeding");
        (await Api.GetAsync($"{path}/charging")).ShouldHave(new { schedule = new[] { new { maxKw = 4 } } });

        park[0].Link.Answer = (action, _) =>
            new { status = action.StartsWith("Get", StringComparison.Ordinal) ? "NotSupported" : "Accepted" };
        await tab.FollowAsync("/stations/CP1/device");
        await tab.ClickAsync("Show a text");
        await tab.FillAsync(("Text", "Closed on Monday"), ("Only while", "idle"));
        await tab.ShouldBeUsableAsync("message-dialog");
        await tab.ClickAsync("Send");
        (await park[0].Link.CalledAsync("SetDisplayMessage"))["message"].ShouldHave(new { state = "Idle" });
        await tab.ClickAsync("Close");

        await tab.FollowAsync("/stations/CP1/security");
        await tab.SubmitAsync("Set a network profile", ("URL", "ws://127.0.0.1/ocpp"));
        (await park[0].Link.CalledAsync("SetNetworkProfile"))
            .ShouldHave(new { configurationSlot = 2, connectionData = new { apn = Null } });
    }
}
