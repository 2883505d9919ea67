using System.Text.Json;

namespace Trifase.Scheduling.Tests.Harness;

/// <summary>
/// A site under live control, second by second, with a network and a server that can fail. Every second in which a circuit is
/// overloaded fails the test.
/// </summary>
public sealed class Garage
{
    private const int Timeout = 30, ReadingInterval = 30;

    private readonly IPolicy policy;
    private readonly PriorityQueue<Action, (DateTimeOffset, int)> agenda = new();
    private readonly string?[] stored;
    private readonly Sighting[] heard, told;
    private readonly DateTimeOffset[] lastHeard;
    private readonly Dictionary<Outlet, OutletMemory> written = [];
    private readonly List<string> trace = [];
    private int entries;

    public Garage(SiteDocument document, IPolicy? policy = null)
    {
        (Site, this.policy) = (document.Layout(), policy ?? Policies.Fair);
        Bays = [.. Site.Outlets.Select(outlet => new Bay(outlet))];
        (stored, lastHeard) = (new string?[Bays.Length], new DateTimeOffset[Bays.Length]);
        heard = [.. Bays.Select(bay => bay.Report(Now, Site.Volts, withReading: false))];
        told = [.. heard];
        StartServer();
        Run(seconds: 5);
    }

    public SiteLayout Site { get; }

    public Bay[] Bays { get; }

    public DateTimeOffset Now { get; private set; } = Hour(8).AddSeconds(-5);

    /// <summary>Null while the server is down.</summary>
    public SiteController? Controller { get; set; }

    public List<Alert> Alerts { get; } = [];

    public List<Window> GridLimits { get; } = [];

    /// <summary>The seconds that the next message takes; null loses it.</summary>
    public Func<int?> Latency { get; set; } = () => 0;

    /// <summary>What each building draws on each line, and whether its meter reports.</summary>
    public (double Amps, bool IsReported) Building { get; set; }

    /// <summary>Where the limits are bound to be passed for a moment, which the test then judges itself.</summary>
    public bool IsWatched { get; set; } = true;

    public double[] Amps => [.. Bays.Select(bay => Math.Round(bay.Amps, 1))];

    public SiteStatus Status => Controller!.Status(Now);

    public string? Overload => Supply.Overload(
        Site, [.. Bays.Select(bay => new Load(bay.Outlet, bay.Amps, bay.CarPins))], circuit => circuit.Building is null ? 0 : Building.Amps,
        withImbalance: false)
        ?? (Bays.Any(bay => bay.ExportAmps > 0)
            ? Supply.Overload(Site, [.. Bays.Select(bay => new Load(bay.Outlet, bay.ExportAmps, bay.CarPins))], withImbalance: false)
            : null);

    public double[] ExportAmps => [.. Bays.Select(bay => Math.Round(bay.ExportAmps, 1))];

    /// <summary>It knows only what was stored.</summary>
    public void StartServer()
    {
        Controller = new(Site, new(policy), outlet => JsonSerializer.Deserialize<OutletMemory>(stored[outlet.Index] ?? "null"))
        {
            GridLimits = GridLimits,
        };
        foreach (var outlet in Site.Outlets)
            Controller.See(outlet, heard[outlet.Index] = heard[outlet.Index] with { IsOnline = false, Draw = null }, Now);
        Array.Fill(told, new(IsOnline: false));
    }

    public Garage PlugIn(params int[] bays)
    {
        Array.ForEach(bays, bay => Bays[bay].PlugIn(Now));
        return this;
    }

    public Garage Run(int seconds)
    {
        for (var end = Now.AddSeconds(seconds); Now < end; Now = Now.AddSeconds(1))
        {
            foreach (var bay in Bays)
            {
                bay.Charge(Now, Site.Volts);
                Report(
                    bay, withReading: bay.Session is not null && (Now.ToUnixTimeSeconds() + 7 * bay.Outlet.Index) % ReadingInterval == 0);
            }

            if (IsWatched && Overload is { } overload)
                Assert.Fail($"At {Now:T}, {overload}: {string.Join(" + ", Amps)} A\n{string.Join('\n', trace.TakeLast(60))}");
            while (agenda.TryPeek(out _, out var due) && due.Item1 <= Now)
                agenda.Dequeue()();
            Step();
        }

        return this;
    }

    private void After(int seconds, Action happening) => agenda.Enqueue(happening, (Now.AddSeconds(seconds), entries++));

    /// <summary>A station's reports come late but in order, as it sends each again until it is answered.</summary>
    private void Report(Bay bay, bool withReading)
    {
        var (index, server) = (bay.Outlet.Index, Controller);
        var sighting = bay.IsOnline ? bay.Report(Now, Site.Volts, withReading) : new(IsOnline: false);
        var gist = sighting with { Draw = null, Session = sighting.Session is null ? null : sighting.Session with { DeliveredKwh = 0 } };
        if (server is null || (gist == told[index] && sighting.Draw is null))
            return;

        told[index] = gist;
        lastHeard[index] = new[] { lastHeard[index], Now.AddSeconds(Latency() ?? Timeout) }.Max();
        After((int)(lastHeard[index] - Now).TotalSeconds, () =>
        {
            if (server == Controller)
                server.See(bay.Outlet, heard[index] = sighting.IsOnline ? sighting : heard[index] with { IsOnline = false }, Now);
        });
    }

    private void Step()
    {
        if (Controller is not { } server)
            return;

        foreach (var circuit in Site.Circuits.Where(circuit => circuit.Building is not null && Building.IsReported))
            server.ReadBuilding(circuit, LineValues.Same(Building.Amps), Now);
        var orders = server.Step(Now);
        Alerts.AddRange(server.TakeAlerts());
        foreach (var outlet in Site.Outlets.Where(outlet => !ReferenceEquals(written.GetValueOrDefault(outlet), server.MemoryOf(outlet))))
            stored[outlet.Index] = JsonSerializer.Serialize(written[outlet] = server.MemoryOf(outlet));
        foreach (var order in orders)
            Send(server, order);
    }

    /// <summary>An order outlives the server that sent it, and may be applied long after its answer was given up on.</summary>
    private void Send(SiteController server, Order order)
    {
        var bay = Bays[order.Outlet.Index];
        void Note(string what) => trace.Add($"{Now:T} {order.Outlet} {order.Kind} {order.Amps} A for {order.Session?.Id}: {what}");

        Note($"sent with {stored[order.Outlet.Index]}");
        After(Timeout, () => server.Answer(order, Outcome.Unanswered, Now));
        if (!bay.IsOnline || Latency() is not { } there)
            return;

        After(there, () =>
        {
            var outcome = bay.Take(order) ? Outcome.Accepted : Outcome.Refused;
            Note($"{outcome}");
            if (bay.IsOnline && Latency() is { } back)
                After(back, () => server.Answer(order, outcome, Now));
            if (order.Kind == OrderKind.Measure)
                Report(bay, withReading: true);
        });
    }
}
