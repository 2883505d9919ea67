using System.Text.RegularExpressions;
using OtpNet;

namespace Trifase.Web.Tests;

/// <summary>Each needs a server without an administrator. A start is slow, so the shorter ones follow on the longer ones'.</summary>
public partial class SignInTests(Chromium chromium)
{
    private const string Email = "admin@example.test";

    [Fact]
    public async Task The_first_start_leads_to_a_connected_charger_and_its_first_card()
    {
        await using var server = await Server.StartAsync();
        await using var tab = await chromium.OpenAsync(server);

        await tab.GoAsync("/");
        await tab.ShouldBeUsableAsync("setup");
        await tab.FillAsync(("Your name", "Admin"), ("E-mail", Email), ("New password", Tab.Password), ("Setup code", "a guess"));
        await tab.ClickAsync("Create the administrator");
        await tab.SeesAsync("That is not the setup code");
        await SetUpAsync(tab, server);

        await tab.FillAsync(("Identity", "CP 1"));
        await tab.ClickAsync("Continue");
        await tab.SeesAsync("Waiting for the charger");
        var shown = await tab.Page.Locator(".copyable code").AllTextContentsAsync();
        await KnockAsync(new(shown[0]), Basic(shown[1], "mistyped"));
        await tab.SeesAsync("The password is wrong");
        await tab.ShouldBeUsableAsync("connect-waiting");
        using var charger = await ConnectAsync(new(shown[0]), configure: Basic(shown[1], shown[2]));
        await charger.BootAsync();
        await Expect(tab.Page.Locator(".arrival.good")).ToContainTextAsync("Connected Tests One");

        Assert.Equal("Invalid", await charger.VerdictAsync("00A1"));
        await tab.ClickAsync("Tokens");
        await tab.ClickAsync("Accept: 00A1");
        await Wait.Until(async () => Assert.Equal("Accepted", await charger.VerdictAsync("00A1")));
        await tab.GoAsync("/operators");
        await tab.ShouldBeUsableAsync("operators");

        await ANamesakeAtAnotherOperatorIsNoWayRoundTheLockOutAsync(server, tab);
    }

    [Fact]
    public async Task Two_factor_lock_out_and_a_reset_from_the_command_line()
    {
        await using var server = await Server.StartAsync();
        await using var tab = await chromium.OpenAsync(server);
        await SetUpAsync(tab, server);

        await tab.GoAsync("/account");
        await tab.ClickAsync("Turn two-factor on");
        var app = new Totp(Base32Encoding.ToBytes(await tab.Page.Locator("dialog code").TextContentAsync()));
        await tab.ShouldBeUsableAsync("two-factor");
        var used = app.ComputeTotp();
        await tab.FillAsync(("Code", used), ("Present password", Tab.Password));
        await tab.ClickAsync("Turn two-factor on");
        await tab.SeesAsync("Recovery codes");
        var recovery = (await tab.Page.Locator("dialog code").TextContentAsync())!.Split('\n')[0];
        await tab.ClickAsync("Close");
        await tab.ClickAsync("Sign out");

        await SignInAsync(tab, Tab.Password);
        await EnterCodeAsync(tab, used);
        await tab.SeesAsync("That code is wrong, or was used before");
        await EnterCodeAsync(tab, recovery);
        await tab.SeesAsync("Overview");

        await using var other = await chromium.OpenAsync(server);
        await other.GoAsync("/");
        foreach (var password in Enumerable.Repeat("a wrong password", 5).Append(Tab.Password))
            await SignInAsync(other, password);
        await other.SeesAsync("Wrong address or password");

        var printed = await Machine.SucceedAsync(
            Server.Program, ["reset-password", Email, "--drop-second-factor", .. server.StorageArguments]);
        await other.GoAsync(Invitation().Match(printed).Value);
        await other.FillAsync(("New password", "another long password"));
        await other.ClickAsync("Continue");
        await other.SeesAsync("Overview");
        await Expect(tab.Page.Locator("h1")).ToHaveTextAsync("Sign in");
        await tab.GoAsync(Invitation().Match(printed).Value);
        await tab.SeesAsync("This link has been used");

        tab.ExpectsOutage = true;
        await AFormThatOutlivesItsServerSaysThatItCannotBeSavedAsync(server, other);
    }

    private static async Task ANamesakeAtAnotherOperatorIsNoWayRoundTheLockOutAsync(Server server, Tab tab)
    {
        const string Guess = "a guess that is long enough";
        var other = await server.NewOperatorAsync();
        var namesake = await other.PostAsync("accounts", new { email = Email, name = "Namesake", role = "operator" });
        await tab.GoAsync(namesake.Text("invitation"));
        await tab.FillAsync(("New password", Guess));
        await tab.ClickAsync("Continue");

        for (var attempt = 0; attempt < 5; attempt++)
        {
            await tab.SeesAsync("Overview");
            await tab.GoAsync("/sign-in");
            await SignInAsync(tab, Guess);
        }

        await tab.SeesAsync("Overview");
        await tab.GoAsync("/sign-in");
        await SignInAsync(tab, Tab.Password);
        await tab.SeesAsync("Wrong address or password");
    }

    private static async Task AFormThatOutlivesItsServerSaysThatItCannotBeSavedAsync(Server server, Tab tab)
    {
        await tab.GoAsync("/connect");
        await tab.FillAsync(("Identity", "CP 1"));

        tab.ExpectsOutage = true;
        await server.RestartAsync();

        await tab.SeesAsync("The server no longer knows this form");
        await Expect(tab.Field("Identity")).ToHaveValueAsync("CP 1");
        await Expect(tab.Button("Continue")).ToBeDisabledAsync();
    }

    private static async Task SetUpAsync(Tab tab, Server server)
    {
        await tab.GoAsync(SetupLink().Match(server.Output).Value);
        await tab.FillAsync(("Your name", "Admin"), ("E-mail", Email), ("New password", Tab.Password));
        await tab.ClickAsync("Create the administrator");
        await tab.SeesAsync("Connect a charger");
    }

    private static async Task SignInAsync(Tab tab, string password)
    {
        await Expect(tab.Page.Locator("h1")).ToHaveTextAsync("Sign in");
        await tab.FillAsync(("E-mail", Email), ("Password", password));
        await tab.ClickAsync("Sign in");
    }

    private static async Task EnterCodeAsync(Tab tab, string code)
    {
        await tab.Page.FillAsync("[name=code]", code);
        await tab.ClickAsync("Sign in");
    }

    [GeneratedRegex(@"/setup\?code=\w+")]
    private static partial Regex SetupLink();

    [GeneratedRegex(@"/join/\w+")]
    private static partial Regex Invitation();
}
