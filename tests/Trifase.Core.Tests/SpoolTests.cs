using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.Time.Testing;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using Trifase.Core.Storage.Spooling;

namespace Trifase.Core.Tests;

/// <summary>While the server runs, nothing can tell a spooled message from one in the database.</summary>
[Trait("Databases", "One")]
public sealed class SpoolTests : IAsyncLifetime
{
    private readonly TemporaryFolder folder = new();
    private SpoolingStore store = null!;

    public async ValueTask InitializeAsync() => store = await SpoolingStore.StartAsync(folder);

    public ValueTask DisposeAsync()
    {
        store.Dispose();
        folder.Dispose();
        return default;
    }

    [Fact]
    public async Task Queries_transactions_and_other_commits_come_after_what_is_spooled()
    {
        await store.AddEventAsync("a");
        Assert.Empty(await store.EventsAsync(isLagging: true));
        Assert.Equal(["a"], await store.EventsAsync());

        await store.AddEventAsync("b");
        await store.Database.WriteAsync(Operator.Default, async db => Assert.Equal(2, await db.Set<StationEvent>().ExecuteDeleteAsync()));

        await store.AddEventAsync("c");
        await store.AddEventAsync("d", maySpool: false);
        Assert.Equal(["c", "d"], await store.EventsAsync(isLagging: true));
    }

    [Fact]
    public async Task It_is_applied_soon_when_nobody_reads()
    {
        await store.AddEventAsync("a");
        Assert.Empty(await store.EventsAsync(isLagging: true));

        store.Time.Advance(TimeSpan.FromSeconds(1));

        await Wait.Until(async () => Assert.Equal(["a"], await store.EventsAsync(isLagging: true)));
    }

    [Fact]
    public async Task A_large_one_is_applied_early_and_messages_do_not_wait_for_that()
    {
        await WhileTheDatabaseIsBusyAsync(async () =>
        {
            await store.AddEventAsync(new('x', 8 << 20));
            await store.AddEventAsync("next");
        });

        await Wait.Until(async () => Assert.Equal(2, (await store.EventsAsync(isLagging: true)).Count));
    }

    [Fact]
    public async Task A_full_one_takes_no_more_until_it_has_been_applied()
    {
        var next = Task.CompletedTask;
        await WhileTheDatabaseIsBusyAsync(async () =>
        {
            await store.AddEventAsync(new('x', 15 << 20));
            next = store.AddEventAsync("next");
            await Assert.ThrowsAsync<TimeoutException>(() => next.WaitAsync(TimeSpan.FromMilliseconds(200)));
        });

        await next;
        Assert.Equal(2, (await store.EventsAsync()).Count);
    }

    [Fact]
    public async Task Gathered_changes_go_ahead_of_it_and_a_crash_then_loses_neither()
    {
        await store.AddEventAsync("spooled");

        await store.GatherEventAsync("gathered");

        Assert.Equal(["gathered"], await store.EventsAsync(isLagging: true));
        using var crashed = await store.CrashAsync();
        Assert.Equal(["gathered", "spooled"], await SpoolingStore.EventsAfterStartAsync(crashed));
        Assert.Equal(["gathered", "spooled"], await store.EventsAsync());
    }

    [Fact]
    public async Task Once_it_is_overdue_even_a_poll_waits_for_it_and_so_has_it_tried_again()
    {
        await store.AddEventAsync("a");
        store.Execute("CREATE TRIGGER outage BEFORE INSERT ON events BEGIN SELECT RAISE(ABORT, 'Out of order'); END");

        store.Time.Advance(TimeSpan.FromSeconds(1));

        await Wait.Until(() => Assert.ThrowsAsync<ProblemException>(() => store.EventsAsync(isLagging: true)));
        store.Execute("DROP TRIGGER outage");
        Assert.Equal(["a"], await store.EventsAsync(isLagging: true));
        await store.AddEventAsync("b");
        Assert.Equal(["a"], await store.EventsAsync(isLagging: true));
    }

    [Theory]
    [InlineData("")]
    [InlineData("ñ \U0001F50C '); -- \0 and on")]
    [InlineData(null)]
    public async Task Values_arrive_as_they_do_without_it(string? text)
    {
        foreach (var maySpool in new[] { false, true })
        {
            await store.CommitAsync(
                changes =>
                {
                    changes.Add(new StationEvent { StationId = "CP", Type = "test", Message = text ?? "\ud800", Details = text });
                    changes.Add(new TraceChunk { StationKey = long.MinValue, At = store.Time.Now() });
                },
                maySpool);
        }

        await using var db = store.Database.Open(Operator.Default);
        Assert.Equal([2], await db.Set<StationEvent>().GroupBy(row => new { row.Message, row.Details }).Select(same => same.Count())
            .ToListAsync());
        Assert.Equal(2, await db.TraceChunks.CountAsync(row => row.Data.Length == 0 && row.StationKey == long.MinValue));
    }

