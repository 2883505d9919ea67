namespace Trifase.EndToEnd.Tests.Network;

public class BookingTests(SharedServer shared) : OperatorTests(shared)
{
    private static readonly DateTime Tomorrow = DateTime.UtcNow.Date.AddDays(2);

    [Fact]
    public async Task Of_simultaneous_requests_for_one_slot_exactly_one_gets_it()
    {
        await Api.PutAsync("stations/CP1", new { reservable = true });
        var tokens = Enumerable.Range(0, 12).Select(number => $"T{number}").ToList();
        await Task.WhenAll(tokens.Select(token => Api.PutAsync($"tokens/{token}")));

        var answers = await Task.WhenAll(tokens.Select((token, index) => TryBookAsync(10 + index / 24.0, 11, token)));

        Assert.Single(answers, answer => answer.Status == HttpStatusCode.Created).Body.ShouldHave(new { status = "booked", evse = 1 });
        Assert.Equal(11, answers.Count(answer => answer.Status == HttpStatusCode.Conflict));
    }

    [Fact]
    public async Task A_refusal_offers_the_same_time_nearby_and_the_nearest_other_times_and_each_can_be_booked()
    {
        await Api.PutAsync("stations/CP1", new { reservable = true, position = new { latitude = -34.9, longitude = -56.1 } });
        await Api.PutAsync("stations/A-FAR", new { reservable = true, position = new { latitude = -34.8, longitude = -56.1 } });
        await Api.PutAsync("stations/B-NEAR", new { reservable = true, position = new { latitude = -34.901, longitude = -56.1 } });
        await Api.PutAsync("stations/C-FIRST-COME", new { position = new { latitude = -34.9, longitude = -56.1 } });
        await Api.PutAsync("tokens/OTHER");
        await TryBookAsync(10, 12);

        var refusal = await TryBookAsync(11, 12, "OTHER");

        refusal.ShouldBeProblem(HttpStatusCode.Conflict, "That time is taken");
        var offered = refusal.Body!["alternatives"].ShouldHave(
            new[] { Slot("B-NEAR", 11), Slot("A-FAR", 11), Slot("CP1", 12), Slot("CP1", 9) });
        offered[2]!["token"] = "other";
        (await Api.PostAsync("reservations", offered[2])).ShouldHave(new { station = "CP1", from = Hour(12), token = "OTHER" });
    }

    [Fact]
    public async Task A_token_is_told_of_its_own_booking_at_that_time()
    {
        await Api.PutAsync("stations/CP1", new { reservable = true });
        await Api.PutAsync("stations/CP2", new { reservable = true });
        var first = (await TryBookAsync(10, 11)).Body.Text("id");

        var refusal = await TryBookAsync(10.5, 11.5, station: "CP2");

        refusal.ShouldBeProblem(HttpStatusCode.Conflict, "already has a reservation");
        refusal.Body.ShouldHave(new { existing = first, alternatives = new[] { Slot("CP2", 11), Slot("CP2", 9) } });
    }

    [Fact]
    public async Task A_type_of_connector_is_booked_anywhere_at_a_site_until_none_is_left()
    {
        await Api.PutAsync("sites/yard");
        await Api.PutAsync("tokens/SECOND");
        await Api.PutAsync("tokens/THIRD");
        foreach (var (station, type) in new[] { ("CP1", "type2"), ("CP2", "ccs2"), ("CP3", "ccs2") })
        {
            await Api.PutAsync($"stations/{station}", new { reservable = true, site = "yard" });
            await Api.PutAsync($"stations/{station}/evses/1/connectors/1", new { type });
        }

        Task<Answer> BookAsync(string token) =>
            Api.TryAsync("POST", "reservations", new { token, site = "yard", connector = "ccs2", from = Hour(10), until = Hour(11) });

        (await BookAsync(Card)).Body.ShouldHave(new { station = "CP2" });
        (await BookAsync("SECOND")).Body.ShouldHave(new { station = "CP3" });
        Assert.DoesNotContain("CP1", (await BookAsync("THIRD")).Body!["alternatives"]!.AsArray().Each<string>("station"));
    }

    [Fact]
    public async Task A_change_that_is_refused_keeps_the_old_slot_and_a_cancellation_frees_it()
    {
        await Api.PutAsync("stations/CP1", new { reservable = true });
        await Api.PutAsync("tokens/OTHER");
        var (own, other) = (PathOf(await TryBookAsync(10, 11)), PathOf(await TryBookAsync(11, 12, "OTHER")));

        (await Api.TryAsync("PATCH", own, new { until = Hour(11.5) })).ShouldBeProblem(HttpStatusCode.Conflict);
        (await Api.GetAsync(own)).ShouldHave(new { until = Hour(11) });
        await Api.DeleteAsync(other);
        await Api.PatchAsync("stations/CP1", new { reservable = false });
        (await Api.PatchAsync(own, new { until = Hour(11.5) })).ShouldHave(new { until = Hour(11.5) });

        await Api.ListAsync($"reservations?from={Hour(11.25)}&until={Hour(13)}")
            .ShouldBe(new { status = "cancelled" }, new { status = "booked" });
        await Api.ListAsync($"reservations?token={Card.ToLowerInvariant()}&open=true").ShouldBe(new { token = Card });
        (await Api.TryAsync("DELETE", other)).ShouldBeProblem(HttpStatusCode.Conflict, "has ended");
    }

