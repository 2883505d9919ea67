using System.Text.Json;

namespace Trifase.EndToEnd.Tests.Connections;

public class RegistrationTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task A_partner_registers_renews_and_leaves_and_each_token_opens_only_what_it_should()
    {
        using var emsp = new Emsp();
        await Api.PatchAsync("roaming-settings", new { countryCode = "uy", partyId = "cds" });
        await emsp.InviteAsync(Api);
        var first = emsp.Token;
        Assert.Equal(HttpStatusCode.Unauthorized, (await emsp.SendAsync("GET", "locations")).Http);
        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await emsp.SendAsync("PUT", "credentials", emsp.Credentials)).Http);

        var ours = await emsp.SucceedAsync("POST", "credentials", emsp.Credentials);
        ours.ShouldHave(new { roles = new[] { new { role = "CPO", country_code = "UY", party_id = "CDS" } } });
        var second = emsp.Token = ours.Text("token");
        Assert.Equal(HttpStatusCode.Unauthorized, (await emsp.SendAsync("GET", "credentials", null, Emsp.Encoded(first))).Http);
        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await emsp.SendAsync("POST", "credentials", emsp.Credentials)).Http);
        foreach (var spelling in new[] { $"Token {second}", Emsp.Encoded($"{second}\n") })
        {
            var answer = await emsp.SendAsync("GET", "locations", null, spelling);
            Assert.Equal((1000, "r-1", "MSP"), (answer.Code, answer.Headers["X-Request-ID"], answer.Headers["OCPI-to-party-id"]));
        }

        emsp.Token = (await emsp.SucceedAsync("PUT", "credentials", emsp.Credentials)).Text("token");
        Assert.Equal(HttpStatusCode.Unauthorized, (await emsp.SendAsync("GET", "locations", null, Emsp.Encoded(second))).Http);
        (await Api.GetAsync($"partners/{emsp.Id}"))
            .ShouldHave(new { registered = true, token = Null, roles = new[] { new { partyId = "MSP" } } });

        await emsp.SucceedAsync("DELETE", "credentials");
        Assert.Equal(HttpStatusCode.Unauthorized, (await emsp.SendAsync("GET", "locations")).Http);
    }

    [Fact]
    public async Task A_registration_that_fails_says_why_and_can_be_tried_again()
    {
        using var emsp = new Emsp { Version = "2.1.1" };
        await emsp.InviteAsync(Api);

        Assert.Equal(3002, (await emsp.SendAsync("POST", "credentials", emsp.Credentials)).Code);
        (emsp.Version, emsp.Answer) = ("2.2.1", _ => new(500));
        Assert.Equal(3001, (await emsp.SendAsync("POST", "credentials", emsp.Credentials)).Code);
        Assert.Equal((HttpStatusCode.OK, 2001),
            await emsp.SendAsync("POST", "credentials", new { token = "b" }) is var lacking ? (lacking.Http, lacking.Code) : default);
        Assert.Equal(HttpStatusCode.BadRequest, (await emsp.SendAsync("POST", "credentials", "{")).Http);

        var blank = JsonSerializer.SerializeToNode(emsp.Credentials)!;
        blank["url"] = "";
        Assert.Equal(3001, (await emsp.SendAsync("POST", "credentials", blank)).Code);

        emsp.Answer = emsp.Serve;
        await emsp.SucceedAsync("POST", "credentials", emsp.Credentials);
    }

    [Fact]
    public async Task We_register_with_a_partner_fetch_its_tokens_renew_and_say_goodbye()
    {
        using var emsp = new Emsp();
        using var charger = await Api.AddChargerAsync();
        emsp.Tokens.AddRange([emsp.TokenOf("FIRST"), new { uid = "BROKEN" }, emsp.TokenOf("LAST")]);
        await Api.PutAsync("partners/hub", new { name = "Visitors" });
        var versionsUrl = $"{emsp.Url}/versions";

        (await Api.TryAsync("POST", "partners/hub/register", new { versionsUrl, token = "wrong" }))
            .ShouldBeProblem(HttpStatusCode.BadGateway);
        (await Api.PostAsync("partners/hub/register", new { versionsUrl, token = emsp.OwnToken })).ShouldHave(new { registered = true });
        await Wait.Until(async () => Assert.Equal("Accepted", await charger.VerdictAsync("LAST")));

        var earlier = emsp.Token;
        await Api.PostAsync("partners/hub/renew");
        await emsp.SucceedAsync("GET", "locations");
        Assert.Equal(HttpStatusCode.Unauthorized, (await emsp.SendAsync("GET", "locations", null, Emsp.Encoded(earlier))).Http);

        await Api.DeleteAsync("partners/hub");
        Assert.Equal(Emsp.Encoded(emsp.OwnToken), (await emsp.CalledAsync("DELETE", "/credentials")).Headers["Authorization"]);
        Assert.Equal("Invalid", await charger.VerdictAsync("LAST"));
    }

    [Fact]
    public async Task A_partner_keeps_only_its_own_tokens()
    {
        using var emsp = await new Emsp().RegisterAsync(Api);
        using var other = await new Emsp("OTH").RegisterAsync(Api);
        using var charger = await Api.AddChargerAsync();

        Assert.Equal(HttpStatusCode.Created, (await emsp.SendAsync("PUT", "tokens/ES/MSP/abc", emsp.TokenOf("ABC"))).Http);
        Assert.Equal(HttpStatusCode.OK, (await emsp.SendAsync("PUT", "tokens/es/msp/ABC", emsp.TokenOf("ABC"))).Http);
        Assert.Equal(2001, (await emsp.SendAsync("PUT", "tokens/ES/MSP/XYZ", emsp.TokenOf("ABC"))).Code);
        Assert.Equal(2001, (await emsp.SendAsync("PATCH", "tokens/ES/MSP/ABC", new { valid = false })).Code);
        Assert.Equal(HttpStatusCode.NotFound, (await emsp.SendAsync("GET", "tokens/ES/MSP/ABC?type=APP_USER")).Http);
        Assert.Equal(HttpStatusCode.NotFound, (await other.SendAsync("GET", "tokens/ES/MSP/ABC")).Http);
        Assert.Equal("Accepted", await charger.VerdictAsync("abc"));

        await emsp.SucceedAsync("PATCH", "tokens/ES/MSP/ABC", new { valid = false, last_updated = In(0) });

        (await emsp.SucceedAsync("GET", "tokens/ES/MSP/ABC")).ShouldHave(new { valid = false, issuer = "Visitors" });
        Assert.Equal("Blocked", await charger.VerdictAsync("ABC"));
        await charger.CalledAsync("ClearCache");
    }

    [Theory]
    [InlineData("ALWAYS", true, "BLOCKED", "Accepted")]
    [InlineData("ALLOWED_OFFLINE", true, "EXPIRED", "Expired")]
    [InlineData("ALLOWED_OFFLINE", true, null, "Accepted")]
    [InlineData("NEVER", false, "ALLOWED", "Accepted")]
    [InlineData("NEVER", true, null, "Invalid")]
    public async Task The_whitelist_says_who_decides(string whitelist, bool valid, string? allowed, string verdict)
    {
        using var emsp = await new Emsp().RegisterAsync(Api);
        using var charger = await Api.AddChargerAsync();
        await emsp.SucceedAsync("PUT", "tokens/ES/MSP/ABC", emsp.TokenOf("ABC", whitelist, valid));
        emsp.Authorize = _ => allowed is null ? new(503) : Emsp.Success(new { allowed, token = emsp.TokenOf("ABC") });

        Assert.Equal(verdict, await charger.VerdictAsync("ABC"));
    }
}
