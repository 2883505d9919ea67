namespace Trifase.EndToEnd.Tests.Network;

public class ReservationTests(SharedServer shared) : OperatorTests(shared)
{
    private static readonly object Reservable = new { reservable = true };

    [Fact]
    public async Task The_station_holds_the_slot_as_it_nears_and_only_the_tokens_group_gets_in()
    {
        using var charger = await Api.AddChargerAsync(settings: Reservable);
        await Api.PutAsync($"tokens/{Card}", new { group = "family" });
        await Api.PutAsync("tokens/SPOUSE", new { group = "family" });
        await Api.PutAsync("tokens/STRANGER");
        await BookAsync(from: 120);
        var path = await BookAsync(from: 10);

        var held = await Api.UntilAsync(path, new { status = "confirmed" });
        var call = Assert.Single(charger.CallsOf("ReserveNow"))
            .ShouldHave(new { connectorId = 1, idTag = Card, parentIdTag = "family", reservationId = int.Parse(held.Text("id"), null) });
        Assert.Equal(((DateTimeOffset)held["from"]!).AddMinutes(15), (DateTimeOffset)call["expiryDate"]!);

        Assert.Equal(("ConcurrentTx", "Accepted"), (await charger.VerdictAsync("STRANGER"), await charger.VerdictAsync("SPOUSE")));
        (await Api.TryAsync("POST", "stations/CP1/commands/start", new { token = "STRANGER", evse = 1 }))
            .ShouldBeProblem(HttpStatusCode.Conflict, "reserved");
        await charger.StopNowAsync(
            (await charger.StartNowAsync("STRANGER")).ShouldHave(new { idTagInfo = new { status = "ConcurrentTx" } }));
        var start = (await charger.StartNowAsync("SPOUSE")).ShouldHave(new { idTagInfo = new { status = "Accepted" } });
        await Api.UntilAsync(path, new { status = "inUse", session = $"{start["transactionId"]}" });
        await charger.StopNowAsync(start);

        await Api.UntilAsync(path, new { status = "completed" });
        await StepsShouldBeAsync("booked", "booked", "confirmed", "inUse", "completed");
        Assert.Equal("Accepted", await charger.VerdictAsync("STRANGER"));
    }

    [Fact]
    public async Task Nobody_comes_and_it_expires()
    {
        using var charger = await Api.AddChargerAsync(settings: Reservable);
        var path = await BookAsync(from: 0);
        await Api.UntilAsync(path, new { status = "confirmed" });
        await Api.PatchAsync("settings", new { reservationGraceSeconds = 8 });
        await Api.PatchAsync(path, new { until = In(20) });

        await Api.UntilAsync(path, new { status = "expired" });

        Assert.Equal(["ReserveNow", "CancelReservation", "ReserveNow"], charger.Received.Select(call => call.Action));
    }

    [Fact]
    public async Task A_station_that_was_offline_or_has_rebooted_is_told_when_it_is_back()
    {
        await Api.PutAsync("stations/CP1", new { security = "none", reservable = true });
        var path = await BookAsync(from: 10);

        using var charger = await new KeepingCharger(Api).ConnectAsync();
        await Api.UntilAsync(path, new { status = "confirmed" });
        await (await charger.ConnectAsync()).Link.CalledAsync("ReserveNow");
        await charger.LeaveAsync();
        await Api.DeleteAsync(path);

        await (await charger.ConnectAsync()).Link.CalledAsync("CancelReservation");
        await StepsShouldBeAsync("booked", "confirmed", "cancelled");
    }

    [Theory]
    [InlineData("Occupied", "otro vehículo")]
    [InlineData("Faulted", "avería")]
    [InlineData("Rejected", "no admite reservas")]
    public async Task When_the_station_refuses_the_driver_is_told_in_their_language_and_offered_another(string status, string reason)
    {
        var email = $"{Api.OperatorId}@example.test";
        await Api.PutAsync("sites/yard");
        await Api.PutAsync("drivers/one", new { email, language = "es-UY" });
        await Api.PutAsync($"tokens/{Card}", new { driver = "one" });
        using var charger = await Api.AddChargerAsync(settings: new { reservable = true, site = "yard" });
        using var other = await Api.AddChargerAsync("CP2", settings: new { reservable = true, site = "yard" });
        charger.Answer = (_, _) => new { status };

        await Api.UntilAsync(
            await BookAsync(from: 2), new { status = "failed", alternatives = new[] { new { station = "CP2", evse = 1 } } });

        await Wait.Until(() => Assert.Contains(reason, Assert.Single(Mailbox.Of(email)).Subject));
        Assert.Contains("'CP2', toma 1", Mailbox.Of(email)[0].TextBody);
    }

    [Fact]
    public async Task A_fault_well_before_the_slot_puts_it_at_risk_until_it_clears()
    {
        using var charger = await Api.AddChargerAsync(settings: Reservable);
        var path = await BookAsync(from: 12);
        await Api.UntilAsync(path, new { status = "confirmed" });

        await charger.FaultAsync();
        await Api.UntilAsync(path, new { status = "booked", trouble = "the charger has a fault" });
        await charger.StatusAsync("Available");

        await Api.UntilAsync(path, new { status = "confirmed", trouble = Null });
        await StepsShouldBeAsync("booked", "confirmed", "atRisk", "confirmed");
    }

    [Fact]
    public async Task One_that_names_no_evse_moves_away_from_a_fault()
    {
        using var charger = await Api.AddChargerAsync(settings: Reservable);
        await charger.StatusAsync("Available");
        await charger.StatusAsync("Available", connectorId: 2);
        var path = await BookAsync(from: 1, evse: null);
        await Api.UntilAsync(path, new { status = "confirmed", evse = 1 });

        await charger.FaultAsync();

        await Api.UntilAsync(path, new { status = "confirmed", evse = 2 });
        Assert.Equal(["ReserveNow", "CancelReservation", "ReserveNow"], charger.Received.Select(call => call.Action));
    }

