namespace Trifase.Web.Tests;

public class NetworkTests(SharedServer shared, Chromium chromium) : OperatorTests(shared)
{
    [Fact]
    public async Task A_driver_books_an_alternative_to_a_taken_slot_and_the_operator_sees_it_in_the_calendar_and_cancels_it()
    {
        await Api.PutAsync("drivers/one");
        await Api.PutAsync("tokens/OWN", new { driver = "one" });
        using var charger = await Api.AddChargerAsync(settings: new { reservable = true, @public = true });
        await charger.StatusAsync("Available");
        await Api.PostAsync("reservations", new { station = "CP1", token = Card, from = In(0), until = In(50) });
        await using var phone = await chromium.JoinAsync(Api, "driver", driver: "one");

        await phone.GoAsync($"/drive/at/{Api.OperatorId}/CP1");
        await phone.ClickAsync("Reserve: Outlet 1");
        await Expect(phone.Field("Card")).ToHaveValueAsync("OWN");
        await phone.ClickAsync("Book");
        await phone.SeesAsync("That time is taken");
        await phone.ShouldBeUsableAsync("driver-refusal");
        await phone.Page.Locator("dialog li button").First.ClickAsync();
        await phone.SeesAsync("It is kept for you");
        await phone.ShouldBeUsableAsync("driver-booked");

        await using var desk = await chromium.JoinAsync(Api);
        await desk.GoAsync("/reservations");
        await Expect(desk.Page.Locator(".calendar rect").First).ToBeVisibleAsync();
        await desk.ShouldBeUsableAsync("calendar");
        await desk.Page.Locator("tbody tr:has-text('Booked') button:has-text('Cancel it')").First.ClickAsync();
        await desk.ClickAsync("Cancel the reservation");
        await phone.SeesAsync("Cancelled");
    }

    [Fact]
    public async Task Firmware_is_uploaded_and_rolled_out_to_a_group_and_a_log_is_downloaded()
    {
        using var charger = await Api.AddChargerAsync();
        charger.Answer = (_, _) => new { fileName = "log.txt" };
        await using var tab = await chromium.JoinAsync(Api);
        await tab.GoAsync("/station-groups");
        await tab.SubmitAsync("New group", ("Id", "ones"), ("Model", "One"));
        await tab.ClosedAsync();

        await tab.ClickAsync("Firmware");
        await tab.ClickAsync("Upload an image");
        await tab.Field("File")
            .SetInputFilesAsync(new FilePayload { Name = "new.bin", MimeType = "text/plain", Buffer = new byte[300_000] });
        await tab.FillAsync(("Id", "new"), ("Version", "2.0"));
        await tab.ClickAsync("Upload");
        await tab.ClosedAsync();
        await tab.ClickAsync("Roll out: new");
        await tab.FillAsync(("Station group", "ones"));
        await tab.ShouldBeUsableAsync("rollout-dialog");
        await tab.ClickAsync("Roll out");
        Assert.Equal(300_000, (await Api.Http.GetByteArrayAsync((await charger.CalledAsync("UpdateFirmware")).Text("location"))).Length);
        await charger.BootAsync("2.0");
        await tab.SeesAsync("Succeeded: 1");

        await tab.GoAsync("/stations/CP1/upkeep");
        await tab.SubmitAsync("Fetch logs");
        await Api.Http.PutAsync(
            $"{(await charger.CalledAsync("GetDiagnostics")).Text("location")}log.txt", new StringContent("all is well"));
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.ClickAsync("log.txt"));
        Assert.Equal("all is well", await File.ReadAllTextAsync(await download.PathAsync()));
    }

    [Fact]
    public async Task A_rule_is_made_with_a_form_and_its_event_shows_on_the_map_until_it_is_acknowledged()
    {
        using var charger = await Api.AddChargerAsync(settings: new { position = new { latitude = -34.9, longitude = -56.1 } });
        await using var tab = await chromium.JoinAsync(Api);
        await tab.GoAsync("/rules");
        await tab.ClickAsync("New rule");
        await tab.FillAsync(("Id", "restart"), ("If it lasts, in minutes", "0.05"), ("Command", "reset"), ("Kind", "hard"));
        await tab.ShouldBeUsableAsync("rule-dialog");
        await tab.ClickAsync("Save");
        await tab.ClosedAsync();
        (await Api.GetAsync("rules/restart"))
            .ShouldHave(new { afterSeconds = 3, cooldownSeconds = 3600, parameters = new { type = "hard" } });

        await charger.FaultAsync();
        await tab.SeesAsync("Command sent");
        await tab.GoAsync("/map");
        await tab.ShouldBeUsableAsync("map-events");
        await tab.ClickAsync("Events to acknowledge: 1");
        await tab.SeesAsync("until an electrician has checked");
        await tab.ShouldBeUsableAsync("open-events");
        await tab.Page.Locator("tbody button:has-text('Acknowledge')").ClickAsync();

        await tab.SeesAsync("Nothing matches");
    }
}
