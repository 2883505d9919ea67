using System.Diagnostics;

namespace Trifase.Bench;

/// <summary>Three nodes on one PostgreSQL, behind a balancer, with cars coming and going at managed sites while things fail.</summary>
internal sealed class FaultRun(PostgresCluster postgres, Node[] nodes, Balancer balancer, Api api, CarPark[] parks)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5), Calm = TimeSpan.FromSeconds(20);

    private bool holds = true;

    public static async Task<bool> RunAsync(int stations)
    {
        var folder = Directory.CreateTempSubdirectory("trifase-faults-").FullName;
        await using var postgres = await PostgresCluster.CreateAsync(isDurable: true);
        Node[] nodes = [.. Enumerable.Range(0, 3).Select(_ => new Node(folder, postgres, isClustered: true))];
        try
        {
            await Task.WhenAll(nodes.Select(node => node.StartAsync()));
            using var balancer = new Balancer(nodes);
            using var api = new Api(balancer.Port, reconnects: true);
            var parks = Enumerable.Range(1, Math.Max(1, stations / CarPark.Size))
                .Select(park => new CarPark(park, new($"ws://127.0.0.1:{balancer.Port}/ocpp"))).ToArray();
            Console.WriteLine($"Three nodes, {parks.Length * CarPark.Size} stations on {parks.Length} sites. Logs are in {folder}");
            if (!await new FaultRun(postgres, nodes, balancer, api, parks).RunAsync())
                return false;
        }
        finally
        {
            Array.ForEach(nodes, node => node.Dispose());
        }

        Directory.Delete(folder, recursive: true);
        return true;
    }

    private static Task KillAsync(Node node) => Task.Run(node.Dispose);

    private async Task<bool> RunAsync()
    {
        using var receiver = new Receiver();
        await OpenAsync(receiver);
        using var closing = new CancellationTokenSource();
        var traffic = Task.WhenAll(parks.Select(park => park.RunAsync(closing.Token)));
        await Task.Delay(3 * Calm);
        await StrikeLeadersAsync();
        await StrikeTheRestAsync();
        closing.Cancel();
        await traffic;
        await ServedAsync();

        // The last bills and webhooks are still on their way.
        var findings = await Audit.RunAsync(api, parks, receiver);
        for (var since = Stopwatch.StartNew(); findings.Any(one => !one.Holds) && since.Elapsed < Wait.Deadline; await Task.Delay(3000))
            findings = await Audit.RunAsync(api, parks, receiver);
        Array.ForEach(findings, finding => Report(finding.Text, finding.Holds));
        return holds;
    }

    private async Task OpenAsync(Receiver receiver)
    {
        await Wait.Until(() => api.SendAsync(HttpMethod.Patch, "billing-settings", new { cdrSeconds = 2 }));
        await api.PutTariffAsync("flat");
        await api.PutAsync("webhooks/ended", new { url = receiver.Url, events = (string[])["session.ended"] });
        await Parallel.ForEachAsync(parks, async (park, _) => await park.RegisterAsync(api));
        foreach (var station in parks.SelectMany(park => park.Stations))
            station.PowerOn();

        // No limit can be kept before each charger holds its default.
        foreach (var park in parks)
        {
            await Wait.Until(async () => Xunit.Assert.All(
                (await api.GetAsync($"sites/{park.Id}/load"))["outlets"]!.AsArray().Each<string>("reason"),
                reason => Xunit.Assert.Equal("free", reason)), Patience);
        }
    }

    private async Task StrikeLeadersAsync()
    {
        var leader = await LeaderAsync();
        await SufferAsync($"kill -9 of the leader, with {balancer.ConnectionsTo(leader)} stations", () => KillAsync(leader), 30);
        await leader.StartAsync();
        await SufferAsync("Every socket dropped", () => Task.Run(balancer.DropAll));

        leader = await LeaderAsync();
        await SufferAsync($"The leader frozen, with {balancer.ConnectionsTo(leader)} stations", async () =>
        {
            await leader.Process.SignalAsync("STOP");
            await Wait.Until(() => Xunit.Assert.Equal(0, balancer.ConnectionsTo(leader)), Patience);
        });
        await leader.Process.SignalAsync("CONT");
        await leader.Process.WaitForExitAsync().WaitAsync(Patience);
        await leader.StartAsync();
    }

    private async Task StrikeTheRestAsync()
    {
        await SufferAsync("PostgreSQL crashed, and back after 10 s", async () =>
        {
            await postgres.StopAsync();
            await Task.Delay(TimeSpan.FromSeconds(10));
            await postgres.StartAsync();
        });

        var busiest = nodes.MaxBy(balancer.ConnectionsTo)!;
        await SufferAsync($"A node frozen for 5 s, with {balancer.ConnectionsTo(busiest)} stations", async () =>
        {
            await busiest.Process.SignalAsync("STOP");
            await Task.Delay(TimeSpan.FromSeconds(5));
            await busiest.Process.SignalAsync("CONT");
        });
        await SufferAsync($"A node drained, with {balancer.ConnectionsTo(busiest)} stations", async () =>
        {
            await busiest.Process.SignalAsync("TERM");
            await busiest.Process.WaitForExitAsync();
        }, withinSeconds: 30);
        await SufferAsync("kill -9 of all nodes, and only the drained one started", async () =>
        {
            await Task.WhenAll(nodes.Select(KillAsync));
            await busiest.StartAsync();
        });
    }

    private void Report(string text, bool isRight)
    {
        Console.WriteLine($"{(isRight ? "ok    " : "FAILED")} {text}");
        holds &= isRight;
    }

    private async Task<Node> LeaderAsync()
    {
        var address = (await api.ListAsync("nodes"))[0].Text("address");
        return nodes.Single(node => node.Address == address);
    }

    private async Task SufferAsync(string fault, Func<Task> cause, int withinSeconds = 300)
    {
        var since = Stopwatch.StartNew();
        await cause();

        // Stations need a moment to notice.
        await Task.Delay(TimeSpan.FromSeconds(1));
        await ServedAsync();
        Report($"{fault}: all served again after {since.Elapsed.TotalSeconds:0} s", since.Elapsed.TotalSeconds <= withinSeconds);
        await Task.Delay(Calm);
    }

    /// <summary>Each station has been connected with its whole queue acknowledged, and each site has answered.</summary>
    private async Task ServedAsync()
    {
        var stations = parks.SelectMany(park => park.Stations);
        await Task.WhenAll(stations.Select(station => station.WhenAsync(view => view.IsInSync))).WaitAsync(Patience);
        await Parallel.ForEachAsync(parks, async (park, _) => await Wait.Until(() => api.GetAsync($"sites/{park.Id}/load"), Patience));
    }
}