    [Fact]
    public async Task The_next_slot_waits_for_the_one_before()
    {
        using var charger = await Api.AddChargerAsync(settings: Reservable);
        await Api.PutAsync("tokens/NEXT");
        var first = await BookAsync(from: 0, minutes: 10);
        var until = (await Api.GetAsync(first)).Text("until");
        var next = await Api.PostAsync("reservations", new { station = "CP1", token = "NEXT", from = until, until = In(60) });
        await Api.UntilAsync(first, new { status = "confirmed" });

        Assert.Equal("ConcurrentTx", await charger.VerdictAsync("NEXT"));
        await charger.StopNowAsync(await charger.StartNowAsync());

        await Api.UntilAsync($"reservations/{next.Text("id")}", new { status = "confirmed" });
        Assert.Equal([Card, "NEXT"], charger.CallsOf("ReserveNow").Select(call => call.Text("idTag")));
    }

    [Fact]
    public async Task On_201_a_stranger_is_refused_and_the_stations_word_on_the_reservation_counts()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201, settings: Reservable);
        await Api.PutAsync("tokens/STRANGER");
        var path = await BookAsync(from: 0);
        var reservationId = int.Parse((await Api.UntilAsync(path, new { status = "confirmed" })).Text("id"), null);

        Assert.Equal("NotAtThisTime", await charger.VerdictAsync("STRANGER"));
        await charger.CallAsync("ReservationStatusUpdate", new { reservationId, reservationUpdateStatus = "Removed" });
        (await charger.CalledAsync("ReserveNow", 1)).ShouldHave(new { id = reservationId, evseId = 1, idToken = new { idToken = Card } });
        await charger.CallAsync("ReservationStatusUpdate", new { reservationId, reservationUpdateStatus = "Expired" });

        await Api.UntilAsync(path, new { status = "expired" });
    }

    [Fact]
    public async Task A_slow_clock_lets_no_stranger_in_and_a_false_start_gives_the_slot_back()
    {
        using var charger = await Api.AddChargerAsync(settings: Reservable);
        await Api.PutAsync("tokens/STRANGER");
        var path = await BookAsync(from: 10);
        await Api.UntilAsync(path, new { status = "confirmed" });

        var slow = (await charger.TryStartAsync(idTag: "STRANGER")).ShouldHave(new { idTagInfo = new { status = "ConcurrentTx" } });
        await charger.StopAsync((int)slow["transactionId"]!);
        var start = await charger.StartNowAsync();
        await Api.UntilAsync(path, new { status = "inUse" });
        await charger.StopNowAsync(start, meterStop: 0);

        await Api.UntilAsync(path, new { status = "confirmed", session = Null });
    }

    [Fact]
    public async Task A_passing_error_or_a_brief_fault_only_has_the_station_asked_again()
    {
        using var charger = await Api.AddChargerAsync(settings: Reservable);
        charger.Answer = (_, _) => "InternalError";
        var path = await BookAsync(from: 12);
        await Api.UntilAsync(path, new { status = "booked", trouble = "the charger answers with an error" });
        charger.Answer = (_, _) => new { status = "Accepted" };
        await Api.UntilAsync(path, new { status = "confirmed" });
        var asked = charger.CallsOf("ReserveNow").Count;

        await charger.StatusAsync("Reserved");
        await charger.StatusAsync("Available");

        await charger.CalledAsync("ReserveNow", asked);
    }

    [Fact]
    public async Task It_follows_its_token_into_another_group_and_fails_at_once_without_its_token_or_station()
    {
        using var charger = await Api.AddChargerAsync(settings: Reservable);
        await Api.PutAsync("tokens/OTHER");
        var (soon, later) = (await BookAsync(from: 10), await BookAsync(from: 600));
        var others = await Api.PostAsync("reservations", new { station = "CP1", token = "OTHER", from = In(900), until = In(960) });
        await Api.UntilAsync(soon, new { status = "confirmed" });

        await Api.PutAsync($"tokens/{Card}", new { group = "new" });
        (await charger.CalledAsync("ReserveNow", 1)).ShouldHave(new { parentIdTag = "new" });
        await Api.PostAsync($"tokens/{Card}/block");
        await charger.CalledAsync("CancelReservation");
        await Api.UntilAsync(later, new { status = "failed", trouble = "its token is no longer valid" });
        await Api.DeleteAsync("stations/CP1");

        await Api.UntilAsync($"reservations/{others.Text("id")}", new { status = "failed" });
    }

    [Fact]
    public async Task A_slot_from_now_is_refused_where_a_stranger_is_charging()
    {
        using var charger = await Api.AddChargerAsync(settings: Reservable);
        await charger.StatusAsync("Charging");
        await charger.StatusAsync("Available", connectorId: 2);
        await charger.StartNowAsync("STRANGER");

        var refusal = await Api.TryAsync(
            "POST", "reservations", new { station = "CP1", evse = 1, token = Card, from = In(0), until = In(30) });

        refusal.Body.ShouldHave(new { status = 409, alternatives = new[] { new { evse = 2 } } });
    }

    private async Task<string> BookAsync(double from, double minutes = 30, int? evse = 1) => $"reservations/{(await Api.PostAsync(
        "reservations", new { station = "CP1", evse, token = Card, from = In(from), until = In(from + minutes) })).Text("id")}";

    private async Task StepsShouldBeAsync(params string[] steps) => Assert.Equal(
        steps, (await Api.ListAsync("events?search=reservation")).Each<string>("type").Reverse().Select(type => type.Split('.')[1]));
}
