using System.Security.Cryptography.X509Certificates;

namespace Trifase.EndToEnd.Tests.Connections;

public class MqttTests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task A_control_room_sees_a_bus_charge_fail_and_stop_also_after_its_broker_was_down()
    {
        const string Evse = "STOP%231/1", Vin = "WEB62803013100001";
        using var broker = new Broker();
        await broker.StartAsync();
        await broker.LinkAsync(Api);
        await Api.PutAsync("vehicles/bus-12", new { vin = Vin });
        using var charger = await Api.AddChargerAsync("STOP#1", settings: new { extension = "bus" });
        (string Measurand, string Location, string Value, string Unit)[] samples =
        [
            ("Voltage", "Outlet", "650.5", "V"), ("Current.Import", "Outlet", "400", "A"), ("Power.Active.Import", "Inlet", "280", "kW"),
            ("Power.Reactive.Import", "Inlet", "12", "kvar"), ("SoC", "EV", "61", "Percent"),
            ("Energy.Active.Import.Register", "Inlet", "6000", "Wh"),
            ("Energy.Active.Import.Register", "Outlet", "5.5", "kWh"), ("Temperature", "Body", "104", "Fahrenheit"),
        ];

        var transactionId = await charger.StartAsync(idTag: Vin);
        await charger.StatusAsync("Charging");
        var sampledValue = samples.Select(one =>
            new { measurand = one.Measurand, location = one.Location, value = one.Value, unit = one.Unit });
        await charger.CallAsync(
            "MeterValues", new { connectorId = 1, transactionId, meterValue = new[] { new { timestamp = At(5), sampledValue } } });
        await broker.ShowsAsync(Evse, new
        {
            state = "charging",
            dcVolts = 650.5,
            dcAmps = 400,
            acActivePowerW = 280_000,
            acReactivePowerVar = 12_000,
            stateOfCharge = 61,
            acEnergyWh = 6000,
            dcEnergyWh = 5500,
            temperatureC = 40,
            vehicle = "bus-12",
            alarms = None,
        });

        broker.Stop();
        await Api.UntilListAsync("connections", new { status = "failing" });
        await charger.FaultAsync("OverCurrentFailure", "M3");
        await charger.CallAsync("StopTransaction", new { transactionId, meterStop = 7000, timestamp = At(6), reason = "EmergencyStop" });
        await broker.StartAsync();
        await Api.PostAsync("connections/broker/scada/retry");

        var stopped =
            new
            {
                state = "faulted",
                dcAmps = Null,
                stopCause = "emergencyStop",
                alarms = new[] { new { code = "OverCurrentFailure", vendorCode = "M3" } }
            };
        await broker.ShowsAsync(Evse, stopped);
        await broker.HearsAsync("stations/STOP%231/events", new { type = "connector.faulted" });
        await broker.ListenAnewAsync();
        await broker.ShowsAsync(Evse, stopped);
        Assert.True(broker.Heard[$"stations/{Evse}/state"].WasRetained);
        await Api.DeleteAsync("brokers/scada");
        await broker.HearsStatusAsync("offline");
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task Commands_and_readings_are_taken_only_when_allowed_and_never_retained_ones()
    {
        const string Command = "stations/CP1/1/command", Result = $"{Command}/result";
        using var broker = new Broker();
        using var park = await CarPark.OpenAsync(Api, CarPark.Document(building: new { safeAmps = 8 }));
        await park[0].PlugInAsync();
        await broker.StartAsync();
        await broker.LinkAsync(Api);
        await broker.HearsStatusAsync("online");
        await broker.SayAsync(Command, new { action = "pause" }, retain: true);
        await broker.LinkAsync(Api, allows: true);

        await Wait.Until(async () =>
        {
            await broker.SayAsync(Command, new { action = "limit", maxAmps = 2, id = "low" });
            Assert.Contains("maxAmps must be", broker.Heard[Result].Text);
        });
        await broker.SayAsync(Command, new { action = "limit", maxAmps = 16, id = "c1" });
        await broker.HearsAsync(Result, new { id = "c1", status = "accepted" });
        await park.ShouldDrawAsync(16, 0);
        await broker.SayAsync(Command, new { action = "pause" });
        await park.ShouldDrawAsync(0, 0);
        await broker.SayAsync("sites/park/building", new { amps = (int[])[30, 0, 0] });
        await broker.SayAsync(Command, new { action = "resume" });
        await park.ShouldDrawAsync(10, 0);
        await Api.DeleteAsync("brokers/scada");
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task A_broker_behind_tls_must_have_a_trusted_certificate_and_says_when_the_password_is_wrong()
    {
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        var root = TestCertificate.Authority("Control room");
        var own = root.Issue("Broker", null, names.Build());
        using var broker = new Broker(own.Pem() + own.KeyPem());
        await broker.StartAsync();
        Task FailsWithAsync(string words) =>
            Wait.Until(async () => Assert.Contains(words, (await Api.ListAsync("connections"))[0].Text("error")));

        await broker.LinkAsync(Api, rootCertificate: TestCertificate.Authority("Another").Pem());
        await FailsWithAsync("certificate");
        await broker.LinkAsync(Api, password: "a guess", rootCertificate: root.Pem());
        await FailsWithAsync("NotAuthorized");
        await broker.LinkAsync(Api, rootCertificate: root.Pem());

        await broker.HearsStatusAsync("online");
        await Api.DeleteAsync("brokers/scada");
    }
}
