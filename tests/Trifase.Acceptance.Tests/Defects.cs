using System.Globalization;
using Trifase.Acceptance.Plans;
using static Trifase.Acceptance.Tests.Harness.Way;

namespace Trifase.Acceptance.Tests;

/// <param name="Detail">What the verdict must say, which shows that it has failed for this reason.</param>
internal sealed record Defect(string Test, string Name, string Detail, Action<Factory> Build)
{
    public TestPlan Plan => PlanBook.AllOf(TestPlan.Ocpp16).Any(test => test.Id == Test) ? TestPlan.Ocpp16 : TestPlan.Bus;
}

/// <summary>Ways in which a charger can be wrong, each with the test that must find it.</summary>
internal static partial class Defects
{
    private static readonly object Accepted = new { status = "Accepted" }, Empty = new { };

    public static IReadOnlyList<Defect> All =>
        field ??= [.. OfCore(), .. OfOfflineWork(), .. OfReservations(), .. OfPower(), .. OfBuses(), .. OfExtras()];

    public static IEnumerable<JsonNode> SamplesOf(Passing passing) => passing is { Way: Call, Action: "MeterValues" }
        ? passing.Payload["meterValue"]!.AsArray().SelectMany(reading => reading!["sampledValue"]!.AsArray()).OfType<JsonNode>()
        : [];

    public static string Scaled(JsonNode sample, decimal by) =>
        (decimal.Parse(sample.Text("value"), CultureInfo.InvariantCulture) * by).ToString(CultureInfo.InvariantCulture);

    private static Action<Factory> On(Way way, string action, Action<Passing> change, Func<Passing, bool>? when = null) => factory =>
        factory.Defect += passing =>
        {
            if (passing.Way == way && passing.Action == action && when?.Invoke(passing) != false)
                change(passing);
        };

    /// <param name="value">Null takes the field out.</param>
    private static Action<Factory> Sets(Way way, string action, string field, JsonNode? value, Func<Passing, bool>? when = null) =>
        On(way, action, passing =>
            _ = value is null ? passing.Payload.AsObject().Remove(field) : (passing.Payload[field] = value.DeepClone()) is null, when);

    /// <summary>It says yes, and does nothing.</summary>
    private static Action<Factory> Ignores(string command, Func<Passing, bool>? when = null, object? answer = null) =>
        On(Command, command, passing => passing.Swallowed = answer ?? Accepted, when);

    private static Action<Factory> Omits(string call, Func<Passing, bool>? when = null) =>
        On(Call, call, passing => passing.Swallowed = Empty, when);

    private static Action<Factory> Samples(Action<JsonNode> change, string measurand) =>
        On(Call, "MeterValues", passing =>
            SamplesOf(passing).Where(sample => sample.Text("measurand") == measurand).ToList().ForEach(change));

    private static Action<Factory> Lacks(string measurand) => Samples(sample => sample.Parent!.AsArray().Remove(sample), measurand);

    private static Action<Factory> Key(string key, Action<JsonNode> change) => On(Answer, "GetConfiguration", passing =>
        passing.Payload["configurationKey"]!.AsArray().Where(entry => entry.Text("key") == key).ToList().ForEach(change!));

    private static Action<Factory> LacksKey(string key) => Key(key, entry => entry.Parent!.AsArray().Remove(entry));

    private static Func<Passing, bool> Has(string field, string value) => passing => $"{passing.Request[field]}" == value;

    private static string Later(JsonNode? time, double seconds) =>
        $"{DateTimeOffset.Parse((string)time!, CultureInfo.InvariantCulture).AddSeconds(seconds).UtcDateTime:O}";

