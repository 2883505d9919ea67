using System.Data;
using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Npgsql;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Storage;

namespace Trifase.Core.Tests;

/// <summary>How a node shares a pool of four connections to PostgreSQL, of which queries may take three.</summary>
[Trait("Databases", "One")]
public sealed class ConnectionPoolTests : IAsyncLifetime
{
    private readonly FakeTimeProvider time = new(DateTimeOffset.UtcNow);
    private PostgresCluster postgres = null!;
    private ServiceProvider services = null!;

    private Database Database => services.GetRequiredService<Database>();

    public async ValueTask InitializeAsync()
    {
        postgres = await PostgresCluster.CreateAsync();
        services = new ServiceCollection().AddLogging().AddSingleton<TimeProvider>(time)
            .AddTrifaseCore(DatabaseAddress.FromUrl($"{postgres.Url}?maxpoolsize=4"), new()).BuildServiceProvider();
        await Database.MigrateAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await services.DisposeAsync();
        await postgres.DisposeAsync();
    }

    [Fact]
    public async Task Transactions_that_wait_for_each_other_leave_connections_to_everybody_else()
    {
        TaskCompletionSource holding = new(), done = new();
        var slow = Database.WriteAsync("busy", async _ =>
        {
            holding.SetResult();
            await done.Task;
        });
        await holding.Task;
        var behind = Task.WhenAll(Enumerable.Range(0, 50).Select(number => AddAsync("busy", $"van-{number}")));

        await AddAsync("other", "bus");
        Assert.Equal((0, 1), (await CountAsync("busy"), await CountAsync("other")));

        done.SetResult();
        await Task.WhenAll(slow, behind);
        Assert.Equal(50, await CountAsync("busy"));
    }

    [Fact]
    public async Task Slow_transactions_of_many_operators_leave_a_connection_to_the_clusters_membership()
    {
        var (done, begun) = (new TaskCompletionSource(), 0);
        var slow = Task.WhenAll(Enumerable.Range(0, 8).Select(number => Database.WriteAsync($"operator-{number}", _ =>
        {
            Interlocked.Increment(ref begun);
            return done.Task;
        })));
        await Wait.Until(() => Assert.Equal(3, begun));

        await using (var membership = Database.OpenUrgently())
            Assert.True(await membership.Counters.AnyAsync());

        Assert.Equal(3, begun);
        done.SetResult();
        await slow;
    }

    [Fact]
    public async Task A_node_whose_queries_are_refused_connections_is_unhealthy_although_it_can_commit()
    {
        Assert.True(await IsHealthyAsync());
        await using var administrator = new NpgsqlConnection(postgres.ConnectionString.Replace("Database=postgres", "Database=template1"));
        await administrator.OpenAsync();
        await using var refuse = new NpgsqlCommand("ALTER DATABASE postgres ALLOW_CONNECTIONS false", administrator);
        await refuse.ExecuteNonQueryAsync();
        Database.ForgetConnections();

        await Assert.ThrowsAnyAsync<Exception>(() => CountAsync(Operator.Default));

        Assert.True(await IsHealthyAsync());
        time.Advance(ConnectionQueue.Patience);
        Assert.False(await IsHealthyAsync());
    }

    [Fact]
    public async Task A_query_waits_for_as_long_as_those_ahead_get_on_and_a_node_where_none_does_is_unhealthy()
    {
        var holders = new Queue<PostgresDb>([await HoldAsync(), await HoldAsync(), await HoldAsync()]);
        var ahead = Enumerable.Range(0, 4).Select(_ => HoldAsync()).ToList();
        var last = CountAsync(Operator.Default);
        foreach (var next in ahead)
        {
            await holders.Dequeue().DisposeAsync();
            holders.Enqueue(await next);
            time.Advance(ConnectionQueue.Patience / 2);
        }

        Assert.False(last.IsCompleted);
        Assert.True(await IsHealthyAsync());

        await Wait.Until(() =>
        {
            time.Advance(ConnectionQueue.Patience);
            Assert.True(last.IsCompleted);
        });
        await Assert.ThrowsAnyAsync<DbException>(() => last);
        Assert.False(await IsHealthyAsync());
        await using (var membership = Database.OpenUrgently())
            Assert.True(await membership.Counters.AnyAsync());

        foreach (var holder in holders)
            await holder.DisposeAsync();
        Assert.Equal(0, await CountAsync(Operator.Default));
        Assert.True(await IsHealthyAsync());
    }

    [Fact]
    public async Task A_query_gives_its_place_back_however_it_ends()
    {
        foreach (var sql in (string[])["SELECT 1 / 0", "SELECT pg_terminate_backend(pg_backend_pid())", "SELECT pg_sleep(60)"])
        {
            for (var round = 0; round < 4; round++)
            {
                using var late = new CancellationTokenSource(TimeSpan.FromMilliseconds(50));
                await using var db = Database.Open(Operator.Server);
                await Assert.ThrowsAnyAsync<Exception>(() => db.Database.ExecuteSqlRawAsync(sql, late.Token).WaitAsync(Wait.Deadline));
            }
        }

        await postgres.StopAsync();
        for (var round = 0; round < 8; round++)
            Assert.True(Database.IsFailure(await Assert.ThrowsAnyAsync<Exception>(() => CountAsync(Operator.Default))));
        await postgres.StartAsync();

        var holders = await Task.WhenAll(HoldAsync(), HoldAsync(), HoldAsync()).WaitAsync(Wait.Deadline);
        var fourth = CountAsync(Operator.Default);
        Assert.NotSame(fourth, await Task.WhenAny(fourth, Task.Delay(200)));
        foreach (var holder in holders)
            await holder.DisposeAsync();
        Assert.Equal(0, await fourth);
    }

    [Fact]
    public async Task A_context_holds_no_connection_between_its_queries_whatever_its_last_user_did()
    {
        // Contexts are used again in turn, and there are fewer than this.
        for (var round = 0; round < 10; round++)
        {
            await AddAsync("earlier", $"van-{round}");
            await (await HoldAsync()).DisposeAsync();
        }

        for (var round = 0; round < 10; round++)
        {
            await using var db = Database.Open("later");
            await db.Vehicles.CountAsync();
            Assert.Equal(ConnectionState.Closed, db.Database.GetDbConnection().State);
            await Database.WriteAsync(db, _ => Task.CompletedTask);
            Assert.Equal(ConnectionState.Closed, db.Database.GetDbConnection().State);
        }
    }

    private Task AddAsync(string owner, string id) => Database.WriteAsync(owner, db => db.AddAsync(new Vehicle { Id = id }).AsTask());

    private async Task<int> CountAsync(string owner)
    {
        await using var db = Database.Open(owner);
        return await db.Vehicles.CountAsync().WaitAsync(Wait.Deadline);
    }

    private async Task<PostgresDb> HoldAsync()
    {
        var db = (PostgresDb)Database.Open(Operator.Server);
        await db.ConnectAsync();
        return db;
    }

    /// <summary>Asked anew, since the service keeps an answer for a second.</summary>
    private Task<bool> IsHealthyAsync() => ActivatorUtilities.CreateInstance<StorageHealth>(services).CanWriteAsync();
}
