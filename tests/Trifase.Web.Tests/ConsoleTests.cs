using System.Text;

namespace Trifase.Web.Tests;

public class ConsoleTests(SharedServer shared, Chromium chromium) : OperatorTests(shared)
{
    [Fact]
    public async Task A_driver_starts_from_a_qr_code_and_waits_and_the_operator_sees_it_and_stops_it()
    {
        using var park = await CarPark.OpenAsync(Api, CarPark.Document(policy: "queue"));
        await Api.PatchAsync("stations/CP1",
            new { name = "Gate", @public = true, position = new { latitude = -34.9046, longitude = -56.1302 } });
        await Api.PutAsync("drivers/one");
        await Api.PutAsync("tokens/LOST", new { driver = "one" });
        await park[1].PlugInAsync();
        await using var phone = await chromium.JoinAsync(Api, "driver", driver: "one");
        await using var desk = await chromium.JoinAsync(Api);
        await phone.SeesAsync("0.9 km");

        await phone.GoAsync("/drive/scan");
        await phone.FillAsync(("Or type the name under the code", "cp1"));
        await phone.ClickAsync("Continue");
        await phone.SeesAsync("Start charging");
        await phone.GoAsync($"/drive/at/{Api.OperatorId}/CP1/1");
        await phone.ClickAsync("Start charging");
        await phone.SeesAsync("Plug the cable in");
        var session = await park[0].PlugInAsync(
            park[0].Link.Received.Last(call => call.Action == "RemoteStartTransaction").Payload.Text("idTag"));
        await phone.SeesAsync("Your place in the queue: 1.");
        await phone.SubmitAsync("When I leave, what I need", ("I leave at", "07:30"), ("I need, in kWh", "12.5"));
        await phone.SeesAsync("Wanted: 12.5 kWh");
        await phone.SeesAsync("Gate");
        await phone.ShouldBeUsableAsync("driver-waiting");

        await desk.GoAsync($"/sessions/{session}");
        await desk.SeesAsync("07:30");
        await desk.SubmitAsync("Stop");
        await desk.SeesAsync("The station answered: accepted");
        Assert.Contains(park[0].Link.Received, call => call.Action == "RemoteStopTransaction");
        await park[0].LeaveAsync();
        await phone.SeesAsync("Ended");
        await phone.Page.ReloadAsync();
        await phone.SeesAsync("You are not charging");

        await phone.GoAsync("/drive/cards");
        await phone.SubmitAsync("I lost it: block it: LOST");
        await phone.ClosedAsync();
        Assert.Equal("Blocked", await park[0].Link.VerdictAsync("LOST"));
    }

    [Fact]
    public async Task A_site_is_made_with_forms_and_shows_its_load_and_queue_live()
    {
        await using var tab = await chromium.JoinAsync(Api);
        await tab.GoAsync("/sites");
        await tab.SubmitAsync("New site", ("Id", "park"), ("Name", "Car park"));
        await tab.ClickAsync("Add a circuit");
        await tab.FillAsync(("Max. A on a line", "40"), ("Policy", "queue"));
        await tab.ClickAsync("Add an outlet");
        await tab.FillAsync(("Station", "CP1"), ("Wiring", "L1"));
        await tab.ClickAsync("Add an outlet");
        await Expect(tab.Field("Station").Last).ToHaveValueAsync("CP2");
        await tab.FillAsync(("Wiring", "L1"), ("Fallback A", "3"));
        await tab.ClickAsync("Save");
        await tab.SeesAsync("“Fallback A in row 2 of Outlets” must be 0, or from 6");
        await tab.FillAsync(("Fallback A", ""));
        await tab.ClickAsync("Save");
        await tab.SeesAsync("No such station is registered");

        using var park = await CarPark.OpenAsync(Api, (await Api.GetAsync("sites/park")).ToJsonString());
        await park[0].PlugInAsync();
        await park[1].PlugInAsync();
        await park.ShouldDrawAsync(32, 0);

        await Expect(tab.Page.Locator(".reading").First).ToContainTextAsync("32 A of 40 A");
        await tab.SeesAsync("1. CP2 Waiting: line 1 is full");
        await tab.ShouldBeUsableAsync("site-under-load");
        await park[0].LeaveAsync();
        await tab.SeesAsync("Nobody is waiting");
    }

    [Fact]
    public async Task The_site_editor_follows_a_renamed_circuit_and_never_undoes_the_change_of_somebody_else()
    {
        static object[] Outlets(int maxAmps) => [new { station = "CP1", evse = 1, circuit = "main", wiring = "L1", maxAmps }];
        await Api.PutAsync(
            "sites/park", new { volts = 230, circuits = new[] { new { id = "main", maxAmps = 40 } }, outlets = Outlets(32) });
        await using var tab = await chromium.JoinAsync(Api);
        await tab.GoAsync("/sites/park/edit");

        await Api.PatchAsync("sites/park", new { outlets = Outlets(10) });
        await tab.FillAsync(("Priority", "1"));
        await tab.ClickAsync("Save");
        await tab.SeesAsync("Somebody has changed the same part meanwhile");

        await tab.GoAsync("/sites/park/edit");
        await Api.PatchAsync("sites/park", new { volts = 220 });
        await tab.FillAsync(("Name", "board"));
        await tab.ClickAsync("Save");
        await tab.SeesAsync("Nobody is waiting");
        (await Api.GetAsync("sites/park")).ShouldHave(new { volts = 220, outlets = new[] { new { circuit = "board", maxAmps = 10 } } });
    }

