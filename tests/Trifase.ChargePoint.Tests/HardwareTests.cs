using Trifase.ChargePoint.Hardware;

namespace Trifase.ChargePoint.Tests;

public class HardwareTests
{
    private static readonly Vehicle Bus = Vehicle.Bus with { Mac = "020000000001" };

    [Theory]
    [InlineData(32, 3, 22_080)]
    [InlineData(16, 3, 11_040)]
    [InlineData(20, 1, 4600)]
    public async Task A_car_draws_no_more_than_it_can_take(int amps, int phases, int watts)
    {
        await using var bench = await StartAsync(ThreePhase);

        await bench.ChargeAsync(vehicle: new() { MaxAmps = amps, Phases = phases });

        Assert.Equal(watts, bench.Hardware.Watts);
    }

    [Fact]
    public async Task A_battery_takes_a_constant_current_and_then_a_falling_one_until_it_is_full()
    {
        await using var bench = await StartAsync();
        await bench.ChargeAsync(vehicle: new() { BatteryKwh = 10, StateOfCharge = 50, MaxAmps = 16 });
        var curve = new List<Bay>();

        for (var minute = 0; minute < 240; minute += 5)
        {
            curve.Add(bench.Hardware[1]);
            await bench.PassAsync(5);
        }

        Assert.All(curve.Where(bay => bay.StateOfCharge < 80), bay => Assert.Equal(3680, bay.Watts));
        var falling = curve.Where(bay => bay.StateOfCharge is > 81 and < 99).Select(bay => bay.Watts).ToList();
        Assert.Equal(falling.Distinct().OrderDescending(), falling);
        Assert.True(falling[^1] < 1000);
        Assert.Equal((5000, "SuspendedEV"), (bench.Hardware[1].RegisterWh, bench.Statuses().Last()));
    }

    [Theory]
    [InlineData(200, 200, 120, 60, 60, 120)]
    [InlineData(200, 40, 120, 60, 40, 40)]
    [InlineData(40, 200, 40, 40, 60, 120)]
    [InlineData(90, 70, 90, 60, 60, 70)]
    public async Task Two_cars_have_a_bank_each_and_one_alone_has_both(int asks1, int asks2, int alone1, int with1, int with2, int alone2)
    {
        await using var bench = await StartAsync(DualDc);
        static Vehicle Asking(int kw) => new() { MaxKw = kw, StateOfCharge = 80 };
        (double, double) Kilowatts() => (bench.Hardware[1].Watts / 1000, bench.Hardware[2].Watts / 1000);

        await bench.ChargeAsync("A", evse: 1, Asking(asks1));
        Assert.Equal((alone1, 0), Kilowatts());
        await bench.ChargeAsync("B", evse: 2, Asking(asks2));
        Assert.Equal((with1, with2), Kilowatts());
        await bench.SwipeAsync("A", evse: 1);
        Assert.Equal((0, alone2), Kilowatts());
    }

    [Fact]
    public async Task A_failed_module_lowers_the_power_and_an_open_cabinet_ends_both_sessions()
    {
        await using var bench = await StartAsync(DualDc);
        await bench.ChargeAsync("A", evse: 1);

        await bench.DoAsync(() => bench.Hardware.SetModule(5, hasFailed: true));
        Assert.Equal((100_000, EvseStatus.Charging), (bench.Hardware.Watts, bench.View[1].Status));
        await bench.ChargeAsync("B", evse: 2);
        Assert.Equal((60_000, 40_000), (bench.Hardware[1].Watts, bench.Hardware[2].Watts));
        await bench.DoAsync(() => bench.Hardware.SetStationFault(Faults.CabinetOpen, isPresent: true));

        Assert.Equal(["Other", "Other"], bench.StopReasons());
        Assert.All([0, 1, 2], evse => Assert.Equal("Faulted", bench.Statuses(evse).Last()));
        Assert.Equal(0, bench.Hardware.Watts);
    }

