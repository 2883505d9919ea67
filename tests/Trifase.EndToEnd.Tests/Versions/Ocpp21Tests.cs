using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Versions;

public class Ocpp21Tests(SharedServer shared) : OperatorTests(shared)
{
    [Fact]
    public async Task Frames_that_get_no_answer_are_kept_and_an_unusable_result_is_reported()
    {
        using var charger = await Api.AddChargerAsync(protocol: V21);

        await charger.SendAsync(
            $$"""[6,"s1","NotifyPeriodicEventStream",{"id":1,"pending":0,"basetime":"{{At(0)}}","data":[{"t":0,"v":"230"}]}]""");
        foreach (var frame in new[] { """[5,"m1","FormatViolation","No interval",{}]""", """[6,"s2","Heartbeat",{}]""", "[6]",
            """[7,"s3",{}]""" })
            await charger.SendAsync(frame);

        await charger.HeartbeatAsync();
        await Api.ListAsync("events?type=station.message").ShouldBe(new { message = "NotifyPeriodicEventStream" });
        await Api.ListAsync("events?type=station.answerRefused").ShouldBe(new { code = "FormatViolation" });
        charger.Answer = (_, _) => new { };
        (await Api.PostAsync("stations/CP1/commands/reset", new { })).ShouldHave(new { status = "rejected" });
        Assert.Equal([5, "OccurrenceConstraintViolation"],
            await charger.NextAnswerAsync() is var error ? (object[])[(int)error[0]!, (string)error[2]!] : null);
    }

    [Fact]
    public async Task Energy_fed_back_is_kept_apart_in_whatever_order_it_comes()
    {
        using var charger = await Api.AddChargerAsync(protocol: V21);
        await charger.EventAsync("Started", 0);

        foreach (var (type, seqNo, exportedKwh) in new[] { ("Ended", 3, 12.5), ("Updated", 1, 10), ("Updated", 2, 11), ("Updated", 1, 10) })
        {
            object[] sampledValue =
            [
                new { value = 1000 * (seqNo + 1) },
                new { value = exportedKwh, measurand = "Energy.Active.Export.Register", unitOfMeasure = new { unit = "kWh" } },
            ];
            await charger.EventAsync(
                type, seqNo, new { evseSleep = false, meterValue = new[] { new { timestamp = At(10 * seqNo), sampledValue } } });
        }

        await SessionsShouldBe(new { energyWh = 3000, exportedWh = 2500, flags = None });
    }

    [Theory]
    [InlineData("Transaction.Begin Transaction.End", 3000)]
    [InlineData("Transaction.End", null)]
    public async Task Energy_fed_back_takes_two_readings_which_may_come_together(string contexts, int? exportedWh)
    {
        using var charger = await Api.AddChargerAsync(protocol: V21);
        var sampledValue = contexts.Split(' ')
            .Select((context, index) => new { value = 9000 + 3000 * index, measurand = "Energy.Active.Export.Register", context });

        await charger.EventAsync("Started", 0);
        await charger.EventAsync("Ended", 1, new { meterValue = new[] { new { timestamp = At(10), sampledValue } } });

        await SessionsShouldBe(new { status = "ended", exportedWh });
    }

    [Fact]
    public async Task A_station_is_told_the_limits_that_it_keeps_until_it_confirms_them()
    {
        using var charger = await Api.AddChargerAsync(protocol: V21);
        charger.Answer = (action, call) => action == "GetVariables" ? Variable(call, "maxEnergy,maxCost") : new { status = "Accepted" };
        await charger.EventAsync("Started", 0);
        var path = $"sessions/{(await Api.ListAsync("sessions"))[0].Text("id")}";

        await Api.PutAsync($"{path}/limits", new { energyWh = 20_000, stateOfCharge = 80, cost = 12.5 });

        (await charger.CalledAsync("TriggerMessage")).ShouldHave(new { requestedMessage = "TransactionEvent", evse = new { id = 1 } });
        var transactionLimit = (await charger.EventAsync("Updated", 1))["transactionLimit"].ShouldHave(
            new { maxEnergy = 20_000, maxCost = 12.5, maxSoC = Null });
        (await charger.EventAsync("Updated", 2, new { transactionInfo = new { transactionId = "t-1", transactionLimit } }))
            .ShouldHave(new { transactionLimit = Null });
        (await Api.GetAsync(path))
            .ShouldHave(new { limits = new { stateOfCharge = 80 }, stationLimits = new { energyWh = 20_000, cost = 12.5 } });
        await Api.PutAsync($"{path}/limits", new { cost = 12.5 });
        (await charger.EventAsync("Updated", 3))["transactionLimit"].ShouldHave(new { maxEnergy = 1_000_000_000 });
    }