    [Fact]
    public async Task Slips_are_pointed_out_and_a_filter_shows_what_is_in_force()
    {
        await using var tab = await chromium.JoinAsync(Api);
        await tab.GoAsync("/tokens");
        await tab.FillAsync(("Search number or label", "00A1"));
        await tab.Page.WaitForURLAsync("**/tokens?search=00A1");
        await tab.Page.ClickAsync("nav a[href='/tokens']");
        await Expect(tab.Field("Search number or label")).ToHaveValueAsync("");

        await tab.ClickAsync("New token");
        await tab.FillAsync(("Group", "stafff"));
        await tab.SeesAsync("No such group");

        var missing = await tab.Page.APIRequest.GetAsync(
            "/nope", new() { Headers = new Dictionary<string, string> { ["Accept"] = "text/html" } });
        Assert.Equal(404, missing.Status);
        Assert.Contains("No such page", await missing.TextAsync());
    }

    [Fact]
    public async Task An_import_shows_its_errors_by_row_and_then_takes_all()
    {
        await using var tab = await chromium.JoinAsync(Api);
        await tab.GoAsync("/import");
        Task PickAsync(string text) => tab.Field("File").SetInputFilesAsync(
            new FilePayload { Name = "cards.csv", MimeType = "text/csv", Buffer = Encoding.UTF8.GetBytes(text) });

        await PickAsync("Tarjeta;Estado;expiresAt\n00012345;activa;32/13/2020\n4,5E+11;activa;\n12346;bloqueada;");
        await tab.SeesAsync("32/13/2020");
        await tab.SeesAsync("A spreadsheet has turned the id into the number 4,5E+11");
        await tab.SeesAsync("may have dropped its leading zeros");
        await Expect(tab.Button("Import now")).ToHaveCountAsync(0);
        await tab.ShouldBeUsableAsync("import-errors");
        await PickAsync("Tarjeta;Estado\n00012345;activa\n00012346;bloqueada");
        await tab.SeesAsync("Ready to import. New: 2.");
        await Api.ListAsync("tokens?search=000").ShouldBe();
        await tab.ClickAsync("Import now");

        await tab.SeesAsync("Imported. New: 2.");
        await Api.ListAsync("tokens?search=000").ShouldBe(
            new { uid = "00012345", status = "active" }, new { uid = "00012346", status = "blocked" });
    }

    [Fact]
    public async Task A_refused_charger_is_adopted_commanded_renamed_and_the_renaming_undone_and_its_text_stays_text()
    {
        const string Markup = "<img src=x onerror=alert(1)>";
        await KnockAsync(Api.StationUrl("CP.1"));
        await using var tab = await chromium.JoinAsync(Api);
        await tab.GoAsync("/refusals");
        await tab.ClickAsync("Adopt: CP.1");
        await tab.ClickAsync("Open the station");
        using var charger = await ConnectAsync(Api.StationUrl("CP.1"));
        await charger.CallAsync("BootNotification", new { chargePointVendor = Markup, chargePointModel = "One" });
        await tab.SeesAsync(Markup);

        await tab.ClickAsync("Restart");
        await tab.SeesAsync("Sessions may end");
        await tab.Page.Keyboard.PressAsync("Escape");
        await tab.ClosedAsync();
        await Expect(tab.Button("Restart")).ToBeFocusedAsync();
        Assert.Empty(charger.Received);
        await tab.SubmitAsync("Restart", ("Kind", "hard"));
        await tab.SeesAsync("The station answered: accepted");
        Assert.Single(charger.Received).Payload.ShouldHave(new { type = "Hard" });
        await tab.ClickAsync("Close");

        await tab.SubmitAsync("Edit: CP.1", ("Name", "Gate"), ("Latitude", "1"));
        await tab.SeesAsync("“Longitude” is required");
        await tab.ShouldBeUsableAsync("station-dialog");
        await tab.FillAsync(("Longitude", "2"));
        await tab.ClickAsync("Save");
        await Expect(tab.Page.Locator("h1")).ToHaveTextAsync("Gate");
        await tab.GoAsync("/map");
        await Expect(tab.Page.Locator("a.marker")).ToContainTextAsync("Gate");
        await tab.GoAsync("/audit");
        await tab.SubmitAsync("Undo: CP.1");
        await tab.ClosedAsync();
        (await Api.GetAsync("stations/CP.1")).ShouldHave(new { name = Null, position = Null, security = "none" });
    }

    [Fact]
    public async Task Back_returns_to_the_same_page_of_a_list_and_a_filter_starts_it_anew()
    {
        await Api.PostAsync("imports/stations", $"id,security\n{string.Concat(Enumerable.Range(10, 60).Select(n => $"CP{n},none\n"))}");
        await using var tab = await chromium.JoinAsync(Api);
        await tab.GoAsync("/stations");

        await tab.ClickAsync("Next");
        await tab.ClickAsync("CP69");
        await tab.SeesAsync("It has never connected");
        await tab.Page.GoBackAsync();

        await tab.SeesAsync("Page 2");
        await tab.FillAsync(("Search id, name or address", "cp11"));
        await tab.SeesAsync("CP11");
        Assert.DoesNotContain("page", tab.Page.Url);
    }

    [Fact]
    public async Task A_flagged_session_is_reviewed()
    {
        using var charger = await Api.AddChargerAsync();
        await charger.StopAsync(await charger.StartAsync(), meterStop: 10);
        await using var tab = await chromium.JoinAsync(Api);

        await tab.ClickAsync("Sessions to review");
        await tab.GoAsync("/sessions?show=review&station=cp1");
        await tab.SeesAsync("The meter went back");
        await tab.Page.Locator("tbody a").First.ClickAsync();
        await tab.SubmitAsync("Review or correct", ("Reason", "By the car"), ("Energy, kWh", "7.5"));

        await tab.SeesAsync("Reviewed by operator");
        await SessionsShouldBe(new { energyWh = 7500, needsReview = false });
    }
}
