namespace Trifase.EndToEnd.Tests.Connections;

public class PartnerCommandTests(SharedServer shared) : PublishedTests(shared)
{
    private const string AppUser = "0f8fad5b-d9cb-469f-a165-70867728950e";

    [Fact]
    public async Task An_app_user_whose_token_was_never_pushed_is_started_stopped_and_unlocked()
    {
        using var emsp = new Emsp();
        using var charger = await PublishAsync(emsp);
        var start =
            new { token = emsp.TokenOf(AppUser, "NEVER", type: "APP_USER"), location_id = LocationId, authorization_reference = "ref-2" };

        Assert.Equal("ACCEPTED", await emsp.CommandAsync("START_SESSION", start));
        var tag = (await charger.CalledAsync("RemoteStartTransaction")).Text("idTag");
        Assert.InRange(tag.Length, 1, 20);
        var id = await charger.StartAsync(idTag: tag);
        await emsp.PullAsync(
            "sessions", new { auth_method = "COMMAND", authorization_reference = "ref-2", cdr_token = new { uid = AppUser } });
        Assert.Equal("EVSE_OCCUPIED", await emsp.CommandAsync("START_SESSION", start));
        Assert.Equal("NOT_POSSIBLE",
            (string?)await emsp.SucceedAsync("PUT", $"sessions/{id}/charging_preferences", new { profile_type = "REGULAR" }));

        Assert.Equal("ACCEPTED", await emsp.CommandAsync("STOP_SESSION", new { session_id = $"{id}" }));
        (await charger.CalledAsync("RemoteStopTransaction")).ShouldHave(new { transactionId = id });
        await charger.StopAsync(id);
        charger.Answer = (_, _) => new { status = "Unlocked" };
        Assert.Equal("ACCEPTED",
            await emsp.CommandAsync("UNLOCK_CONNECTOR", new { location_id = LocationId, evse_uid = EvseUid, connector_id = "1" }));
        Assert.Equal("Invalid", await charger.VerdictAsync(tag));
    }

    [Fact]
    public async Task A_partner_can_neither_charge_on_nor_touch_the_session_of_somebody_elses_card()
    {
        using var emsp = new Emsp();
        using var charger = await PublishAsync(emsp);

        await emsp.CommandAsync("START_SESSION", new { token = emsp.TokenOf(Card), location_id = LocationId, evse_uid = EvseUid });
        Assert.NotEqual(Card, (await charger.CalledAsync("RemoteStartTransaction")).Text("idTag"));

        using var other = await new Emsp("OTH").RegisterAsync(Api);
        await other.SucceedAsync("PUT", "tokens/ES/OTH/THEIRS", other.TokenOf("THEIRS"));
        await emsp.CommandAsync("START_SESSION", new { token = emsp.TokenOf("THEIRS"), location_id = LocationId });
        Assert.NotEqual("THEIRS", (await charger.CalledAsync("RemoteStartTransaction", 1)).Text("idTag"));
        Assert.Equal(
            2001, (await emsp.OrderAsync("START_SESSION", new { token = other.TokenOf("THEIRS"), location_id = LocationId })).Answer.Code);

        var id = await charger.StartAsync();
        await SessionsShouldBe(new { driver = "ana", partner = Null });
        Assert.Equal("at once UNKNOWN_SESSION", await emsp.CommandAsync("STOP_SESSION", new { session_id = $"{id}" }));
        Assert.Equal("at once REJECTED",
            await emsp.CommandAsync("UNLOCK_CONNECTOR", new { location_id = LocationId, evse_uid = EvseUid, connector_id = "1" }));
    }

