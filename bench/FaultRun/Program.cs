// Three nodes on one PostgreSQL, behind a balancer, with cars coming and going at managed sites while things fail.
using System.Diagnostics;
using Trifase.Bench;

var count = args is [var given] && int.TryParse(given, out var number) ? number : 1000;
var folder = Directory.CreateTempSubdirectory("trifase-faults-").FullName;
await using var postgres = await PostgresCluster.CreateAsync(isDurable: true);
using Node first = new(postgres, folder), second = new(postgres, folder), third = new(postgres, folder);
Node[] nodes = [first, second, third];
await Task.WhenAll(nodes.Select(node => node.StartAsync()));
using var balancer = new Balancer(nodes);
using var api = new Api(balancer.Port);
using var receiver = new Receiver();
var parks = Enumerable.Range(1, Math.Max(1, count / CarPark.Size))
    .Select(park => new CarPark(park, new($"ws://127.0.0.1:{balancer.Port}/ocpp"))).ToArray();
var stations = parks.SelectMany(park => park.Stations).ToArray();
var (patience, calm, holds) = (TimeSpan.FromMinutes(5), TimeSpan.FromSeconds(20), true);

Console.WriteLine($"Three nodes, {stations.Length} stations on {parks.Length} sites. The nodes' logs are in {folder}");
await Wait.Until(() => api.PutAsync("billing-settings", new { cdrSeconds = 2 }));
await api.PutAsync("tariffs/flat",
    new { currency = "EUR", elements = new[] { new { price_components = new[] { new { type = "ENERGY", price = 1 } } } } });
await api.PutAsync("webhooks/ended", new { url = receiver.Url, events = (string[])["session.ended"] });
await Parallel.ForEachAsync(parks, async (park, _) => await park.RegisterAsync(api));
Array.ForEach(stations, station => station.PowerOn());

// No limit can be kept before each charger holds its default.
foreach (var park in parks)
{
    await Wait.Until(async () => Xunit.Assert.All(
        (await api.GetAsync($"sites/{park.Id}/load"))["outlets"]!.AsArray().Each<string>("reason"),
        reason => Xunit.Assert.Equal("free", reason)), patience);
}

using var closing = new CancellationTokenSource();
var traffic = Task.WhenAll(parks.Select(park => park.RunAsync(closing.Token)));
await Task.Delay(3 * calm);

var leader = await LeaderAsync();
await SufferAsync($"kill -9 of the leader, with {balancer.ConnectionsTo(leader)} stations", () => KillAsync(leader), withinSeconds: 30);
await leader.StartAsync();
await SufferAsync("Every socket dropped", () => Task.Run(balancer.DropAll));

leader = await LeaderAsync();
await SufferAsync($"The leader frozen, with {balancer.ConnectionsTo(leader)} stations", async () =>
{
    await leader.Process.SignalAsync("STOP");
    await Wait.Until(() => Xunit.Assert.Equal(0, balancer.ConnectionsTo(leader)), patience);
});
await leader.Process.SignalAsync("CONT");
await leader.Process.WaitForExitAsync().WaitAsync(patience);
await leader.StartAsync();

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

closing.Cancel();
await traffic;
await ServedAsync();
var findings = await Audit.RunAsync(api, parks, receiver);
for (var waiting = Stopwatch.StartNew(); findings.Any(one => !one.Holds) && waiting.Elapsed < Wait.Deadline; await Task.Delay(3000))
    findings = await Audit.RunAsync(api, parks, receiver);
Array.ForEach(findings, finding => Report(finding.Text, finding.Holds));
if (holds)
    Directory.Delete(folder, recursive: true);
return holds ? 0 : 1;

void Report(string text, bool isRight)
{
    Console.WriteLine($"{(isRight ? "ok    " : "FAILED")} {text}");
    holds &= isRight;
}

async Task<Node> LeaderAsync()
{
    var address = (await api.ListAsync("nodes"))[0].Text("address");
    return nodes.Single(node => node.Address == address);
}

static Task KillAsync(Node node) => Task.Run(node.Dispose);

async Task SufferAsync(string fault, Func<Task> cause, int withinSeconds = 300)
{
    var since = Stopwatch.StartNew();
    await cause();

    // Stations need a moment to notice.
    await Task.Delay(TimeSpan.FromSeconds(1));
    await ServedAsync();
    Report($"{fault}: all served again after {since.Elapsed.TotalSeconds:0} s", since.Elapsed.TotalSeconds <= withinSeconds);
    await Task.Delay(calm);
}

// Each station has been connected with its whole queue acknowledged, and each site has answered.
async Task ServedAsync()
{
    await Task.WhenAll(stations.Select(station => station.WhenAsync(view => view.IsInSync))).WaitAsync(patience);
    await Parallel.ForEachAsync(parks, async (park, _) => await Wait.Until(() => api.GetAsync($"sites/{park.Id}/load"), patience));
}
