using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;

namespace Trifase.Station.Tests;

public class StreetTests(SharedServer shared) : StationTests(shared)
{
    [Theory]
    [InlineData(V16, "5.2.1")]
    [InlineData(V201, "3.0.1")]
    [InlineData(V16, "1.0.3")]
    public async Task Neither_a_lost_link_nor_a_kill_in_mid_session_loses_energy_and_the_server_verifies_the_signatures(
        string protocol, string rapi)
    {
        using var kit = new Kit(rapi);
        using var link = new MobileLink(Api.StationUrl("CP1"));
        using var pi = await StartAsync([kit], new { protocol }, url: link.Url);
        await ChargeAsync(pi, kit);
        kit.Do(board => board.Deliver(1000));

        link.Drop();
        pi.Kill();
        kit.Do(board => board.Deliver(2000));
        var key = JsonNode.Parse((await pi.CheckAsync("--json")).Output)!["checks"]!.AsArray().Single(line => line.Text("part") == "key")
            .Text("text");
        await Api.PutAsync("meters/CP1-1", new { station = "CP1", evse = 1, publicKey = key, from = In(-10) });
        pi.Start();
        await kit.ShowsAsync("(offline)", Colour.Green);
        await kit.SleepsAsync();
        var first = kit.Do(board => board.DeliveredWh);

        // The card is known from the cache.
        pi.Swipe(Card);
        await kit.ShowsAsync("Charging", Colour.Blue);
        kit.Do(board => board.Deliver(500));
        pi.Swipe(Card);
        await kit.ShowsAsync("(offline)", Colour.Green);
        link.Restore();

        var sessions = await Api.UntilListAsync(
            "sessions", new { status = "ended", stopReason = "local" }, new { stopReason = "powerLoss" });
        Assert.InRange((double)sessions[1]!["energyWh"]! - first, -2, 2);

        // The oldest board is woken to find the vehicle, which draws for a moment before the session begins.
        Assert.InRange(sessions.Each<double>("energyWh").Sum() - kit.Do(board => board.DeliveredWh), -6, 3);
        foreach (var session in sessions)
            await Api.UntilAsync($"sessions/{session.Text("id")}/signed", new { verdict = "verified" });
    }

    [Fact]
    public async Task It_logs_in_by_a_password_over_tls_and_by_a_certificate_and_check_names_what_is_wrong()
    {
        using var kit = new Kit(noise: 0);
        using var folder = new TemporaryFolder();
        var (ca, own) = (folder.Combine("ca.pem"), TestCertificate.Authority("Maker").Issue("CP1"));
        await File.WriteAllTextAsync(ca, TestCertificate.ServerRoot.Pem());
        await File.WriteAllTextAsync(folder.Combine("own.pem"), own.Pem() + own.KeyPem());
        await Api.PutAsync("stations/CP1", new { security = "tls", password = "a long password of ours" });
        async Task CheckAsync(object settings, int status, string said)
        {
            using var checking = new Pi(Api.TlsStationUrl("CP1"), [kit], settings);
            var ended = await checking.CheckAsync();
            var told = ended.Output + ended.Error;
            Assert.True(ended.Status == status && told.Contains(said, StringComparison.Ordinal), told);
        }

        await CheckAsync(new { ca, password = "a long password of ours" }, 0, "firmware 8.2.3, protocol 5.2.1, set to 32 A");
        await CheckAsync(new { ca, password = "another" }, 1, "refused the password");
        await CheckAsync(new { ocpp = new { Misspelt = 1 } }, 2, "is not a setting");
        kit.Do(board => board.Fault = BoardState.NoGround);
        await CheckAsync(new { }, 1, "It has a fault: No ground.");
        kit.Do(board => board.Fault = null);
        await Api.PostAsync("stations/CP1/certificates", new { certificate = own.Pem() });
        await Api.PutAsync("stations/CP1", new { security = "certificate" });

        using var pi = new Pi(Api.TlsStationUrl("CP1"), [kit], new { ca, certificate = folder.Combine("own.pem") }).Start();
        await Api.UntilAsync("stations/CP1", new { online = true, vendor = "Trifase", model = "OpenEVSE" });
        Assert.Contains("stop it first", (await pi.CheckAsync()).Output);
    }

    [Fact]
    public async Task Under_systemd_it_says_that_it_is_ready_and_alive_and_a_stop_ends_the_session_and_the_power()
    {
        await Api.AddOpenStationsAsync("CP1");
        using var kit = new Kit();
        using var pi = new Pi(Api.StationUrl("CP1"), [kit]);
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        systemd.Bind(new UnixDomainSocketEndPoint(pi.Folder.Combine("notify")));
        (pi.Environment["NOTIFY_SOCKET"], pi.Environment["WATCHDOG_USEC"]) = (pi.Folder.Combine("notify"), "3000000");
        pi.Start();

        var heard = new byte[100];
        foreach (var wanted in new[] { "READY=1", "WATCHDOG=1", "WATCHDOG=1" })
            Assert.Equal(wanted, Encoding.ASCII.GetString(heard, 0, await systemd.ReceiveAsync(heard).WaitAsync(Wait.Deadline)));
        systemd.Close();
        await kit.ShowsAsync("Present your|card", Colour.Green);
        await ChargeAsync(pi, kit);
        kit.Line.Noise = 0;
        await Machine.SucceedAsync("sh", "-c", $"kill -TERM {pi.Process.Id}");
        await pi.Process.WaitForExitAsync().WaitAsync(Wait.Deadline);

        Assert.Equal((0, BoardState.Sleeping, "Out of service|"), kit.Do(board => (pi.Process.ExitCode, board.State, board.Text)));
        await SessionsShouldBe(new { status = "ended" });
    }

    [Theory]
    [InlineData("""{"evses":[{"port":"/dev/x","maxAmp":16}]}""", "evses[0].maxAmp is unknown")]
    [InlineData("""{"evses":[{"port":"/dev/x","maxAmps":100}]}""", "maxAmps takes 6 to 80")]
    [InlineData("""{"evses":[{"port":"/dev/x"}],"reader":"rfid"}""", "reader takes stdin")]
    [InlineData(
        """{"evses":[{"port":"/dev/x"}], /* seconds */ "ocpp":{"ConnectionTimeOut":0},}""", "ConnectionTimeOut takes a whole number")]
    public async Task A_wrong_setting_is_named(string settings, string said)
    {
        using var folder = new TemporaryFolder();
        await File.WriteAllTextAsync(folder.Combine("station.json"), settings);

        var ended = await Machine.RunAsync(
            Pi.Program, "--config", folder.Combine("station.json"), "--url", Api.StationUrl("CP1").AbsoluteUri, "--data", folder.Path);

        Assert.Equal(2, ended.Status);
        Assert.Contains(said, ended.Error);
    }
}
