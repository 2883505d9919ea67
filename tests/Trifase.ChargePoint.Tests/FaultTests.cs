namespace Trifase.ChargePoint.Tests;

public class FaultTests
{
    [Fact]
    public async Task Mending_one_fault_leaves_another()
    {
        await using var bench = await StartAsync();
        bench.Hardware.SetFault(1, Faults.Ground, isPresent: true);
        bench.Hardware.SetFault(1, Faults.Overheating, isPresent: true);

        await bench.DoAsync(() => bench.Hardware.SetFault(1, Faults.Overheating, isPresent: false));

        Assert.Equal(Faults.Ground, bench.View[1].Fault);
        Assert.False(await bench.AdmitsAsync(Card));
    }

    [Fact]
    public async Task A_bus_that_came_during_an_outage_starts_when_the_link_is_back()
    {
        await using var bench = await StartAsync(Pantograph);
        await bench.GoOfflineAsync();
        await bench.PlugAsync(vehicle: Vehicle.Bus with { Mac = "020000000001" });
        Assert.False(bench.View[1].HasSession);

        await bench.GoOnlineAsync();

        Assert.Equal(EvseStatus.Charging, bench.View[1].Status);
    }

    [Fact]
    public async Task An_alarm_that_could_not_leave_before_a_power_cut_leaves_after_it_once()
    {
        await using var bench = await StartAsync(Pantograph);
        await bench.GoOfflineAsync();
        await bench.Station.CutPowerAsync();
        bench.Station.RestoreLink();

        await bench.DoAsync(bench.Station.PowerOn);
        await bench.CommandAsync("Reset", new { type = "Hard" });
        await bench.UntilBootsAsync(3);

        Assert.Equal(["Available", "Faulted", "Available", "Available"], bench.Statuses());
    }

    [Fact]
    public async Task An_alarm_from_before_a_restart_is_cleared_after_it()
    {
        await using var bench = await StartAsync(Pantograph, Ocpp201);

        await bench.PowerCycleAsync(darkMinutes: 5);

        var events = bench.Sent("NotifyEvent").SelectMany(sent => sent!["eventData"]!.AsArray()).ToList();
        Assert.Equal(["true", "true", "false", "false"], events.Select(one => one.Text("actualValue")));
        Assert.Distinct(events.Select(one => (int)one!["eventId"]!));
    }

    [Fact]
    public async Task A_dc_connector_offers_only_the_power_that_it_has_at_hand()
    {
        await using var bench = await StartAsync(DualDc);
        await bench.ChargeAsync("ONE", evse: 1);
        await bench.ChargeAsync("TWO", evse: 2);

        await bench.DoAsync(() => bench.Hardware.SetModule(1, hasFailed: true));

        decimal Offered(int evse) => bench.Hardware.ReadMeter(evse).Measurements.Single(one => one.Measurand == "Power.Offered").Value;
        Assert.Equal((40_000, 60_000), (Offered(1), Offered(2)));
    }
}