    [Fact]
    public async Task What_cannot_be_done_has_its_own_answer()
    {
        using var emsp = new Emsp();
        using var charger = await PublishAsync(emsp);
        var start = new { token = emsp.TokenOf("VISITOR"), location_id = LocationId };
        charger.Answer = (_, _) => new { status = "Rejected" };

        Assert.Equal("REJECTED", await emsp.CommandAsync("START_SESSION", start));
        Assert.Equal("Invalid", await charger.VerdictAsync("VISITOR"));
        Assert.Equal(2003, (await emsp.OrderAsync("START_SESSION", start with { location_id = "nowhere" })).Answer.Code);
        Assert.Equal(2001, (await emsp.OrderAsync("START_SESSION", new { location_id = LocationId })).Answer.Code);
        Assert.Equal("at once NOT_SUPPORTED", await emsp.CommandAsync("FLY", start));
        Assert.Equal("UNKNOWN_RESERVATION", await emsp.CommandAsync("CANCEL_RESERVATION", new { reservation_id = "none" }));
        await charger.FaultAsync();
        Assert.Equal("EVSE_INOPERATIVE", await emsp.CommandAsync("START_SESSION", start));
    }

    [Fact]
    public async Task A_reservation_keeps_others_out_and_becomes_its_drivers_session()
    {
        using var emsp = new Emsp();
        using var charger = await PublishAsync(emsp);
        var reserve = new { token = emsp.TokenOf("VISITOR"), location_id = LocationId, reservation_id = "theirs-1", expiry_date = In(40) };

        Assert.Equal("ACCEPTED", await emsp.CommandAsync("RESERVE_NOW", reserve));
        var hold = (await charger.CalledAsync("ReserveNow")).ShouldHave(new { idTag = "VISITOR", connectorId = 1 });
        Assert.Equal(DateTimeOffset.Parse(reserve.expiry_date, null), (DateTimeOffset)hold["expiryDate"]!, TimeSpan.FromSeconds(1));
        var id = (await emsp.PullAsync("sessions", new { status = "RESERVATION" }))[0].Text("id");
        Assert.NotEqual("Accepted", await charger.VerdictAsync(Card));
        Assert.Equal("EVSE_OCCUPIED",
            await emsp.CommandAsync("RESERVE_NOW", reserve with { token = emsp.TokenOf("RIVAL"), reservation_id = "theirs-2" }));

        Assert.Equal("ACCEPTED", await emsp.CommandAsync("RESERVE_NOW", reserve with { expiry_date = In(50) }));
        await Api.ListAsync("reservations").ShouldBe(new { status = "confirmed" });

        var start = await charger.StartNowAsync("VISITOR");
        await emsp.PullAsync("sessions", new { id, status = "ACTIVE" });
        Assert.Equal("ACCEPTED", await emsp.CommandAsync("STOP_SESSION", new { session_id = id }));
        await charger.StopNowAsync(start);
        await emsp.PullAsync("cdrs", new { session_id = id });
    }

    [Fact]
    public async Task A_reservation_is_cancelled_by_its_partner_who_is_told_when_the_operator_does_it()
    {
        using var emsp = new Emsp();
        using var charger = await PublishAsync(emsp);
        var reserve = new { token = emsp.TokenOf("VISITOR"), location_id = LocationId, reservation_id = "theirs", expiry_date = In(20) };
        await emsp.CommandAsync("RESERVE_NOW", reserve);

        Assert.Equal("ACCEPTED", await emsp.CommandAsync("CANCEL_RESERVATION", new { reservation_id = "THEIRS" }));
        (await charger.CalledAsync("CancelReservation"))
            .ShouldHave(new { reservationId = (int)charger.CallsOf("ReserveNow")[0]["reservationId"]! });
        Assert.Equal("Invalid", await charger.VerdictAsync("VISITOR"));

        var (_, path) = await emsp.OrderAsync("RESERVE_NOW", reserve);
        await emsp.CalledAsync("POST", path, new { result = "ACCEPTED" });
        await Api.DeleteAsync($"reservations/{(await Api.ListAsync("reservations?open=true"))[0].Text("id")}");
        await emsp.CalledAsync("POST", path, new { result = "CANCELED_RESERVATION" });
        await emsp.PullAsync("sessions", new { status = "COMPLETED" }, new { status = "COMPLETED" });
    }
}
