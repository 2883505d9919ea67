using Trifase.Station.Emulation;

namespace Trifase.Station.Tests;

public class FaultTests(SharedServer shared) : StationTests(shared)
{
    private static readonly (char Key, string Shown, string Error, string Code)[] Faults =
    [
        ('g', "No ground", "GroundFailure", "NO_GROUND"), ('r', "Residual current", "GroundFailure", "GFCI_FAULT"),
        ('v', "Vent required", "OtherError", "VENT_REQUIRED"), ('s', "Stuck relay", "PowerSwitchFailure", "STUCK_RELAY"),
        ('h', "Overheating", "HighTemperature", "OVER_TEMPERATURE"), ('o', "Over-current", "OverCurrentFailure", "OVERDRAW"),
        ('p', "Vehicle gone", "EVCommunicationError", "VEHICLE_GONE"),
    ];

    [Theory]
    [InlineData("5.2.1")]
    [InlineData("1.0.3")]
    public async Task Each_fault_cuts_the_power_and_shows_until_the_session_is_closed_although_its_cause_has_gone(string protocol)
    {
        using var kit = new Kit(protocol);
        using var pi = await StartAsync([kit]);
        foreach (var (index, (key, shown, error, code)) in Faults.Index())
        {
            await ChargeAsync(pi, kit);
            var cause = Switch.All.Single(one => one.Key == key);
            void Toggle() => kit.Do(board => cause.Set(board, kit.Line, !cause.IsOn(board, kit.Line)));

            Toggle();
            await kit.SleepsAsync();
            Toggle();

            await kit.ShowsAsync($"{shown}|Card to finish", Colour.Red);
            await UntilReportedAsync(error, code);
            var session = await UntilSessionAsync(new { status = "active" });
            await kit.SleepsAsync();
            if (index % 2 == 0)
                pi.Swipe(Card);
            else
                await Api.PostAsync("stations/CP1/commands/stop", new { session = session.Text("id") });
            await UntilSessionAsync(new { status = "ended", stopReason = index % 2 == 0 ? "local" : "remote" });
            await kit.UntilAsync(board => board.Colour == Colour.Green);
        }
    }

    [Fact]
    public async Task A_session_whose_vehicle_has_left_ends_by_itself_in_time_and_a_fault_at_rest_shows_until_it_is_mended()
    {
        using var kit = new Kit();
        using var pi = await StartAsync([kit], new { abandonedMinutes = 0.02 });
        await ChargeAsync(pi, kit);

        kit.Do(board => board.IsPlugged = false);
        await UntilSessionAsync(new { status = "ended", stopReason = "evDisconnected" });

        kit.Do(board => board.Fault = BoardState.NoGround);
        kit.Do(board => board.Reboot());
        await kit.ShowsAsync("No ground|Out of service", Colour.Red);
        await UntilStatusAsync("faulted");
        kit.Do(board => board.Fault = null);
        await kit.SleepsAsync();
        await UntilStatusAsync("available");
    }

    [Fact]
    public async Task A_board_that_is_unplugged_is_a_fault_and_its_session_goes_on_with_all_its_energy_once_it_is_back()
    {
        using var kit = new Kit();
        using var pi = await StartAsync([kit], new { evses = new[] { new { port = kit.Port, maxAmps = 20, volts = 230 } } });
        await ChargeAsync(pi, kit);

        kit.Line.IsPulled = true;
        await UntilReportedAsync("InternalError", "BOARD_LOST");
        kit.Do(board => (board.Heartbeat, board.Amps) = (board.Heartbeat with { Trigger = 2 }, 6));
        kit.Do(board => board.Deliver(1000));
        kit.Line.IsPulled = false;

        await kit.UntilAsync(board => board is { Heartbeat.Trigger: 1, DrawnAmps: 20, Volts: 230 });
        await UntilStatusAsync("charging");
        pi.Swipe(Card);
        var session = await UntilSessionAsync(new { status = "ended" });
        Assert.InRange((double)session["energyWh"]! - kit.Do(board => board.DeliveredWh), -2, 2);
    }

    [Fact]
    public async Task A_fault_that_outlasts_its_session_shows_again_and_a_station_that_stops_or_cannot_start_leaves_the_board_asleep()
    {
        using var kit = new Kit();
        using var pi = await StartAsync([kit]);
        await ChargeAsync(pi, kit);
        kit.Do(board => board.Fault = BoardState.StuckRelay);
        await kit.ShowsAsync("Stuck relay|Card to finish", Colour.Red);
        pi.Swipe(Card);
        await UntilSessionAsync(new { status = "ended" });

        kit.Do(board => board.IsPlugged = false);
        await kit.ShowsAsync("Stuck relay|Out of service", Colour.Red);

        await Machine.SucceedAsync("kill", $"{pi.Process.Id}");
        await pi.Process.WaitForExitAsync();
        Assert.Equal(BoardState.Sleeping, kit.Do(board => board.State));

        kit.Do(board => (board.Fault, board.IsPlugged) = (null, true));
        kit.Do(board => board.Reboot());
        Directory.GetFiles(pi.Folder.Combine("data")).ToList().ForEach(file => File.WriteAllText(file, new string('x', 5000)));
        pi.Start();
        await kit.SleepsAsync();
    }

    [Fact]
    public async Task A_vehicle_that_was_exchanged_while_the_line_was_down_gets_no_power_and_an_old_board_no_more_than_it_is_set_to()
    {
        using var kit = new Kit("4.0.1");
        kit.Do(board => (board.StoredAmps, board.Amps) = (16, 16));
        using var pi = await StartAsync([kit], new { evses = new[] { new { port = kit.Port, maxAmps = 32 } } });
        await ChargeAsync(pi, kit);
        kit.Do(board => board.Deliver(1000));
        await kit.ShowsAsync("Charging  16.0 A|1.0", Colour.Blue);

        kit.Line.IsPulled = true;
        await UntilReportedAsync("InternalError", "BOARD_LOST");
        kit.Do(board => board.IsPlugged = false);
        kit.Do(board => board.IsPlugged = true);
        kit.Line.IsPulled = false;

        await kit.ShowsAsync("Vehicle gone|Card to finish", Colour.Red);
        await kit.SleepsAsync();
    }

    private Task UntilReportedAsync(string error, string code) => Wait.Until(async () => Assert.Contains(
        (await Api.ListAsync("stations/CP1/trace")).Each<string>("text"),
        frame => frame.Contains($"\"errorCode\":\"{error}\"", StringComparison.Ordinal)
            && frame.Contains($"\"{code}\"", StringComparison.Ordinal)));
}
