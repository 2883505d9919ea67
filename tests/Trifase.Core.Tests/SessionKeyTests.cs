using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Tests;

public class SessionKeyTests(Store store) : IClassFixture<Store>
{
    private const int FirstBlock = 500;

    private readonly Database database = store.Get<Database>();

    [Fact]
    public async Task Nodes_that_number_sessions_side_by_side_never_give_one_number_twice()
    {
        using SessionKeys one = NewKeys(), other = NewKeys();

        var given = await Task.WhenAll(new[] { one, one, other, other }.Select(keys => Task.Run(() => TakeAsync(keys, 2000))));

        Assert.Equal(8000, given.SelectMany(keys => keys).Distinct().Count());
        Assert.InRange(given.SelectMany(keys => keys).Max(), 1001, await ReservedAsync(database));
    }

    [Fact]
    public async Task The_next_block_is_reserved_before_it_is_needed()
    {
        using var keys = NewKeys();

        var given = await TakeAsync(keys, FirstBlock - 1);

        await Wait.Until(async () => Assert.InRange(await ReservedAsync(database), given[^1] + FirstBlock, long.MaxValue));
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task A_reservation_leaves_the_spool_waiting_and_one_that_failed_is_made_again()
    {
        using var folder = new TemporaryFolder();
        using var spooling = await SpoolingStore.StartAsync(folder);
        await spooling.AddEventAsync("a");
        var first = await spooling.Keys.NextAsync();
        Assert.Empty(await spooling.EventsAsync(isLagging: true));

        spooling.Execute("CREATE TRIGGER outage BEFORE UPDATE ON counters BEGIN SELECT RAISE(ABORT, 'Out of order'); END");
        Assert.Equal(first + FirstBlock - 1, (await TakeAsync(spooling.Keys, FirstBlock - 1))[^1]);
        await Assert.ThrowsAsync<ProblemException>(async () => await spooling.Keys.NextAsync());
        spooling.Execute("DROP TRIGGER outage");

        Assert.Equal(first + FirstBlock, await spooling.Keys.NextAsync());
        Assert.Equal(first + 3 * FirstBlock - 1, await ReservedAsync(spooling.Database));
    }

    private static async Task<List<long>> TakeAsync(SessionKeys keys, int count)
    {
        var given = new List<long>();
        while (given.Count < count)
            given.Add(await keys.NextAsync());
        return given;
    }

    private static async Task<long> ReservedAsync(Database database)
    {
        await using var db = database.Open(Operator.Server);
        return (await db.Counters.SingleAsync(counter => counter.Name == Counter.SessionKeys)).Value;
    }

    private SessionKeys NewKeys() => new(database, store.Get<CommitQueue>());
}