    [Fact]
    public async Task A_bus_charges_by_its_address_and_both_sides_are_metered()
    {
        await using var bench = await StartAsync(Pantograph);

        await bench.PlugAsync(vehicle: Bus);
        await bench.PassAsync(3);
        await bench.UnplugAsync();

        bench.Sent("StartTransaction").ShouldHave(new[] { new { idTag = Bus.Mac } });
        bench.Sent("StopTransaction").ShouldHave(new[] { new { meterStop = 25_000, reason = "EVDisconnected" } });
        var samples = bench.Sent("MeterValues")[^1]!["meterValue"]![0]!["sampledValue"]!.AsArray()
            .ToDictionary(sample => $"{sample.Text("location")} {sample.Text("measurand")}", sample => sample.Text("value"));
        Assert.Equal(
            [
                "Body Temperature", "EV SoC", "Inlet Energy.Active.Import.Register", "Inlet Energy.Reactive.Import.Register",
                "Inlet Power.Active.Import", "Inlet Power.Reactive.Import", "Outlet Current.Import", "Outlet Energy.Active.Import.Register",
                "Outlet Power.Active.Import", "Outlet Voltage",
            ],
            samples.Keys.Order(StringComparer.Ordinal));
        Assert.Equal(("500000", "43"), (samples["Outlet Power.Active.Import"], samples["EV SoC"]));
    }

    [Fact]
    public async Task A_pantograph_serves_neither_an_unknown_bus_nor_a_battery_outside_its_range()
    {
        await using var bench = await StartAsync(Pantograph);
        bench.Server.Tokens["020000000002"] = ("Invalid", null);

        await bench.PlugAsync(vehicle: Bus with { Mac = "020000000002" });
        await bench.PassAsync(5);
        await bench.PlugAsync(vehicle: Bus with { Volts = 400 });

        Assert.Single(bench.Sent("Authorize"));
        Assert.Empty(bench.Sent("StartTransaction"));
        bench.Sent("StatusNotification")[^1].ShouldHave(new { status = "Faulted", vendorErrorCode = "BATTERY_VOLTAGE" });
    }

    [Fact]
    public async Task A_pantograph_names_a_failed_module_and_reports_the_loss_of_its_supply()
    {
        await using var bench = await StartAsync(Pantograph);
        await bench.PlugAsync(vehicle: Bus);

        await bench.DoAsync(() => bench.Hardware.SetModule(7, hasFailed: true));
        Assert.Equal(450_000, bench.Hardware.Watts);
        bench.Sent("StatusNotification")[^1].ShouldHave(new { status = "Charging", vendorErrorCode = "MODULE_7_FAILED" });
        await bench.Station.CutPowerAsync();

        bench.Sent("StatusNotification")[^1].ShouldHave(new { status = "Faulted", errorCode = "UnderVoltage" });
        Assert.Equal(["PowerLoss"], bench.StopReasons());
    }

    [Theory]
    [InlineData(Ocpp16, FaultKind.GroundFailure, "GroundFailure", "Other")]
    [InlineData(Ocpp16, FaultKind.OverCurrent, "OverCurrentFailure", "Other")]
    [InlineData(Ocpp16, FaultKind.EmergencyStop, "OtherError", "EmergencyStop")]
    [InlineData(Ocpp16, FaultKind.HighTemperature, "HighTemperature", null)]
    [InlineData(Ocpp201, FaultKind.GroundFailure, "GROUND_FAULT", "GroundFault")]
    [InlineData(Ocpp201, FaultKind.OverCurrent, "OVER_CURRENT", "OvercurrentFault")]
    public async Task A_fault_cuts_the_power_and_is_reported(string protocol, FaultKind kind, string code, string? reason)
    {
        await using var bench = await StartAsync(protocol: protocol);
        var fault = new[] { Faults.Ground, Faults.OverCurrent, Faults.EmergencyStop, Faults.Overheating }.Single(one => one.Kind == kind);
        await bench.ChargeAsync();

        await bench.DoAsync(() => bench.Hardware.SetFault(1, fault, isPresent: true));
        Assert.Equal((0, "Faulted"), (bench.Hardware.Watts, bench.Statuses().Last()));
        Assert.Equal(code, bench.Is16
            ? bench.Sent("StatusNotification")[^1].Text("errorCode")
            : bench.Sent("NotifyEvent")[0]!["eventData"]![0].Text("techCode"));
        await bench.DoAsync(() => bench.Hardware.SetFault(1, fault, isPresent: false));

        Assert.Equal(reason, bench.StopReasons().SingleOrDefault());
        Assert.Equal(reason is null ? 3680 : 0, bench.Hardware.Watts);
    }
}
