namespace Trifase.EndToEnd.Tests.Cluster;

/// <summary>
/// A cluster that begins with two nodes, started at once on an empty database. They share no folder and were given no key.
/// </summary>
public sealed class Nodes : IAsyncLifetime
{
    private readonly List<Server> all = [];

    public PostgresCluster Postgres { get; private set; } = null!;

    public Server Leader { get; private set; } = null!;

    public Server Other { get; private set; } = null!;

    public static string AddressOf(Server node) =>
        node.Output.Split('\n').Single(line => line.StartsWith("  Node ", StringComparison.Ordinal))[14..];

    public async ValueTask InitializeAsync()
    {
        Postgres = await PostgresCluster.CreateAsync();
        var both = await Task.WhenAll(AddAsync(), AddAsync());
        var first = (await both[0].Admin.ListAsync("nodes"))[0].Text("address");
        (Leader, Other) = (both.Single(node => AddressOf(node) == first), both.Single(node => AddressOf(node) != first));
    }

    public async Task<Server> AddAsync(bool isRetry = false)
    {
        var node = Server.On(Postgres);
        all.Add(node);
        try
        {
            await node.LaunchAsync("--cluster", $"127.0.0.1:{Machine.FreePort()}", "--allow-callbacks", "127.0.0.1/32");
            return node;
        }
        catch (Xunit.Sdk.FalseException) when (!isRetry && node.Log.Contains("Start it again"))
        {
            // On a starved machine, a node that starts may miss its probes. Its supervisor would do this.
            return await AddAsync(isRetry: true);
        }
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            await Task.WhenAll(all.Select(node => node.DisposeAsync().AsTask()));
        }
        finally
        {
            await Postgres.DisposeAsync();
        }
    }
}