    private static Defect[] OfCore() =>
    [
        new("1", "has no model", "lacks the vendor or the model", Sets(Call, "BootNotification", "chargePointModel", "")),
        new("1", "has too long a vendor", "at most 20 characters",
            Sets(Call, "BootNotification", "chargePointVendor", new string('v', 21))),
        new("1", "keeps its own heartbeat", "No Heartbeat came", Sets(Reply, "BootNotification", "interval", 300)),
        new("1", "beats too fast", "lie 4 s apart", Sets(Reply, "BootNotification", "interval", 4)),
        new("1", "beats too slowly", "lie 15 s apart", Sets(Reply, "BootNotification", "interval", 15)),
        new("2", "takes any card", "that the server refused",
            Sets(Reply, "Authorize", "idTagInfo", new JsonObject { ["status"] = "Accepted" })),
        new("2", "takes no card", "No StartTransaction", Sets(Reply, "Authorize", "idTagInfo", new JsonObject { ["status"] = "Blocked" })),
        new("2", "has no power reading", "no steady power", Lacks("Power.Active.Import")),
        new("2", "has no energy reading", "lacks Energy.Active.Import.Register", Lacks("Energy.Active.Import.Register")),
        new("2", "reads at its own pace", "lie 2 s apart",
            Sets(Command, "ChangeConfiguration", "value", "2", Has("key", "MeterValueSampleInterval"))),
        new("2", "counts kWh as Wh", "register has grown by", factory =>
        {
            Samples(sample => sample["value"] = Scaled(sample, 0.001m), "Energy.Active.Import.Register")(factory);
            Sets(Call, "StopTransaction", "meterStop", 1)(factory);
        }),
        new("2", "stops with a register from nowhere", "at the stop", Sets(Call, "StopTransaction", "meterStop", 50_000)),
        new("2", "starts below its register", "in the first reading",
            Samples(sample => sample["value"] = $"{decimal.Parse(sample.Text("value"), CultureInfo.InvariantCulture) + 9000:0}",
                "Energy.Active.Import.Register")
            + On(Call, "StopTransaction", passing => passing.Payload["meterStop"] = (long)passing.Payload["meterStop"]! + 9000)),
        new("2", "stops for another card", "stop names the tag 'OTHER'", Sets(Call, "StopTransaction", "idTag", "OTHER")),
        new("2", "reads in another time zone", "timestamp of MeterValues", On(Call, "MeterValues", passing =>
            passing.Payload["meterValue"]![0]!["timestamp"] = Later(passing.Payload["meterValue"]![0]!["timestamp"], -3 * 3600))),
        new("2", "gives power without a session", "that the server refused", On(Reply, "Authorize", passing =>
            passing.Wire.Tell("StatusNotification", new { connectorId = 1, status = "Charging", errorCode = "NoError" }), NthOnwards(3))),
        new("2", "counts each session from zero", "no lifetime one", Sets(Call, "StartTransaction", "meterStart", 0)),
        new("2", "starts with a wrong clock", "timestamp of StartTransaction",
            Sets(Call, "StartTransaction", "timestamp", "2026-03-04T09:00:00Z")),
        new("2", "stops another transaction", "stop names transaction 7", Sets(Call, "StopTransaction", "transactionId", 7)),
        new("2", "names no transaction in readings", "does not name its transaction", Sets(Call, "MeterValues", "transactionId", null)),
        new("3", "drops a leading zero", "names the tag 'A1B2C3D'", On(Command, "RemoteStartTransaction", passing =>
            passing.Payload["idTag"] = passing.Payload.Text("idTag").TrimStart('0'))),
        new("3", "makes tags upper case", "names the tag 'TEST-TAG_NO.3'", On(Command, "RemoteStartTransaction", passing =>
            passing.Payload["idTag"] = passing.Payload.Text("idTag").ToUpperInvariant())),
        new("3", "takes only hex tags", "answered with Rejected",
            Ignores("RemoteStartTransaction", Has("idTag", "Test-tag_No.3"), new { status = "Rejected" })),
        new("3", "only accepts a start", "no session began", Ignores("RemoteStartTransaction")),
        new("3", "accepts any stop", "for another transaction", Sets(Answer, "RemoteStopTransaction", "status", "Accepted")),
        new("3", "never stops", "No StopTransaction", factory => Ignores("RemoteStopTransaction", NthOnwards(2))(factory)),
        new("4", "only accepts a reset", "still runs as before", Ignores("Reset")),
        new("4", "only reconnects", "No BootNotification", Ignores("Reset") + On(Command, "Reset", passing => passing.ThenDrops = true)),
        new("4", "only sends a boot", "same connection", Ignores("Reset")
            + On(Command, "Reset", passing => passing.Wire.Command("TriggerMessage", new { requestedMessage = "BootNotification" }))),
        new("5", "lacks a key", "missing: ResetRetries", LacksKey("ResetRetries")),
        new("5", "locks a key", "writable: ConnectionTimeOut", Key("ConnectionTimeOut", entry => entry["readonly"] = true)),
        new("5", "opens a key", "read-only: NumberOfConnectors", Key("NumberOfConnectors", entry => entry["readonly"] = false)),
        new("5", "forgets a change", "MeterValuesSampledData was set",
            Ignores("ChangeConfiguration", Has("key", "MeterValuesSampledData"))),
        new("6", "stays available", "No StatusNotification (Unavailable)", Ignores("ChangeAvailability")),
        new("6", "starts all the same", "while it was inoperative", factory =>
            (Ignores("RemoteStartTransaction") + On(Command, "RemoteStartTransaction", passing => passing.Wire.Tell(
                "StartTransaction", new { connectorId = 1, idTag = "ACCE0001", meterStart = 0, timestamp = factory.Now })))(factory)),
        new("6", "gives no info", "no info", Sets(Call, "StatusNotification", "info", null)),
        new("6", "gives no timestamp", "no timestamp", Sets(Call, "StatusNotification", "timestamp", null)),
        new("6", "gives an error", "not NoError",
            Sets(Call, "StatusNotification", "errorCode", "OtherError", Has("status", "Unavailable"))),
        new("7", "stays unavailable", "No StatusNotification (Available)", Ignores("ChangeAvailability", Has("type", "Operative"))),
        new("7", "keeps its heartbeat", "No Heartbeat", Ignores("ChangeConfiguration", Has("key", "HeartbeatInterval"))),
        new("7", "keeps its sample interval", "readings came", Ignores("ChangeConfiguration", Has("key", "MeterValueSampleInterval"))),
        new("7", "keeps its measurands", "The readings hold", Ignores("ChangeConfiguration", Has("key", "MeterValuesSampledData"))),
        new("23", "only accepts a trigger", "No StatusNotification", Ignores("TriggerMessage")),
        new("23", "knows no trigger", "NotImplemented", Ignores("TriggerMessage", answer: new { status = "NotImplemented" })),
        new("23", "sends before it answers", "before it answered", Ignores("TriggerMessage") + On(Command, "TriggerMessage", passing =>
            passing.Wire.Tell("StatusNotification", new { connectorId = 1, status = "Available", errorCode = "NoError" }))),
        new("24", "is slow to return", "not connected again within 60 s", factory => factory.ReconnectsAfter = TimeSpan.FromSeconds(90)),
        new("25", "has no door switch", "No StopTransaction", factory =>
            factory.Options = factory.Options with { Person = new Deaf(factory, Deed.OpenCabinet) }),
        new("25", "stops without a fault", "No StatusNotification (Faulted)", Omits("StatusNotification", Has("status", "Faulted"))),
        new("25", "stops late", "No StopTransaction came within 10 s",
            On(Call, "StopTransaction", passing => passing.Delay = TimeSpan.FromSeconds(20))),
    ];

    private static Func<Passing, bool> NthOnwards(int first)
    {
        var seen = 0;
        return _ => ++seen >= first;
    }

    /// <summary>The person does it, and the charger has nothing to sense it with.</summary>
    private sealed class Deaf(Factory factory, Deed unsensed) : IPerson
    {
        public Task<bool> DoAsync(Instruction instruction, CancellationToken cancellation) => instruction.Deed == unsensed
            ? Task.FromResult(true)
            : new Cli.Accept.SimulatedPerson(factory.Station).DoAsync(instruction, cancellation);
    }
}
