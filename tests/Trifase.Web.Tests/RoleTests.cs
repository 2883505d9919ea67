namespace Trifase.Web.Tests;

public class RoleTests(SharedServer shared, Chromium chromium) : OperatorTests(shared)
{
    [Theory]
    [InlineData(
        "operator",
        "/ /map /sites /stations /sessions /reservations /cdrs /reports /grid-limits /events /health /jobs /templates /refusals "
            + "/drivers /tokens /vehicles /fleet /groups /import /accounts /keys /connections /settings /audit",
        "/operators")]
    [InlineData(
        "readOnly",
        "/ /map /sites /stations /sessions /reservations /cdrs /reports /grid-limits /events /health /jobs /templates /refusals "
            + "/drivers /tokens /vehicles /fleet /groups /connections /audit",
        "/keys")]
    [InlineData("maintainer", "/ /map /sites /stations /reports /events /health /jobs /templates /refusals", "/tokens")]
    [InlineData("gridOperator", "/grid-limits", "/stations")]
    [InlineData("driver", "/drive /drive/charging /drive/bookings /drive/history /drive/cards", "/sessions")]
    public async Task The_menu_and_the_pages_follow_the_role(string role, string menu, string barred)
    {
        await using var tab = await JoinAsync(role);

        var links = await tab.Page.Locator("nav a:not(.brand)").EvaluateAllAsync<string[]>("links => links.map(link => link.pathname)");
        await tab.GoAsync(barred);

        Assert.Equal($"{menu} /account", string.Join(' ', links));
        await tab.SeesAsync("Not for your role");
    }

    [Theory]
    [InlineData("operator", 1, 1)]
    [InlineData("maintainer", 0, 1)]
    [InlineData("readOnly", 0, 0)]
    public async Task A_stations_buttons_follow_the_role(string role, int edits, int commands)
    {
        await using var tab = await JoinAsync(role);
        await Api.PutAsync("stations/OWN", new { site = "own" });
        await Api.PutAsync("stations/OTHER");

        await tab.GoAsync("/stations/OWN");

        Assert.Equal((edits, commands), (await tab.Button("Edit: OWN").CountAsync(), await tab.Button("Restart").CountAsync()));
        await tab.Page.GotoAsync("/stations/OTHER");
        await tab.SeesAsync(role == "maintainer" ? "There is no station 'OTHER'" : "Never connected");
    }

    [Fact]
    public async Task An_aggregator_switches_between_its_operators_and_reaches_no_other()
    {
        var (second, foreign) = (await Server.NewOperatorAsync(), await Server.NewOperatorAsync());
        await Task.WhenAll(Api.PutAsync("stations/FIRST"), second.PutAsync("stations/SECOND"), foreign.PutAsync("stations/FOREIGN"));
        await using var tab = await chromium.JoinAsync(
            Server.Admin.On(Api.OperatorId), "aggregator", operators: [Api.OperatorId, second.OperatorId]);

        await tab.Page.RunAndWaitForResponseAsync(
            () => tab.Page.SelectOptionAsync("[data-operator]", second.OperatorId), Server.Url.AbsoluteUri);
        await Expect(tab.Page.Locator("#menu .brand")).ToHaveTextAsync(second.OperatorId);
        await tab.GoAsync("/stations");
        await tab.SeesAsync("SECOND");

        await tab.Page.EvaluateAsync("id => document.cookie = `operator=${id}; path=/`", foreign.OperatorId);
        await tab.GoAsync("/stations");
        await tab.SeesAsync("FIRST");
    }

    [Fact]
    public async Task A_disabled_account_is_put_out_of_its_open_page()
    {
        await using var tab = await JoinAsync("readOnly");

        await Api.PatchAsync($"accounts/{(await Api.ListAsync("accounts"))[0].Text("id")}", new { disabled = true });

        await Expect(tab.Page.Locator("h1")).ToHaveTextAsync("Sign in");
    }

    [Fact]
    public async Task A_spanish_browser_gets_words_events_reasons_errors_and_numbers_in_spanish()
    {
        using var park = await CarPark.OpenAsync(Api, CarPark.Document(policy: "queue"));
        await park[0].PlugInAsync();
        await park[1].PlugInAsync();
        await park.ShouldDrawAsync(32, 0);
        await park[0].Link.VerdictAsync("UNKNOWN");
        await using var tab = await chromium.JoinAsync(Api, locale: "es-UY");

        await tab.GoAsync("/sites/park");
        await tab.SeesAsync("7,4 kW");
        await tab.SeesAsync("la línea 1 está llena");
        await tab.ShouldBeUsableAsync("site-in-spanish");
        await tab.GoAsync("/events");
        await tab.SeesAsync("Se rechazó un identificador: es desconocido");
        await tab.Page.GotoAsync("/stations/free");
        await tab.SeesAsync("No existe estación 'free'");
        await Expect(tab.Page.Locator("html")).ToHaveAttributeAsync("lang", "es");
    }

    private async Task<Tab> JoinAsync(string role)
    {
        await Task.WhenAll(Api.PutAsync("sites/own"), Api.PutAsync("drivers/one"));
        return await chromium.JoinAsync(
            Api, role, role is "maintainer" or "gridOperator" ? ["own"] : null, role == "driver" ? "one" : null);
    }
}