    [Fact]
    public async Task The_server_keeps_a_limit_for_a_station_that_cannot()
    {
        using var charger = await Api.AddChargerAsync();
        var transactionId = await charger.StartAsync();
        var path = $"sessions/{(await Api.ListAsync("sessions"))[0].Text("id")}/limits";
        (await Api.TryAsync("PUT", path, new { cost = 5 })).ShouldBeProblem(HttpStatusCode.Conflict, "cost");
        await Api.PutAsync(path, new { energyWh = 5000 });

        await charger.MeterAsync(transactionId, 30, 6000);

        (await charger.CalledAsync("RemoteStopTransaction")).ShouldHave(new { transactionId });
        await Api.UntilListAsync("events?type=session.stopped", new { evse = 1 });
    }

    [Fact]
    public async Task A_vehicle_feeds_back_within_the_sites_limit_on_a_lease_and_charges_again_afterwards()
    {
        var document = new
        {
            volts = 230,
            policy = "fair",
            circuits = new[] { new { id = "main", maxAmps = 40, maxExportKw = 4.6 } },
            outlets = Enumerable.Range(1, 2).Select(number => new { station = $"CP{number}", wiring = "L1", maxAmps = 32 }),
        };
        using var park = await new CarPark(Api, new(Api, "CP1", V21), new(Api, "CP2", V201)).ConnectAsync(document);
        var (feeding, older) = (await park[0].PlugInAsync(), await park[1].PlugInAsync());
        (await Api.TryAsync("PATCH", $"sessions/{older}/charging", new { dischargeKw = 7 }))
            .ShouldBeProblem(HttpStatusCode.Conflict, "2.1");

        await Api.PatchAsync($"sessions/{feeding}/charging", new { dischargeKw = 7 });

        await park.ShouldDrawAsync(0, 32);
        await Api.UntilAsync($"sessions/{feeding}/charging", new { outlet = new { state = "discharging", dischargeKw = 4.6 } });
        park[0].Offered.Last().Periods.ShouldHave(new object[]
        {
            new { operationMode = "CentralSetpoint", setpoint = -20, dischargeLimit = -20 }, new { limit = 0, setpoint = Null },
        });
        Assert.Single(park[0].Link.CallsOf("NotifyAllowedEnergyTransfer"));
        await Api.PatchAsync($"sessions/{feeding}/charging", new { dischargeKw = Null });
        await park.ShouldDrawAsync(20, 20);
    }

    [Fact]
    public async Task The_grids_signal_reaches_a_vehicle_whose_driver_allows_it_and_a_schedule_caps_it()
    {
        using var park = await new CarPark(Api, new ProfileCharger(Api, "CP1", V21)).ConnectAsync();
        var path = $"sessions/{await park[0].PlugInAsync()}/charging";
        var meterValue = new[] { new { timestamp = In(0), sampledValue = new[] { new { value = 80, measurand = "SoC" } } } };
        await park[0].Link.EventAsync("Updated", 1, new { timestamp = In(0), meterValue });
        await Api.PutAsync("grid-limits/peak", new { sites = (string[])["park"], until = In(60), dischargeKw = 2.3 });
        await Api.PatchAsync(path, new { schedule = new[] { new { from = In(-1), maxKw = 2.3 }, new { from = In(60), maxKw = 0.0 } } });
        await park.ShouldDrawAsync(10);

        await Api.PatchAsync(path, new { dischargeDownTo = 50 });

        await Api.UntilAsync(path, new { outlet = new { dischargeKw = 2.3, offerAmps = 0 } });
    }

    internal static object Variable(JsonNode call, string attributeValue)
    {
        var asked = call["getVariableData"]![0]!;
        return new
        {
            getVariableResult =
            new[] { new { attributeStatus = "Accepted", attributeValue, component = asked["component"], variable = asked["variable"] } }
        };
    }
}
