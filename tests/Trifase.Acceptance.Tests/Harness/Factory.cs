using System.Diagnostics;
using System.Net;
using System.Net.WebSockets;
using Trifase.Acceptance.Serving;
using Trifase.ChargePoint;
using Trifase.ChargePoint.Link;
using Trifase.ChargePoint.Simulation;
using Trifase.ChargePoint.Storage;
using Trifase.Cli.Accept;
using Trifase.Ocpp;

namespace Trifase.Acceptance.Tests.Harness;

/// <summary>
/// A simulated charger and the tests, on a real socket. Their time moves only while both wait for it, so minutes pass in a second and
/// a busy machine makes nothing late.
/// </summary>
internal sealed class Factory : IUplink, IAsyncDisposable
{
    private static readonly DateTimeOffset Noon = new(2026, 3, 4, 12, 0, 0, TimeSpan.Zero);
    private static readonly TimeSpan Step = TimeSpan.FromSeconds(0.5), Stall = TimeSpan.FromSeconds(10);

    private readonly SimulatedTime time = new(speed: 0, Noon), chargersTime = new(speed: 0, Noon);
    private WebSocketUplink? uplink;
    private Wire? wire;
    private int dialling;

    public Factory(Func<TimeProvider, SimulatedHardware>? hardware = null, TestPlan plan = TestPlan.Ocpp16)
    {
        var made = hardware?.Invoke(chargersTime)
            ?? (plan == TestPlan.Bus ? new PantographHardware("SN-1", chargersTime) : new AcHardware("SN-1", chargersTime));
        Station = new("CP1", made, new() { Uplink = this, Store = new VolatileStore(), Time = chargersTime, LinkTime = time });
        Run = new(plan, "CP1", Noon);
        Options = new()
        {
            Person = new SimulatedPerson(Station),
            Firmware = new("image.bin", () => new MemoryStream("version 2.0\n"u8.ToArray()))
        };
    }

    public SimulatedStation Station { get; }

    public AcceptanceRun Run { get; set; }

    public AcceptanceOptions Options { get; set; }

    public Action<Passing> Defect { get; set; } = _ => { };

    /// <summary>How long the charger dawdles before each connection but its first.</summary>
    public TimeSpan ReconnectsAfter { get; set; }

    public CancellationTokenSource Stop { get; private set; } = new();

    public CancellationTokenSource Abandon { get; private set; } = new();

    public DateTimeOffset Now => time.GetUtcNow();

    public int Connections { get; private set; }

    /// <summary>Nobody is there, and a vehicle comes for each remote start and leaves at its end.</summary>
    public Factory Unattended()
    {
        Options = new();
        Station.Charger.Logged += entry =>
        {
            if (entry.Kind == ChargerEventKind.VehicleWanted)
                Station.Hardware.Plug(entry.Evse, Station.Hardware.UsualVehicle with { Mac = "02A1B2C3D4E5" });
            if (entry.Kind == ChargerEventKind.SessionEnded)
                Station.Hardware.Unplug(entry.Evse);
        };
        return this;
    }

    /// <summary>One sitting. With no ids, of all that the run lacks.</summary>
    public async Task<AcceptanceRun> SitAsync(params string[] only)
    {
        var server = new TestServer(time);
        var runner = new Runner(Run, server, Options with { Only = only is [] ? Options.Only : only });
        await using var listener = new Listener(server, new(new(IPAddress.Loopback, 0), "/ocpp", "CP1"));
        await listener.StartAsync();
        uplink = new(new($"ws://127.0.0.1:{listener.Port}/ocpp"), "CP1");
        Station.PowerOn();

        var sitting = runner.RunAsync(Stop.Token, Abandon.Token);
        for (var standing = Stopwatch.StartNew(); !sitting.IsCompleted; await Task.Delay(1))
        {
            if (!IsStill(server) && standing.Elapsed < Stall)
                continue;
            time.Skip(Step);
            chargersTime.Skip(Step);
            standing.Restart();
        }

        (uplink, Stop, Abandon) = (null, new(), new());
        return Run = await sitting;
    }

    public async Task<WebSocket> ConnectAsync(OcppVersion version, TimeSpan pingInterval, CancellationToken cancellation)
    {
        if (Connections > 0)
            await Task.Delay(ReconnectsAfter, time, cancellation);
        Interlocked.Increment(ref dialling);
        try
        {
            var socket = await (uplink ?? throw new LinkException(new("Nobody listens.")))
                .ConnectAsync(version, TimeSpan.Zero, cancellation);
            Connections++;
            return wire = new(socket, passing => Defect(passing), time);
        }
        finally
        {
            Interlocked.Decrement(ref dialling);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Station.DisposeAsync();
        time.Dispose();
        chargersTime.Dispose();
        Stop.Dispose();
        Abandon.Dispose();
        wire?.Dispose();
    }

    private bool IsStill(TestServer server) => server.Transcript.IsAwaited && Volatile.Read(ref dialling) == 0
        && Station.Charger.View switch
        {
            { Link: LinkState.Off } => !Station.HasPower,
            { Link: LinkState.Offline, Problem: var problem } => problem is not null && server.Link is null,
            var view => server.Link is not null && (view.IsInSync || wire!.IsDelaying),
        };
}
