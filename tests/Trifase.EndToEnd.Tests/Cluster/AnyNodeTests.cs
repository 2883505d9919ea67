using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using Trifase.EndToEnd.Tests.Connections;
using Trifase.EndToEnd.Tests.Versions;

namespace Trifase.EndToEnd.Tests.Cluster;

[Trait("Databases", "One")]
public sealed partial class AnyNodeTests(Nodes nodes) : IClassFixture<Nodes>, IAsyncLifetime
{
    private Api here = null!, there = null!;

    public async ValueTask InitializeAsync()
    {
        here = await nodes.Other.NewOperatorAsync();
        there = here.Through(nodes.Leader);
        await here.PutAsync($"tokens/{Card}");
    }

    public ValueTask DisposeAsync() => default;

    [Fact]
    public async Task A_command_a_blocked_card_and_a_trace_cross_nodes()
    {
        using var charger = await here.AddChargerAsync();
        Assert.Equal("Accepted", await charger.VerdictAsync(Card));

        (await there.GetAsync("stations/CP1")).ShouldHave(new { online = true });
        (await there.PostAsync("stations/CP1/commands/start", new { token = Card, evse = 1 })).ShouldHave(new { status = "accepted" });
        charger.Answer = (_, _) => "InternalError";
        (await there.TryAsync("POST", "stations/CP1/ocpp/ClearCache", "{}")).ShouldBeProblem(HttpStatusCode.BadGateway);
        await there.PutAsync($"tokens/{Card}", new { status = "blocked" });

        Assert.Equal("Blocked", await charger.VerdictAsync(Card));
        Assert.Contains("Blocked", (await there.ListAsync("stations/CP1/trace")).ToJsonString());
        await there.DeleteAsync("stations/CP1");
        await charger.Closed.WaitAsync(Wait.Deadline);
    }

    [Fact]
    public async Task A_session_goes_on_at_another_node_and_is_priced_billed_and_announced_once()
    {
        using var receiver = new StandIn();
        using var before = await here.AddChargerAsync();
        await there.PatchAsync("billing-settings", new { cdrSeconds = 0 });
        await there.PutAsync("tariffs/day",
            new { currency = "EUR", elements = new[] { new { price_components = new[] { new { type = "ENERGY", price = 1 } } } } });
        await there.PatchAsync("stations/CP1", new { tariff = "day" });
        var secret = (await here.PutAsync("webhooks/app", new { url = receiver.Url, events = (string[])["session.ended"] })).Text("secret");
        var transaction = await before.StartAsync();

        using var after = await Charger.ConnectAsync(there.StationUrl("CP1"));
        await before.Closed.WaitAsync(Wait.Deadline);
        Assert.Equal(transaction, await after.StartAsync());
        await after.StopAsync(transaction);

        await here.UntilListAsync("cdrs", new { record = new { energyWh = 7000, total = new { exclVat = 7 } } });
        await receiver.CalledAsync("POST", "/");
        Assert.Contains("session.ended", await Peer.VerifyAsync(secret, receiver.Calls));
        Assert.Single(receiver.Calls);
    }

    [Fact]
    public async Task Firmware_that_came_by_one_node_is_fetched_from_either()
    {
        using var charger = await here.AddChargerAsync();
        await there.PutAsync("firmware/new?version=2.0&model=one", "the image");
        await here.PostAsync("rollouts", new { firmware = "new", stations = (string[])["CP1"] });

        var path = new Uri((await charger.CalledAsync("UpdateFirmware")).Text("location")).AbsolutePath;

        Assert.Equal("the image"u8.ToArray(), await here.DownloadAsync(path));
        Assert.Equal("the image"u8.ToArray(), await there.DownloadAsync(path));
    }

    [Fact]
    public async Task A_soap_station_that_posts_to_both_nodes_stays_on_one_link()
    {
        await here.PutAsync("stations/CP1", new { security = "none" });
        using var charger = new SoapCharger(here, "1.5");
        await charger.CallAsync("bootNotification", new { chargePointVendor = "Tests", chargePointModel = "One" });

        foreach (var node in new[] { nodes.Leader, nodes.Other, nodes.Leader })
        {
            charger.Node = node;
            Assert.Contains("Accepted", (await charger.CallAsync("authorize", new { idTag = Card })).Value);
        }

        Assert.Single(await here.ListAsync("events?type=station.connected"));
        (await there.PostAsync("stations/CP1/commands/start", new { token = Card, evse = 1 })).ShouldHave(new { status = "accepted" });
    }

    [Fact]
    public async Task A_controller_and_desks_that_find_themselves_replaced_make_way_for_new_ones()
    {
        using var park = await new CarPark(here, new(here, "CP1"), new(there, "CP2", V201)).ConnectAsync();
        await park[0].PlugInAsync();
        await park.ShouldDrawAsync(32, 0);

        // As if another controller and other desks had come, and gone again.
        await nodes.Leader.ExecuteAsync($"UPDATE tenures SET term = term + 100 WHERE operator_id = '{here.OperatorId}'");
        await park[0].ConnectAsync(boots: false, nodes.Leader);
        await park[1].PlugInAsync();

        await park.ShouldDrawAsync(20, 20);
        await nodes.Leader.ExecuteAsync($"""
            SELECT 1 / (count(*) = 3)::int FROM tenures WHERE operator_id = '{here.OperatorId}' AND term > 101
            """);
    }

