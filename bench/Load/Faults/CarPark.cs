using Trifase.ChargePoint;
using Trifase.ChargePoint.Link;
using Trifase.ChargePoint.Simulation;
using Trifase.ChargePoint.Storage;
using Trifase.Ocpp;

namespace Trifase.Bench;

/// <summary>A site whose twenty 32 A chargers want twice its supply. It watches their real currents, and keeps their own records.</summary>
internal sealed class CarPark
{
    public const int Size = 20;

    private const int MainAmps = 80, RowAmps = 50, Volts = 230;

    private readonly Lock gate = new();
    private readonly int number;

    public CarPark(int number, Uri server)
    {
        (this.number, Id) = (number, $"park-{number}");
        Stations = [.. Enumerable.Range(0, Size).Select(place => Build($"P{number}-{place}", place, server))];
    }

    public string Id { get; }

    public SimulatedStation[] Stations { get; }

    /// <summary>The energy of each session that a charger has ended, in order.</summary>
    public List<(string Station, long Wh)> Sessions { get; } = [];

    /// <summary>The greatest share of a circuit's limit that any line has carried.</summary>
    public double HighestLoad { get; private set; }

    public async Task RegisterAsync(Api api)
    {
        foreach (var station in Stations)
        {
            await api.PutAsync($"stations/{station.Identity}", new { security = "none" });
            await api.PutAsync($"tokens/{station.Identity}", new { });
        }

        await api.PutAsync($"sites/{Id}", new
        {
            volts = Volts,
            tariff = "flat",
            policy = number % 2 == 0 ? "smart" : "fair",
            circuits = new object[]
            {
                new { id = "main", maxAmps = MainAmps },
                new { id = "row-0", parent = "main", maxAmps = RowAmps },
                new { id = "row-1", parent = "main", maxAmps = RowAmps },
            },
            outlets = Stations.Select((station, place) =>
                new { station = station.Identity, circuit = $"row-{RowOf(place)}", wiring = $"L{LineOf(place) + 1}", maxAmps = 32 }),
        });
    }

    /// <summary>Cars come and go until closing time, and then all leave.</summary>
    public Task RunAsync(CancellationToken closing) => Task.WhenAll(Stations.Select(async (station, place) =>
    {
        var random = new Random(number * Size + place);
        Task PassAsync(int least, int most) => Task.WhenAny(Task.Delay(TimeSpan.FromSeconds(random.Next(least, most)), closing));
        await PassAsync(0, 40);
        while (!closing.IsCancellationRequested)
        {
            station.Hardware.Plug(1, Vehicle.Car);
            station.Charger.Present(new(station.Identity), 1);
            await PassAsync(40, 140);
            station.Hardware.Unplug(1);
            await PassAsync(10, 40);
        }
    }));

    private static int LineOf(int place) => place % 3;

    private static int RowOf(int place) => place * 2 / Size;

    private SimulatedStation Build(string id, int place, Uri server)
    {
        var station = new SimulatedStation(id, new AcHardware(id, TimeProvider.System, phases: 1), new()
        {
            Uplink = new WebSocketUplink(server, id),
            Store = new VolatileStore(),
            Version = place % 2 == 0 ? OcppVersion.V16 : OcppVersion.V201,
            Settings = new Dictionary<string, string> { ["MeterValueSampleInterval"] = "10" },
        });

        // A current rises only in a charger's turn, so no peak goes unseen.
        station.Charger.Changed += Measure;
        station.Charger.Logged += entry =>
        {
            lock (gate)
            {
                if (entry.Kind == ChargerEventKind.SessionEnded)
                    Sessions.Add((id, entry.EnergyWh!.Value));
            }
        };
        return station;
    }

    private void Measure()
    {
        Span<double> amps = stackalloc double[6];
        lock (gate)
        {
            for (var place = 0; place < Size; place++)
                amps[RowOf(place) * 3 + LineOf(place)] += Stations[place].Hardware.Watts / Volts;
            for (var line = 0; line < 3; line++)
            {
                var load = Math.Max(Math.Max(amps[line], amps[3 + line]) / RowAmps, (amps[line] + amps[3 + line]) / MainAmps);
                HighestLoad = Math.Max(HighestLoad, load);
            }
        }
    }
}
