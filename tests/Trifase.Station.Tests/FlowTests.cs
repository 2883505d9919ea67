namespace Trifase.Station.Tests;

public class FlowTests(SharedServer shared) : StationTests(shared)
{
    [Theory]
    [InlineData("1.0.3")]
    [InlineData("2.0.3")]
    [InlineData("3.0.1")]
    [InlineData("4.0.1")]
    [InlineData("5.0.0")]
    [InlineData("5.2.1")]
    public async Task Only_an_authorised_card_gets_power_only_that_card_ends_it_and_the_server_has_what_flowed(string protocol)
    {
        await Api.PutAsync("tokens/OTHER");
        using var kit = new Kit(protocol);
        kit.Do(board => board.IsPlugged = true);
        using var pi = await StartAsync([kit]);
        await kit.SleepsAsync();
        var before = kit.Do(board => board.DeliveredWh);

        pi.Swipe("STRANGER");
        await kit.HasShownAsync("Card refused|Unknown card");
        kit.Do(board => board.IsPlugged = false);
        await UntilStatusAsync("available");
        Assert.Equal(before, kit.Do(board => board.DeliveredWh));
        pi.Swipe(Card);
        await kit.ShowsAsync("Authorised|Connect vehicle", Colour.Teal);
        kit.Do(board => board.IsPlugged = true);
        await kit.ShowsAsync("Charging", Colour.Blue);
        kit.Do(board => board.Deliver(2500));
        await kit.ShowsAsync("Charging  32.0 A|2.5", Colour.Blue);
        pi.Swipe("OTHER");
        await kit.HasShownAsync("In use by|another card");
        Assert.Equal(32, kit.Do(board => board.DrawnAmps));

        kit.Do(board => board.Deliver(700));
        pi.Swipe(Card);

        var session = await UntilSessionAsync(new { status = "ended", token = Card, stopReason = "local", flags = None });
        await kit.SleepsAsync();
        await kit.HasShownAsync("Finished|3.");
        Assert.InRange((double)session["energyWh"]! - (kit.Do(board => board.DeliveredWh) - before), -2, 2);
        Assert.Equal(protocol[0] == '5' ? (30, 6) : default, kit.Do(board => (board.Heartbeat.Seconds, board.Heartbeat.Amps)));
    }

    [Fact]
    public async Task In_Spanish_it_names_a_lack_of_credit_starts_remotely_and_is_ended_by_the_cards_group()
    {
        await Api.PutAsync($"tokens/{Card}", new { group = "family" });
        await Api.PutAsync("tokens/SISTER", new { group = "family" });
        await Api.PutAsync(
            "tariffs/day",
            new
            {
                currency = "UYU",
                elements = new[] { new { price_components = new[] { new { type = "ENERGY", price = 10, step_size = 1 } } } }
            });
        await Api.PutAsync("drivers/poor", new { billing = "prepaid" });
        await Api.PutAsync("tokens/POOR", new { driver = "poor" });
        using var kit = new Kit();
        using var pi = await StartAsync([kit], new { protocol = V201 }, language: "es");
        await Api.PatchAsync("stations/CP1", new { tariff = "day" });

        pi.Swipe("POOR");
        await kit.HasShownAsync("Rechazada|Sin saldo");
        await Api.PostAsync("stations/CP1/commands/start", new { token = Card, evse = 1 });
        await kit.ShowsAsync("Autorizado|Conecte vehiculo", Colour.Teal);
        kit.Do(board => board.IsPlugged = true);
        await kit.ShowsAsync("Cargando  32.0 A", Colour.Blue);
        await UntilSessionAsync(new { status = "active" });
        pi.Swipe("SISTER");

        await UntilSessionAsync(new { status = "ended", token = Card, stopReason = "local" });
        await kit.SleepsAsync();
    }

    [Fact]
    public async Task Two_boards_are_two_connectors_and_a_card_is_given_a_free_one()
    {
        await Api.PutAsync("tokens/OTHER");
        using Kit first = new(), second = new("3.0.1");
        using var pi = await StartAsync([first, second]);
        second.Do(board => board.IsPlugged = true);
        await UntilStatusAsync("available", "preparing");

        pi.Swipe(Card);
        await second.DrawsAsync(32);
        await first.HasShownAsync("Use outlet 2");
        pi.Swipe("OTHER");
        await first.ShowsAsync("Connect vehicle", Colour.Teal);
        first.Do(board => board.IsPlugged = true);
        await UntilStatusAsync("charging", "charging");
        pi.Swipe(Card);

        await UntilStatusAsync("charging", "finishing");
        await Api.UntilListAsync(
            "sessions", new { evse = 1, token = "OTHER", status = "active" }, new { evse = 2, token = Card, status = "ended" });
    }

    [Theory]
    [InlineData("5.2.1", 10)]
    [InlineData("2.0.3", 10)]
    [InlineData("1.0.3", 0)]
    public async Task A_limit_is_rounded_down_outlasts_the_boards_restart_and_is_a_pause_where_it_cannot_be_set(string protocol, int amps)
    {
        using var kit = new Kit(protocol);
        using var pi = await StartAsync([kit]);
        await ChargeAsync(pi, kit);

        await LimitAsync(10.9);
        await kit.DrawsAsync(amps);
        await kit.ShowsAsync(amps > 0 ? "Charging" : "Paused", amps > 0 ? Colour.Blue : Colour.Yellow);
        kit.Do(board => board.Reboot());
        await kit.UntilAsync(board => board.DrawnAmps == amps && !board.Text.Contains("EVSE", StringComparison.Ordinal));
        await LimitAsync(5);
        await kit.SleepsAsync();
        await kit.ShowsAsync("Paused", Colour.Yellow);
        await LimitAsync(63);

        await kit.UntilAsync(board => board is { DrawnAmps: 32, Amps: 32 });
        await SessionsShouldBe(new { status = "active" });
    }

    private Task<System.Text.Json.Nodes.JsonNode> LimitAsync(double limit) => Api.PostAsync("stations/CP1/ocpp/SetChargingProfile", new
    {
        connectorId = 1,
        csChargingProfiles = new
        {
            chargingProfileId = 1,
            stackLevel = 0,
            chargingProfilePurpose = "TxDefaultProfile",
            chargingProfileKind = "Relative",
            chargingSchedule = new { chargingRateUnit = "A", chargingSchedulePeriod = new[] { new { startPeriod = 0, limit } } },
        },
    });
}