    [Fact]
    public async Task Of_many_edits_each_column_of_each_row_keeps_its_last()
    {
        var stations = Enumerable.Range(0, 3).Select(number => new Station { Id = $"CP{number}" }).ToArray();
        await store.Database.WriteAsync(Operator.Default, db => db.AddRangeAsync(stations));
        var random = new Random(12);
        for (var edit = 0; edit < 60; edit++)
        {
            await store.CommitAsync(changes =>
            {
                var (station, columns) = (changes.Edit(stations[random.Next(3)]), random.Next(1, 4));
                station.SoapUrl = columns == 1 ? station.SoapUrl : $"{edit}";
                station.ReportedSoapUrl = columns == 2 ? station.ReportedSoapUrl : $"{-edit}";
            });
        }

        await using var db = store.Database.Open(Operator.Default);
        Assert.Equal(
            stations.Select(row => (row.SoapUrl, row.ReportedSoapUrl)),
            (await db.Stations.OrderBy(row => row.Id).ToListAsync()).Select(row => (row.SoapUrl, row.ReportedSoapUrl)));
    }

    [Fact]
    public async Task A_write_that_the_database_refuses_is_not_acknowledged_and_holds_up_no_other()
    {
        await store.AddEventAsync("before");

        await Assert.ThrowsAsync<ProblemException>(() => store.AddEventAsync(null!));
        await Assert.ThrowsAsync<ProblemException>(() => store.CommitAsync(changes => changes.Add(new Connector { StationKey = -1 })));

        await store.AddEventAsync("after");
        Assert.Equal(["before", "after"], await store.EventsAsync());
    }

    /// <summary>A spooled write that one of those refused would stop the database for good.</summary>
    [Fact]
    public async Task The_schema_has_no_constraint_that_the_spool_does_not_foresee()
    {
        await using var db = store.Database.Open(Operator.Default);

        Assert.Empty(await db.Database.SqlQueryRaw<string>("SELECT name FROM sqlite_schema WHERE type = 'trigger' OR sql GLOB '*CHECK*'")
            .ToListAsync());
        var filtered = db.GetService<IDesignTimeModel>().Model.GetEntityTypes().SelectMany(table => table.GetIndexes())
            .Where(index => index.IsUnique && index.GetFilter() is not null).ToList();
        Assert.NotEmpty(filtered);
        Assert.All(filtered, index => Assert.Contains(
            index.DeclaringEntityType.GetProperties(),
            column => column.IsUniqueIndex() && Regex.IsMatch(index.GetFilter()!, $"^{column.GetColumnName()} IS (NOT )?NULL$")));
    }

    [Fact]
    public async Task While_the_database_takes_no_writes_nothing_stale_is_read_and_nothing_is_lost()
    {
        await store.AddEventAsync("a");
        store.Execute("CREATE TRIGGER outage BEFORE INSERT ON events BEGIN SELECT RAISE(ABORT, 'Out of order'); END");

        Assert.Equal(Problem.StorageUnavailable, (await Assert.ThrowsAsync<ProblemException>(() => store.EventsAsync())).Problem);
        store.AppendEvent("b");
        await Assert.ThrowsAsync<ProblemException>(() => store.Database.WriteAsync(Operator.Default, _ => Task.CompletedTask));
        await Assert.ThrowsAsync<ProblemException>(() => store.AddEventAsync("unacknowledged"));
        store.AppendEvent("c");
        store.Execute("DROP TRIGGER outage");

        using var crashed = await store.CrashAsync();
        Assert.Equal(["a", "b", "c"], await SpoolingStore.EventsAfterStartAsync(crashed));
        Assert.Equal(["a", "b", "c"], await store.EventsAsync());
    }

    [Fact]
    public async Task Among_transactions_and_queries_each_writer_reads_all_its_own_messages_in_order()
    {
        await Task.WhenAll("abcdef".Select(writer => Task.Run(async () =>
        {
            var (random, written) = (new Random(writer), new List<string>());
            while (written.Count < 40)
            {
                written.Add($"{writer}{written.Count}");
                await store.AddEventAsync(written[^1], maySpool: random.Next(8) > 0);
                if (random.Next(4) == 0)
                    Assert.Equal(written, (await store.EventsAsync()).Where(message => message[0] == writer));
                if (random.Next(8) == 0)
                    await store.Database.WriteAsync(Operator.Default, async _ => Assert.Contains(written[^1], await store.EventsAsync()));
            }
        }))).WaitAsync(Wait.Deadline);

        using var crashed = await store.CrashAsync();
        Assert.Equal(240, (await SpoolingStore.EventsAfterStartAsync(crashed)).Count);
    }