    [Fact]
    public async Task A_form_from_one_node_is_taken_by_the_other()
    {
        using var browser = new HttpClient(new SocketsHttpHandler { AllowAutoRedirect = false });
        var page = await browser.GetStringAsync(new Uri(nodes.Leader.Url, "/setup"));

        var answer = await browser.PostAsync(new Uri(nodes.Other.Url, "/setup"), new FormUrlEncodedContent(new Dictionary<string, string>
        {
            ["__RequestVerificationToken"] = FormToken().Match(page).Groups[1].Value,
            ["code"] = nodes.Leader.Output.Split("setup?code=")[1].Split(' ')[0],
            ["email"] = "admin@example.org",
            ["name"] = "Administrator",
            ["password"] = "a password of some length",
        }));

        Assert.Equal("/connect", answer.Headers.Location?.OriginalString);
        Assert.Equal(HttpStatusCode.OK, (await browser.GetAsync(new Uri(nodes.Leader.Url, "/stations"))).StatusCode);
    }

    [Fact]
    public async Task The_nodes_are_listed_for_the_administrator_alone()
    {
        await nodes.Other.Admin.ListAsync("nodes").ShouldBe(
            new { address = Nodes.AddressOf(nodes.Leader), status = "active", isLeader = true },
            new { address = Nodes.AddressOf(nodes.Other), status = "active", isLeader = false });
        (await here.TryAsync("GET", "nodes")).ShouldBeProblem(HttpStatusCode.Forbidden);
        await Wait.Until(() => Assert.Contains("timed work", nodes.Leader.Log));
        Assert.DoesNotContain("timed work", nodes.Other.Log);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_node_says_nothing_to_a_caller_without_the_clusters_certificate(bool hasAnother)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var lookalike = new CertificateRequest("CN=Trifase cluster", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPEndPoint.Parse(Nodes.AddressOf(nodes.Other)));
        await using var tls = new SslStream(socket.GetStream());

        var error = await Record.ExceptionAsync(async () =>
        {
            await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions
            {
                RemoteCertificateValidationCallback = (_, shown, _, _) => shown?.Subject == lookalike.Subject,
                LocalCertificateSelectionCallback = (_, _, _, _, _) => hasAnother ? lookalike : null!,
                ApplicationProtocols = [new("Orleans1")],
            });

            // A node greets whoever it has let in.
            await tls.ReadExactlyAsync(new byte[1]).AsTask().WaitAsync(Wait.Deadline);
        });

        Assert.True(error is IOException or AuthenticationException, $"{error}");
    }

    [Fact]
    public async Task A_node_on_a_restored_copy_cannot_reach_the_real_stations()
    {
        using var charger = await here.AddChargerAsync();
        await using var restored = await PostgresCluster.CreateAsync();
        await using var copy = Server.On(restored);
        await copy.ExecuteAsync(await nodes.Postgres.DumpAsSqlAsync());
        await copy.LaunchAsync("--cluster", $"127.0.0.1:{Machine.FreePort()}", "--public-url", "https://copy.example.org");

        var answer = await here.Through(copy).TryAsync("POST", "stations/CP1/commands/reset", new { });

        Assert.Contains(answer.Status, new[] { HttpStatusCode.Conflict, HttpStatusCode.ServiceUnavailable });
        Assert.Empty(charger.CallsOf("Reset"));
        Assert.Contains("wss://copy.example.org/ocpp/IDENTITY", copy.Output);
    }

    [Fact]
    public async Task A_server_that_does_not_fit_the_cluster_says_why_and_stays_out()
    {
        using var folder = new TemporaryFolder();
        await File.WriteAllTextAsync(folder.Combine("other.key"), new string('k', 32));
        async Task RefusedAsync(int status, string reason, params string[] flags)
        {
            var run = await Machine.RunAsync(Server.Program, ["serve", "--data", folder.Path, "--urls", "http://127.0.0.1:0", .. flags]);
            Assert.Equal(status, run.Status);
            Assert.Contains(reason, run.Error);
        }

        var (url, free) = (nodes.Postgres.Url, $"127.0.0.1:{Machine.FreePort()}");
        await RefusedAsync(2, "needs PostgreSQL", "--cluster", free);
        await RefusedAsync(2, "and a port", "--database", url, "--cluster", "127.0.0.1");
        await RefusedAsync(2, "not 0.0.0.0", "--database", url, "--cluster", "0.0.0.0:11111");
        await RefusedAsync(1, "cannot listen", "--database", url, "--cluster", Nodes.AddressOf(nodes.Leader));
        await RefusedAsync(1, "each is started with --cluster", "--database", url);
        await RefusedAsync(1, "another secret key", "--database", url, "--cluster", free, "--secret-key-file", folder.Combine("other.key"));
    }

    [GeneratedRegex("__RequestVerificationToken\"[^>]* value=\"([^\"]+)")]
    private static partial Regex FormToken();
}
