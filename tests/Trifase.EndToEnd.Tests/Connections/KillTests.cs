namespace Trifase.EndToEnd.Tests.Connections;

[Trait("Databases", "One")]
public class KillTests
{
    [Fact]
    public async Task What_was_to_leave_for_each_system_leaves_after_a_kill_9()
    {
        string[] flags = ["--allow-callbacks", "127.0.0.1/32"];
        await using var server = await Server.StartAsync(flags);
        var api = server.Admin;
        using var receiver = new StandIn { Answer = _ => null };
        using var stripe = new StripeStandIn(api);
        using var broker = new Broker();
        using var anvil = new Anvil();
        await broker.StartAsync();
        await broker.LinkAsync(api);
        await stripe.SetUpAsync(hold: 500);
        await api.PatchAsync("billing-settings", new { cdrSeconds = 0 });
        await api.PutAsync("tariffs/day",
            new { currency = "UYU", elements = new[] { new { price_components = new[] { new { type = "ENERGY", price = 10 } } } } });
        var secret = (await api.PutAsync("webhooks/billing", new { url = receiver.Url, events = (string[])["session.ended"] }))
            .Text("secret");
        using var app = new StandIn();
        await api.PutAsync("webhooks/app", new { url = app.Url, events = (string[])["station.status"] });
        var account = (await api.PutAsync("chains/shared", new { url = anvil.Url, confirmations = 1, everySeconds = 0 })).Text("account");
        using var emsp = await new Emsp().RegisterAsync(api);
        using var charger = await api.AddChargerAsync(
            settings: new { @public = true, tariff = "day", position = new { latitude = 40.4, longitude = -3.7 } });
        await charger.StatusAsync("Available");
        var location = (await emsp.PullAsync("locations", new { }))[0].Text("id");
        var checkout = await stripe.PayAsync((await api.PostAsync("stations/CP1/guest-payments")).Text("checkoutUrl"));
        var guest = (await charger.CalledAsync("RemoteStartTransaction")).Text("idTag");
        (stripe.Answer, emsp.Answer) = (_ => null, _ => null);
        await charger.StopAsync(await charger.StartAsync(idTag: guest));
        var (_, result) = await emsp.OrderAsync("START_SESSION", new { token = emsp.TokenOf("VISITOR"), location_id = location });
        await emsp.CalledAsync("POST", result);
        await broker.HearsStatusAsync("online");

        await charger.StopAsync(await charger.StartAsync(70, 8000, "VISITOR"), 90, 9000);
        await server.KillAsync();

        await broker.HearsStatusAsync("offline");
        (receiver.Answer, stripe.Answer, emsp.Answer) = (_ => new(), stripe.Serve, emsp.Serve);
        Array.ForEach([receiver, stripe, emsp], (StandIn one) => one.Calls.Clear());
        await anvil.StartAsync();
        await anvil.FundAsync(account);
        await server.RestartAsync(flags);
        await api.PostAsync("connections/chain/shared/retry");
        await Wait.Until(() => Assert.Equal(2, receiver.Calls.DistinctBy(call => call.Headers["webhook-id"]).Count()));
        Assert.Contains("session.ended", await Peer.VerifyAsync(secret, receiver.Calls));
        await emsp.CalledAsync("POST", result, new { result = "ACCEPTED" });
        await emsp.CalledAsync("POST", "/cdrs", new { total_energy = 1 });
        await broker.ShowsAsync("CP1/1", new { state = "offline", sessionEnergyWh = 1000 });
        await api.UntilListAsync("payments", new { status = "paid", paid = 70 });
        Assert.Equal(7000, checkout.Received);
        await app.CalledAsync("POST", "/", new { data = new { online = false } });
        await api.UntilAsync("anchors?limit=1", new { items = new[] { new { size = 2, status = "final" } } });
    }
}
