namespace Trifase.ChargePoint.Tests;

public class ReservationTests
{
    [Theory]
    [InlineData(Ocpp16, Card)]
    [InlineData(Ocpp16, "SISTER")]
    [InlineData(Ocpp201, Card)]
    [InlineData(Ocpp201, "SISTER")]
    public async Task A_reservation_outlasts_a_power_cut_and_serves_only_its_token_or_group(string protocol, string card)
    {
        await using var bench = await StartAsync(protocol: protocol);
        bench.Server.Tokens["SISTER"] = ("Accepted", "FAMILY");

        Assert.Equal("Accepted", await ReserveAsync(bench, id: 4, evse: 1, group: "FAMILY"));
        await bench.PowerCycleAsync();

        Assert.Equal("Reserved", bench.Statuses().Last());
        Assert.False(await bench.AdmitsAsync("STRANGER"));
        Assert.True(await bench.AdmitsAsync(card));
        bench.Sent(bench.Is16 ? "StartTransaction" : "TransactionEvent")[0].ShouldHave(new { reservationId = 4 });
        Assert.Equal("Available", bench.Statuses().Last());
    }

    [Theory, MemberData(nameof(Protocols), MemberType = typeof(Bench))]
    public async Task A_reservation_of_any_evse_keeps_the_last_free_one(string protocol)
    {
        await using var bench = await StartAsync(DualDc, protocol);
        Assert.Equal("Accepted", await ReserveAsync(bench, id: 1, evse: 0));

        await bench.ChargeAsync("STRANGER", evse: 2);

        Assert.Equal([EvseStatus.Reserved, EvseStatus.Charging], bench.View.Evses.Select(evse => evse.Status));
        Assert.Equal("Occupied", await ReserveAsync(bench, id: 2, evse: 0));
        Assert.False(await bench.AdmitsAsync("ANOTHER"));
        Assert.True(await bench.AdmitsAsync(Card));
    }

    [Fact]
    public async Task A_reservation_that_cannot_be_had_says_why()
    {
        await using var bench = await StartAsync();

        Assert.Equal("Rejected", await ReserveAsync(bench, id: 1, evse: 2));
        Assert.Equal("Rejected", await ReserveAsync(bench, id: 1, evse: 1, minutes: 0));
        await bench.PlugAsync();
        Assert.Equal("Occupied", await ReserveAsync(bench, id: 1, evse: 1));
        await bench.CommandAsync("ChangeAvailability", new { connectorId = 1, type = "Inoperative" });
        Assert.Equal("Unavailable", await ReserveAsync(bench, id: 1, evse: 1));
        bench.Hardware.SetFault(1, Faults.Ground, isPresent: true);
        Assert.Equal("Faulted", await ReserveAsync(bench, id: 1, evse: 1));
    }

    [Fact]
    public async Task The_same_id_moves_a_reservation_and_cancelling_ends_it()
    {
        await using var bench = await StartAsync(DualDc);

        await ReserveAsync(bench, id: 1, evse: 1);
        await ReserveAsync(bench, id: 1, evse: 2);
        Assert.Equal("Accepted", await bench.StatusOfAsync("CancelReservation", new { reservationId = 1 }));
        Assert.Equal("Rejected", await bench.StatusOfAsync("CancelReservation", new { reservationId = 1 }));

        Assert.Equal(["Available", "Reserved", "Available"], bench.Statuses(1));
        Assert.Equal(["Available", "Reserved", "Available"], bench.Statuses(2));
    }

    [Fact]
    public async Task A_reservation_ends_at_its_time_or_with_a_fault()
    {
        await using var bench = await StartAsync(DualDc, Ocpp201);
        await ReserveAsync(bench, id: 1, evse: 1);
        await ReserveAsync(bench, id: 2, evse: 2);

        await bench.DoAsync(() => bench.Hardware.SetFault(2, Faults.Ground, isPresent: true));
        await bench.PassAsync(45);

        bench.Sent("ReservationStatusUpdate").ShouldHave(new[]
        {
            new { reservationId = 2, reservationUpdateStatus = "Removed" },
            new { reservationId = 1, reservationUpdateStatus = "Expired" },
        });
        bench.Sent("StatusNotification")[^1].ShouldHave(new { evseId = 1, connectorStatus = "Available", timestamp = At(30) });
    }

    private static Task<string> ReserveAsync(Bench bench, int id, int evse, string? group = null, int minutes = 30) =>
        bench.StatusOfAsync("ReserveNow", bench.Is16
            ? new { reservationId = id, connectorId = evse, idTag = Card, parentIdTag = group, expiryDate = At(minutes) }
            : new
            {
                id,
                evseId = evse == 0 ? (int?)null : evse,
                idToken = new { idToken = Card, type = "ISO14443" },
                groupIdToken = group is null ? null : new { idToken = group, type = "Central" },
                expiryDateTime = At(minutes),
            });
}
