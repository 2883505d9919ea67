using System.Collections.Concurrent;
using Trifase.ChargePoint.Storage;
using Trifase.Ocpp;
using Trifase.Ocpp.V201;

namespace Trifase.ChargePoint.Tests.Harness;

internal sealed record Setup
{
    public string Protocol { get; init; } = Ocpp16;

    /// <summary>The usual one gives 16 A on one phase, which is 3,680 W.</summary>
    public Func<TimeProvider, SimulatedHardware> Hardware { get; init; } = time => new AcHardware("SERIAL", time, phases: 1, amps: 16);

    public Func<ChargerOptions, ChargerOptions> Options { get; init; } = options => options;

    public Action<ScriptedServer>? Script { get; init; }
}

/// <summary>
/// A charger, its server and both its clocks, which move only when told. Each action returns once the server knows of it.
/// </summary>
internal sealed class Bench : IAsyncDisposable
{
    public const string Ocpp16 = "ocpp1.6", Ocpp201 = "ocpp2.0.1", Card = "CARD";

    public static readonly DateTimeOffset Noon = new(2026, 3, 4, 12, 0, 0, TimeSpan.Zero);

    public Bench(Setup setup)
    {
        var version = OcppVersion.Find(setup.Protocol)!;
        (Server, Is16) = (new(version, Time), setup.Protocol == Ocpp16);
        setup.Script?.Invoke(Server);
        Station = new("CP1", setup.Hardware(Time), setup.Options(new()
        {
            Uplink = Server,
            Store = new VolatileStore(),
            Version = version,
            Time = Time,
            LinkTime = LinkTime,
        }));
        Station.Charger.Logged += entry => Log.Enqueue(entry.Text);
        Station.PowerOn();
    }

    public static Setup ThreePhase => new() { Hardware = time => new AcHardware("SERIAL", time) };

    public static Setup DualDc => new() { Hardware = time => new DualDcHardware("SERIAL", time) };

    public static Setup Pantograph => new() { Hardware = time => new PantographHardware("SERIAL", time) };

    public static TheoryData<string> Protocols => [Ocpp16, Ocpp201];

    public SimulatedTime Time { get; } = new(speed: 0, Noon);

    public SimulatedTime LinkTime { get; } = new(speed: 0);

    public ScriptedServer Server { get; }

    public SimulatedStation Station { get; }

    public ConcurrentQueue<string> Log { get; } = new();

    public bool Is16 { get; }

    public SimulatedHardware Hardware => Station.Hardware;

    public ChargerView View => Station.Charger.View;

    public IEnumerable<string> Actions => Server.Calls.Select(call => call.Action);

    public static string At(double minutes) => ((OcppTime)Noon.AddMinutes(minutes)).ToString();

    public static async Task<Bench> StartAsync(Setup? setup = null, string? protocol = null)
    {
        setup ??= new();
        var bench = new Bench(setup with { Protocol = protocol ?? setup.Protocol });
        await bench.SettleAsync();
        return bench;
    }

    public JsonArray Sent(string action) => [.. Server.Calls.Where(call => call.Action == action).Select(call => call.Payload.DeepClone())];

    /// <summary>As the server was told them, in order.</summary>
    public IEnumerable<string> Statuses(int evse = 1) => Sent("StatusNotification")
        .Where(status => (int)status![Is16 ? "connectorId" : "evseId"]! == evse)
        .Select(status => status.Text(Is16 ? "status" : "connectorStatus"));

    /// <summary>Why each session ended, in either version.</summary>
    public IEnumerable<string> StopReasons() => Is16
        ? Sent("StopTransaction").Each<string>("reason")
        : Sent("TransactionEvent").Select(sent => (string?)sent!["transactionInfo"]!["stoppedReason"]).OfType<string>();

    public Task UntilAsync(Func<ChargerView, bool> condition) =>
        Task.WhenAny(Station.WhenAsync(condition), Station.Crashed).Unwrap().WaitAsync(Wait.Deadline);

    public Task SettleAsync() => UntilAsync(view => view.IsInSync || !Station.HasLink || !Station.HasPower);

