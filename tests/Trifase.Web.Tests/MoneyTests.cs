namespace Trifase.Web.Tests;

public class MoneyTests(Chromium chromium, SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task A_tariff_of_three_bands_is_made_with_a_form_and_its_driver_sees_price_cost_and_receipt()
    {
        await Api.PatchAsync("billing-settings", new { cdrSeconds = 0 });
        await Api.PutAsync("drivers/ana", new { billing = "prepaid" });
        await Api.PutAsync($"tokens/{Card}", new { driver = "ana" });
        await using var tab = await chromium.JoinAsync(Api);

        await tab.GoAsync("/tariffs");
        await tab.ClickAsync("New tariff");
        await tab.FillAsync(("Id", "day"), ("Currency", "UYU"), ("VAT, %", "22"), ("A kWh in the flat hours", "10"));
        await tab.Button("Add hours").First.ClickAsync();
        await tab.FillAsync(("From", "00:00"), ("Until", "00:00"), ("Price of a kWh", "2.5"));
        await tab.ShouldBeUsableAsync("tariff-dialog");
        await tab.ClickAsync("Save");
        await tab.ClosedAsync();
        await tab.ClickAsync("Work out the price");
        await tab.SeesAsync("61.00");
        await tab.FollowAsync("/drivers/ana");
        await tab.SubmitAsync("Book an amount", ("Amount", "100.5"), ("Currency", "UYU"));
        await tab.SeesAsync("100.50");

        using var charger = await Api.AddChargerAsync(settings: new { tariff = "day", @public = true });
        await using var phone = await chromium.JoinAsync(Api, "driver", driver: "ana");
        await phone.GoAsync($"/drive/at/{Api.OperatorId}/CP1");
        await phone.SeesAsync("3.05");
        var transaction = await charger.StartAsync();
        await charger.MeterAsync(transaction, 10, 3000);
        await phone.FollowAsync("/drive/charging");
        await phone.SeesAsync("6.10");
        await charger.StopAsync(transaction);
        await phone.FollowAsync($"/drive/history/{(await Api.UntilListAsync("sessions", new { cdr = "1" }))[0].Text("id")}");
        await phone.SeesAsync("21.35");
        await phone.ShouldBeUsableAsync("driver-receipt");
        var receipt = await phone.Page.RunAndWaitForDownloadAsync(() => phone.Page.GetByText("PDF").ClickAsync());
        Assert.Equal("receipt-1.pdf", receipt.SuggestedFilename);

        await tab.FollowAsync("/reports?kind=revenue");
        await tab.SeesAsync("21.35");
        var book = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Page.GetByText("XLSX").ClickAsync());
        Assert.Matches("^revenue-.*xlsx$", book.SuggestedFilename);
        await tab.SubmitAsync("Save or schedule", ("Id", "monthly"));
        await tab.SeesAsync("Revenue, Last month");
    }
}