    [Fact]
    public async Task An_evse_is_reservable_by_hand_or_while_it_is_busy_enough()
    {
        using var charger = await Api.AddChargerAsync();
        (await TryBookAsync(10, 11)).ShouldBeProblem(HttpStatusCode.Conflict, "can be reserved");
        await Api.PutAsync("stations/CP1/evses/1/booking", new { minOccupancy = 10, days = 1 });
        (await TryBookAsync(10, 11)).ShouldBeProblem(HttpStatusCode.Conflict);

        await charger.StopAsync(await charger.StartAsync(), minute: 180);

        Assert.Equal(HttpStatusCode.Created, (await TryBookAsync(10, 11)).Status);
        await Api.PutAsync("stations/CP1/evses/1/booking", new { reservable = false, minOccupancy = 10, days = 1 });
        await Api.UntilListAsync(
            "stations/CP1/calendar", new { reservable = false, occupancy = 12.5, taken = new[] { new { from = Hour(10) } } });
    }

    [Theory]
    [InlineData(-100, 11, Card, "from must lie")]
    [InlineData(11, 11, Card, "until must lie")]
    [InlineData(11, 1000, Card, "until must lie within")]
    [InlineData(10, 11, "UNKNOWN", "there is no token")]
    [InlineData(10, 11, "LAPSING", "expired")]
    public async Task Bad_input_is_named(double from, double until, string token, string detail)
    {
        await Api.PutAsync("stations/CP1", new { reservable = true });
        await Api.PutAsync("tokens/LAPSING", new { expiresAt = Hour(9) });

        (await TryBookAsync(from, until, token)).ShouldBeProblem(HttpStatusCode.BadRequest, detail);
    }

    [Fact]
    public async Task A_driver_has_only_their_own_and_their_erasure_leaves_none_of_them()
    {
        await Api.PutAsync("stations/CP1", new { reservable = true, @public = true });
        await Api.PutAsync("stations/STAFF", new { reservable = true });
        await Api.PutAsync("drivers/one");
        await Api.PutAsync("tokens/OWN-CARD-1", new { driver = "one" });
        await Api.PutAsync("local-lists/staff", new { tokens = new[] { "OWN-CARD-1" } });
        var driver = await Api.NewKeyAsync(new { name = "App", role = "driver", driver = "one" });
        var others = PathOf(await TryBookAsync(8, 9));

        (await TryBookAsync(10, 11, by: driver)).ShouldBeProblem(HttpStatusCode.BadRequest, "there is no token");
        (await TryBookAsync(10, 11, "OWN-CARD-1", "STAFF", driver)).ShouldBeProblem(HttpStatusCode.NotFound);
        (await TryBookAsync(10, 15, "OWN-CARD-1", by: driver)).ShouldBeProblem(HttpStatusCode.BadRequest, "240 minutes");
        (await driver.TryAsync("DELETE", others)).ShouldBeProblem(HttpStatusCode.NotFound);
        (await (await Server.NewOperatorAsync()).TryAsync("GET", others)).ShouldBeProblem(HttpStatusCode.NotFound);
        var own = PathOf(await TryBookAsync(10, 11, "OWN-CARD-1", by: driver));
        await driver.ListAsync("reservations").ShouldBe(new { driver = "one" });

        await Api.DeleteAsync("drivers/one");
        (await Api.GetAsync(own)).ShouldHave(new { status = "cancelled", token = Null, driver = Null });
        foreach (var list in new[] { "audit", "events", "local-lists" })
            Assert.DoesNotContain("OWN-CARD-1", (await Api.ListAsync(list)).ToJsonString());
    }

    private static string Hour(double hour) => Tomorrow.AddHours(hour).ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", null);

    private static object Slot(string station, double hour) => new { station, evse = 1, from = Hour(hour), until = Hour(hour + 1) };

    private static string PathOf(Answer booked) => $"reservations/{booked.Body.Text("id")}";

    private Task<Answer> TryBookAsync(double from, double until, string token = Card, string station = "CP1", Api? by = null) =>
        (by ?? Api).TryAsync("POST", "reservations", new { station, evse = 1, token, from = Hour(from), until = Hour(until) });
}
