using Trifase.EndToEnd.Tests.Money;

namespace Trifase.EndToEnd.Tests.Connections;

[Trait("Databases", "One")]
public class AuthorizerTests(SharedServer shared) : MoneyTests(shared)
{
    [Fact]
    public async Task An_unknown_card_is_asked_about_once_and_billed_to_the_driver_that_is_named()
    {
        using var system =
            new StandIn { Answer = call => Says(call.Body["data"].Text("token") == "OUTSIDE" ? "accepted" : "noCredit", "ana") };
        using var charger = await OpenAsync();
        var secret = (await Api.PutAsync("authorizers/own", new { url = system.Url, deadlineMs = 10_000 })).Text("secret");

        Assert.Equal("Accepted", await charger.VerdictAsync(Card));
        Assert.Equal("Accepted", await charger.VerdictAsync("OUTSIDE"));
        await charger.StopAsync(await charger.StartAsync(idTag: "OUTSIDE"), idTag: "OUTSIDE");
        Assert.NotEqual("Accepted", await charger.VerdictAsync("BROKE"));

        await BalanceShouldBe(new { balance = -85.4 });
        Assert.Equal(["token.authorize", "token.authorize"], await Peer.VerifyAsync(secret, system.Calls));
        system.Calls.First().Body["data"].ShouldHave(new { token = "OUTSIDE", station = "CP1", site = "park", known = false });
    }

    [Fact]
    public async Task Asked_always_it_can_refuse_a_known_card_but_not_lift_a_block_or_keep_a_driver_from_stopping()
    {
        using var system = new StandIn { Answer = _ => Says("accepted") };
        using var charger = await Api.AddChargerAsync();
        await Api.PutAsync("tokens/STOLEN", new { status = "blocked" });
        await Api.PutAsync("authorizers/own", new { url = system.Url, asks = "always", cacheSeconds = 0, deadlineMs = 10_000 });

        Assert.Equal("Blocked", await charger.VerdictAsync("STOLEN"));
        await charger.StartAsync(idTag: "OUTSIDE");
        system.Answer = _ => Says("blocked");

        Assert.Equal("Blocked", await charger.VerdictAsync(Card));
        Assert.Equal("Accepted", await charger.VerdictAsync("OUTSIDE"));
        (await charger.TryStartAsync(idTag: "OUTSIDE", connectorId: 2))["idTagInfo"].ShouldHave(new { status = "Blocked" });
    }

    [Fact]
    public async Task The_second_service_answers_for_a_silent_first_one()
    {
        using var first = new StandIn { Answer = _ => null };
        using var second = new StandIn { Answer = _ => Says("accepted") };
        using var charger = await Api.AddChargerAsync();
        var made = await Api.PutAsync("authorizers/own", new { url = first.Url, fallbackUrl = second.Url, deadlineMs = 3000 });

        Assert.Equal("Accepted", await charger.VerdictAsync("OUTSIDE"));

        Assert.Single(await Peer.VerifyAsync(made.Text("fallbackSecret"), second.Calls));
        await Api.UntilListAsync(
            "connections", new { status = "failing", error = "No answer came within 3 s. The second service: it answers." });
    }

    [Theory]
    [InlineData("local", "Accepted", "Invalid")]
    [InlineData("accept", "Accepted", "Accepted")]
    [InlineData("refuse", "Invalid", "Invalid")]
    public async Task When_both_fail_the_stated_answer_is_given(string whenDown, string ofKnown, string ofUnknown)
    {
        using var system = new StandIn { Answer = call => call.Path == "/first" ? new(Body: "<html>") : new(Body: new { allowed = true }) };
        using var charger = await Api.AddChargerAsync();
        await Api.PutAsync("authorizers/own", new { url = $"{system.Url}/first", fallbackUrl = system.Url, asks = "always", whenDown });

        Assert.Equal((ofKnown, ofUnknown), (await charger.VerdictAsync(Card), await charger.VerdictAsync("OUTSIDE")));
    }

    [Fact]
    public async Task An_outage_takes_no_driver_from_their_partner_and_flags_whoever_it_lets_in()
    {
        using var system = new StandIn { Answer = _ => Says("accepted", "mistyped") };
        using var emsp = await new Emsp().RegisterAsync(Api);
        using var charger = await Api.AddChargerAsync();
        await Api.PutAsync("authorizers/own", new { url = system.Url, whenDown = "accept", deadlineMs = 10_000 });
        Assert.Equal("Invalid", await charger.VerdictAsync("NOBODYS"));
        system.Answer = _ => new(503);

        await charger.StartAsync(idTag: "OUTSIDE");
        emsp.Authorize = _ => Emsp.Success(new { allowed = "ALLOWED", token = emsp.TokenOf("VISITOR") });
        await charger.StartAsync(1, idTag: "VISITOR", connectorId: 2);

        await SessionsShouldBe(new { partner = emsp.Id, flags = None }, new { partner = Null, flags = (string[])["tokenUnchecked"] });
    }

    private static Reply Says(string status, string? driver = null) => new(Body: new { status, driver });
}
