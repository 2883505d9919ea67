namespace Trifase.Web.Tests;

public class ConnectionTests(Chromium chromium, SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task Connections_are_made_with_forms_and_a_failed_delivery_is_sent_again()
    {
        using var receiver = new StandIn { Answer = _ => new(500) };
        await using var tab = await chromium.JoinAsync(Api);

        await tab.GoAsync("/webhooks");
        await tab.SubmitAsync("New webhook", ("Name", "Billing"), ("URL", receiver.Url));
        await tab.SeesAsync("whsec_");
        await tab.ClickAsync("Close");
        await tab.SubmitAsync("Delegate", ("URL", receiver.Url), ("Name", "Customer system"));
        await tab.SeesAsync("whsec_");
        await tab.ClickAsync("Close");
        await tab.ShouldBeUsableAsync("webhooks");
        await tab.ClickAsync("Send a test: Billing");
        await tab.SeesAsync("It answered with HTTP 500.");
        await Expect(tab.Button("Send all again: Billing")).ToBeVisibleAsync();
        await tab.ShouldBeUsableAsync("connections");
        receiver.Answer = _ => new();
        await tab.ClickAsync("Send all again: Billing");
        await tab.SeesAsync("Working");

        await tab.FollowAsync("/partners");
        await tab.SubmitAsync("New partner", ("Name", "Visitors"));
        await tab.SeesAsync("/ocpi/versions");
        await tab.ClickAsync("Close");
        await tab.ShouldBeUsableAsync("partners");
        await tab.FollowAsync("/brokers");
        await tab.SubmitAsync("New broker", ("Id", "scada"), ("URL", $"mqtt://127.0.0.1:{Machine.FreePort()}"));
        await tab.SeesAsync($"trifase/{Api.OperatorId}/#");
        await tab.ShouldBeUsableAsync("brokers");
        await tab.FollowAsync("/chains");
        await tab.SubmitAsync("New chain", ("Id", "shared"), ("A node's URL", receiver.Url));
        await tab.SeesAsync("0x");
        await tab.ShouldBeUsableAsync("chains");
    }

    [Fact]
    public async Task A_guest_scans_pays_charges_and_gets_a_receipt_and_a_driver_tops_up()
    {
        using var stripe = new StripeStandIn(Api);
        await stripe.SetUpAsync(hold: 800);
        await Api.PatchAsync("billing-settings", new { cdrSeconds = 0 });
        await Api.PutAsync("tariffs/day",
            new { currency = "UYU", elements = new[] { new { price_components = new[] { new { type = "ENERGY", price = 10 } } } } });
        using var charger = await Api.AddChargerAsync(settings: new { tariff = "day", @public = true, name = "Rambla" });
        await charger.StatusAsync("Available");
        await using var guest = await chromium.OpenAsync(Server, isPhone: true);
        guest.MayVisit = stripe.Url;

        await guest.GoAsync($"/drive/at/{Api.OperatorId}/CP1/1");
        await guest.SeesAsync("800.00");
        await guest.ShouldBeUsableAsync("guest-offer");
        await guest.ClickAsync("Pay by card");
        await guest.ClickAsync("Pay");
        var transaction = await charger.StartAsync(idTag: (await charger.CalledAsync("RemoteStartTransaction")).Text("idTag"));
        await charger.MeterAsync(transaction, 10, 3000);
        await guest.SeesAsync("20.00");
        await guest.ClickAsync("Stop charging");
        await charger.CalledAsync("RemoteStopTransaction");
        await charger.StopAsync(transaction);
        await guest.SeesAsync("You have paid 70.00");
        await guest.ShouldBeUsableAsync("guest-paid");
        Assert.Equal("receipt-1.pdf", (await guest.Page.RunAndWaitForDownloadAsync(() => guest.ClickAsync("Receipt"))).SuggestedFilename);

        await Api.PutAsync("drivers/ana");
        await using var phone = await chromium.JoinAsync(Api, "driver", driver: "ana");
        phone.MayVisit = stripe.Url;
        await phone.FollowAsync("/drive/balance");
        await phone.SubmitAsync("Top up", ("Amount", "300"));
        await phone.ClickAsync("Pay");
        await phone.SeesAsync("You have paid 300.00");

        await using var tab = await chromium.JoinAsync(Api);
        await tab.FollowAsync("/payments");
        await tab.SeesAsync("A guest at CP1");
        await tab.ShouldBeUsableAsync("payments");
    }
}