    public async Task DoAsync(Action action)
    {
        // Every wait ends on the charger's own thread, inside a turn in which its clock stands still and cannot be moved.
        await Task.Yield();
        action();
        await SettleAsync();
        await Task.Yield();
    }

    public Task PlugAsync(int evse = 1, Vehicle? vehicle = null) => DoAsync(() => Hardware.Plug(evse, vehicle ?? Vehicle.Car));

    public Task UnplugAsync(int evse = 1) => DoAsync(() => Hardware.Unplug(evse));

    public Task SwipeAsync(string card = Card, int evse = 1) => DoAsync(() => Station.Charger.Present(new(card), evse));

    public Task PassAsync(double minutes) => DoAsync(() => Time.Skip(TimeSpan.FromMinutes(minutes)));

    public async Task ChargeAsync(string card = Card, int evse = 1, Vehicle? vehicle = null)
    {
        await PlugAsync(evse, vehicle);
        await SwipeAsync(card, evse);
    }

    /// <summary>Whether a card starts a session now. The EVSE is left empty.</summary>
    public async Task<bool> AdmitsAsync(string card, int evse = 1)
    {
        await ChargeAsync(card, evse);
        var hasStarted = View[evse].HasSession;
        await UnplugAsync(evse);
        return hasStarted;
    }

    public async Task<JsonNode> CommandAsync(string action, object? payload = null)
    {
        var answer = await Server.CallAsync(action, payload ?? new { });
        await DoAsync(() => { });
        return answer;
    }

    public async Task<string> StatusOfAsync(string action, object? payload = null) => (await CommandAsync(action, payload)).Text("status");

    /// <param name="key">A 1.6 key, which 2.0.1 gets as its variable, or a variable.</param>
    public async Task SetAsync(string key, object value)
    {
        var text = value is bool flag ? (flag ? "true" : "false") : $"{value}";
        Assert.Equal("Accepted", Is16
            ? await StatusOfAsync("ChangeConfiguration", new { key, value = text })
            : (await CommandAsync("SetVariables", new { setVariableData = new[] { Variable(key, text) } }))
                ["setVariableResult"]![0].Text("attributeStatus"));
    }

    public static JsonObject Variable(string key, string? value = null)
    {
        var (component, variable) = VariableKey.Parse(key)!;
        var named = new JsonObject { ["component"] = new JsonObject { ["name"] = component.Name } };
        named["variable"] = new JsonObject { ["name"] = variable.Name };
        if (component.Evse is { } evse)
            named["component"]!["evse"] = new JsonObject { ["id"] = evse.Id };
        if (variable.Instance is { } instance)
            named["variable"]!["instance"] = instance;
        if (value is not null)
            named["attributeValue"] = value;
        return named;
    }

    public Task GoOfflineAsync() => Station.CutLinkAsync();

    public async Task GoOnlineAsync()
    {
        var before = Server.Connections;
        Station.RestoreLink();
        await WaitOnLinkAsync(() => Server.Connections > before);
        await DoAsync(() => { });
    }

    /// <summary>Moves the link's clock in small steps until something has happened, and says how many seconds that took.</summary>
    public async Task<double> WaitOnLinkAsync(Func<bool> hasHappened, double step = 0.25)
    {
        using var deadline = new CancellationTokenSource(Wait.Deadline);
        var started = LinkTime.GetTimestamp();
        while (!hasHappened())
        {
            LinkTime.Skip(TimeSpan.FromSeconds(step));
            await Task.Delay(2, deadline.Token);
        }

        return LinkTime.GetElapsedTime(started).TotalSeconds;
    }

    public async Task PowerCycleAsync(double darkMinutes = 0)
    {
        await Station.CutPowerAsync();
        await PassAsync(darkMinutes);
        await DoAsync(Station.PowerOn);
    }

    public async Task UntilBootsAsync(int count)
    {
        await Wait.Until(() => Assert.Equal(count, Sent("BootNotification").Count));
        await DoAsync(() => { });
    }

    public async ValueTask DisposeAsync()
    {
        await Station.DisposeAsync();
        Time.Dispose();
        LinkTime.Dispose();
        if (Station.Crashed.IsCompleted)
            await Station.Crashed;
        Assert.Empty(Server.Violations);
    }
}