    [Fact]
    public async Task An_erasure_leaves_no_copy_in_it()
    {
        await store.AddEventAsync("personal");
        await store.Database.WriteAsync(Operator.Default, db => db.Set<StationEvent>().ExecuteDeleteAsync());
        Assert.NotEmpty(SpoolingStore.SpoolFilesIn(folder));

        await new SqliteLog(store.Database).EmptyAsync();

        Assert.Empty(SpoolingStore.SpoolFilesIn(folder));
    }

    [Fact]
    public async Task Traces_make_no_rush_and_keep_their_order_when_one_ends()
    {
        using var otherFolder = new TemporaryFolder();
        using var calm = await SpoolingStore.StartAsync(otherFolder, spoolAbove: 8);
        Task TraceAsync(long stationKey, byte message)
        {
            var trace = calm.Traces.Of(Operator.Default, stationKey)!;
            trace.Record(calm.Time.Now(), TraceDirection.FromStation, new[] { message });
            return trace.FlushAsync();
        }

        await Task.WhenAll(Enumerable.Range(2, 20).Select(stationKey => TraceAsync(stationKey, 0)));
        Assert.Empty(SpoolingStore.SpoolFilesIn(otherFolder));

        await Task.WhenAll("abc".Select(message => calm.AddEventAsync($"{message}")));
        await calm.Database.Spool!.PauseAsync();
        var first = TraceAsync(1, 1);
        calm.Time.Advance(TimeSpan.FromSeconds(9));
        var second = TraceAsync(1, 2);
        await calm.AddEventAsync("d", maySpool: false);
        calm.Database.Spool.Resume();
        await Task.WhenAll(first, second);

        await using var db = calm.Database.Open(Operator.Default);
        var chunks = await db.TraceChunks.Where(row => row.StationKey == 1).OrderBy(row => row.Key).ToListAsync();
        Assert.Equal<byte>([1, 2], chunks.Select(chunk => chunk.Entries()[0].Bytes.Span[0]));
    }

    [Fact]
    public void A_network_that_connects_boots_and_gives_its_status_makes_no_rush()
    {
        var rush = new RushMeter(perSecond: 100, new FakeTimeProvider());
        ChangeOrigin[] ofStation = [ChangeOrigin.Other, ChangeOrigin.Other, ChangeOrigin.Report];

        Assert.DoesNotContain(Enumerable.Repeat(ofStation, 1000).SelectMany(origins => origins), rush.IsRushWith);
    }

    [Fact]
    public void A_rush_begins_above_its_rate_and_ends_below_it()
    {
        var time = new FakeTimeProvider();
        var rush = new RushMeter(perSecond: 100, time);
        int InRush(int messages, double thenSeconds)
        {
            var inRush = Enumerable.Range(0, messages).Count(_ => rush.IsRushWith(ChangeOrigin.Report));
            time.Advance(TimeSpan.FromSeconds(thenSeconds));
            return inRush;
        }

        Assert.Equal(
            [0, 5, 10, 0, 5, 0], [InRush(25, 0.25), InRush(30, 0.25), InRush(10, 0.25), InRush(25, 0.25), InRush(30, 9), InRush(1, 0)]);
    }

    [Theory]
    [InlineData(100, true)]
    [InlineData(0, false)]
    public void Timed_work_gives_way_only_to_a_measured_rush_that_still_goes_on(int perSecond, bool givesWay)
    {
        var time = new FakeTimeProvider();
        var rush = new RushMeter(perSecond, time);
        for (var message = 0; message < 100; message++)
        {
            rush.IsRushWith(ChangeOrigin.Report);
            time.Advance(TimeSpan.FromMilliseconds(5));
        }

        Assert.Equal(givesWay, rush.IsMeasuredRush);
        time.Advance(TimeSpan.FromSeconds(1));
        Assert.False(rush.IsMeasuredRush);
    }

    private async Task WhileTheDatabaseIsBusyAsync(Func<Task> act)
    {
        await store.Database.SqliteWriter.WaitAsync();
        try
        {
            await act().WaitAsync(Wait.Deadline);
        }
        finally
        {
            store.Database.SqliteWriter.Release();
        }
    }
}
