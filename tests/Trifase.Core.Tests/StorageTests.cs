using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Charging;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Tests;

/// <summary>The core's services on a real database, without grains.</summary>
public sealed class Store : IAsyncLifetime
{
    public const long TraceBytes = 200_000;

    private readonly TemporaryFolder folder = new();
    private PostgresCluster? postgres;
    private ServiceProvider services = null!;

    public FakeTimeProvider Time { get; } = new(DateTimeOffset.UtcNow);

    public T Get<T>() where T : notnull => services.GetRequiredService<T>();

    public async ValueTask InitializeAsync()
    {
        postgres = await PostgresCluster.CreateIfWantedAsync();
        var address = postgres is null ? DatabaseAddress.InFolder(folder.Path) : DatabaseAddress.FromUrl(postgres.Url);
        services = new ServiceCollection().AddLogging().AddSingleton<TimeProvider>(Time)
            .AddTrifaseCore(address, new() { TraceBytesPerStation = TraceBytes }).BuildServiceProvider();
        await Get<Database>().MigrateAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await services.DisposeAsync();
        await (postgres?.DisposeAsync() ?? default);
        folder.Dispose();
    }
}

public class StorageTests(Store store) : IClassFixture<Store>
{
    private readonly Database database = store.Get<Database>();
    private readonly CommitQueue commits = store.Get<CommitQueue>();
    private readonly string owner = Guid.NewGuid().ToString();

    [Fact]
    public void The_migrations_build_the_present_model()
    {
        using var db = database.Open(owner);

        Assert.False(db.Database.HasPendingModelChanges());
    }

    [Fact]
    public void Every_table_but_the_servers_own_is_filtered_by_operator()
    {
        using var db = database.Open(owner);

        Assert.Equal(
            [typeof(Operator), typeof(ProtectionKey)],
            db.Model.GetEntityTypes().Where(entity => entity.GetDeclaredQueryFilters().Count == 0).Select(entity => entity.ClrType));
    }

    [Fact]
    public async Task A_query_that_forgets_the_operator_still_sees_only_its_rows()
    {
        await database.WriteAsync(owner, async db => await db.AddAsync(new Site { Id = "depot", OperatorId = owner }));

        await using var theirs = database.Open("somebody else");
        Assert.Empty(await theirs.Sites.ToListAsync());
        Assert.Equal(0, await theirs.Sites.ExecuteDeleteAsync());
        await using var ours = database.Open(owner);
        Assert.Single(await ours.Sites.ToListAsync());
    }

    [Fact]
    public async Task Operators_who_use_the_same_ids_each_sell_by_their_own_terms()
    {
        foreach (var (zone, share) in new[] { ("America/Montevideo", 10m), ("Europe/Madrid", 20m) })
        {
            var (id, now) = ($"{owner}/{zone}", store.Time.Now());
            var version = new TariffVersion { TariffId = "day", Document = "{}", At = now };
            await database.WriteAsync(id, db => db.AddRangeAsync(
                new Operator { Id = id, Name = id, Billing = Documents.ToStored(new BillingSettings(TimeZone: zone)) },
                new Site { Id = "depot", OperatorId = id }, version));
            await database.WriteAsync(id, db => db.Sites.ExecuteUpdateAsync(
                set => set.SetProperty(row => row.TariffId, "day").SetProperty(row => row.HostShare, share)));

            await using var db = database.Open(id);
            Assert.Equal(new(null, zone, null), await Terms.OfAsync(db, new() { Id = "CP" }, now));
            var atDepot = await Terms.OfAsync(db, new() { Id = "CP", SiteId = "depot" }, now);
            Assert.Equal((version.Key, share), (atDepot.TariffKey, atDepot.HostShare));
        }
    }

    [Fact]
    [Trait("Databases", "One")]
    public async Task Nothing_of_a_deleted_row_stays_in_SQLites_files_once_the_last_reader_has_left()
    {
        Assert.SkipWhen(PostgresCluster.IsWanted, "PostgreSQL keeps its own files.");
        var (changes, name) = (new ChangeSet(owner), Guid.NewGuid().ToString());
        for (var number = 0; number < 600; number++)
            changes.Add(new Vehicle { Id = $"{number * 7 % 600}/{name}" });
        await commits.CommitAsync(changes);

        // By another program, since closing a file drops the locks that this one holds on it.
        async Task<bool> IsInFilesAsync() => (await Machine.RunAsync(
            "grep", "-rqa", name, Path.GetDirectoryName(database.Address.SqliteFile)!)).Status == 0;
        Assert.True(await IsInFilesAsync());

        var log = new SqliteLog(database);
        await using (var reader = database.Open(owner))
        {
            await using var rows = reader.Vehicles.AsAsyncEnumerable().GetAsyncEnumerator();
            await rows.MoveNextAsync();
            await database.WriteAsync(owner, db => db.Vehicles.ExecuteDeleteAsync());
            await log.EmptyAsync();
            Assert.True(await IsInFilesAsync());
        }

        Assert.True(await log.CatchUpAsync());
        Assert.False(await IsInFilesAsync());
    }

    [Fact]
    public async Task A_card_is_judged_anew_after_each_change_and_for_each_operator()
    {
        // Links matter only to a card's other sessions.
        using var tokens = new TokenAuthority(database, links: null!);
        async Task<Verdict> VerdictAsync(string operatorId) =>
            (await tokens.JudgeAsync(new() { Id = "CP", OperatorId = operatorId }, "04AB", store.Time.Now())).Verdict;

        Assert.Equal(Verdict.Unknown, await VerdictAsync(owner));
        await database.WriteAsync(owner, db => db.AddRangeAsync(
            new Operator { Id = owner, Name = owner }, new Token { Id = Token.IdOf("04AB"), Uid = "04AB", Alias = TokenAlias.Of("04AB") }));
        Assert.Equal((Verdict.Accepted, Verdict.Unknown), (await VerdictAsync(owner), await VerdictAsync("somebody else")));

        await database.WriteAsync(owner, db => db.Tokens.ExecuteUpdateAsync(set => set.SetProperty(row => row.Status, Standing.Blocked)));
        Assert.Equal(Verdict.Blocked, await VerdictAsync(owner));
    }

    [Fact]
    public async Task An_answer_that_a_change_overtakes_is_not_remembered()
    {
        var (query, slowRead) = (new object(), new TaskCompletionSource<string>());
        var early = database.Settings.RecallAsync(query, owner, "id", () => new ValueTask<string>(slowRead.Task));
        await database.WriteAsync(owner, _ => Task.CompletedTask);
        slowRead.SetResult("before");
        await early;

        Assert.Equal("after", await database.Settings.RecallAsync(query, owner, "id", () => ValueTask.FromResult("after")));
    }

    [Fact]
    public async Task A_row_that_answers_are_remembered_from_cannot_be_written_outside_a_transaction()
    {
        var changes = new ChangeSet(owner);
        changes.Add(new Site { Id = "depot" });

        await Assert.ThrowsAsync<InvalidOperationException>(() => commits.CommitAsync(changes));
    }

    [Fact]
    public Task Another_operators_row_cannot_be_written() => Assert.ThrowsAsync<InvalidOperationException>(() =>
        database.WriteAsync(owner, async db => await db.AddAsync(new Site { Id = "depot", OperatorId = "somebody else" })));

    [Fact]
    public async Task A_change_that_is_not_in_the_audit_log_is_rolled_back()
    {
        await Assert.ThrowsAsync<InvalidOperationException>(() => database.ChangeAsync(
            new("id", "name", Role.Operator, owner), Permission.Manage,
            async change => await change.Db.AddAsync(new Site { Id = "s", OperatorId = owner })));

        await using var db = database.Open(owner);
        Assert.Empty(await db.Sites.ToListAsync());
    }

    [Fact]
    public async Task A_bad_row_undoes_its_own_changes_and_nobody_elses()
    {
        ChangeSet Changes(int number)
        {
            var changes = new ChangeSet(owner);
            changes.Add(new StatusChange { StationKey = -1, Evse = number, Fingerprint = number });
            changes.Add(new StationEvent { StationId = "CP", Type = "test", Message = number == 25 ? null! : "fine" });
            return changes;
        }

        var results = await Task.WhenAll(
            Enumerable.Range(0, 50).Select(number => Record.ExceptionAsync(() => commits.CommitAsync(Changes(number))).AsTask()));

        await using var db = database.Open(owner);
        Assert.Equal([25], results.Index().Where(result => result.Item is not null).Select(result => result.Index));
        Assert.Equal(Enumerable.Range(0, 50).Except([25]), await db.StatusChanges.Select(row => row.Evse).Order().ToListAsync());
    }

    [Fact]
    public async Task A_stations_report_does_not_undo_the_operators_edit_of_the_same_row()
    {
        var station = await AddStationAsync();
        await database.WriteAsync(owner, db => db.Stations.ExecuteUpdateAsync(set => set.SetProperty(row => row.Name, "Renamed")));

        var changes = new ChangeSet(owner);
        changes.Edit(station).Boot(new("Vendor", null, null, null, null, null), store.Time.Now());
        await commits.CommitAsync(changes);

        await using var db = database.Open(owner);
        var stored = await db.Stations.SingleAsync();
        Assert.Equal(
            ("Renamed", "Vendor", Registration.Accepted, store.Time.Now()),
            (stored.Name, stored.Vendor, stored.BootAnswer, stored.BootedAt));
    }

    [Fact]
    public async Task A_trace_stays_within_its_size_and_its_age()
    {
        var (station, traces) = (await AddStationAsync(), store.Get<TraceRecorder>());
        var trace = traces.Of(owner, station.Key)!;
        await using var db = database.Open(owner);
        for (var round = 0; round < 5; round++)
        {
            for (var i = 0; i < 100; i++)
                trace.Record(store.Time.Now(), TraceDirection.FromStation, RandomNumberGenerator.GetItems("abcdefghijklmnoq"u8, 10_000));
            await traces.FlushAsync();
            Assert.InRange(await db.TraceChunks.SumAsync(chunk => chunk.Size), 1, 2.2 * Store.TraceBytes);
            await traces.TrimBusyAsync();
        }

        Assert.InRange(await db.TraceChunks.SumAsync(chunk => chunk.Size), Store.TraceBytes / 2, Store.TraceBytes);
        store.Time.Advance(TimeSpan.FromDays(8));
        await traces.PurgeAsync(default);
        Assert.Empty(await db.TraceChunks.ToListAsync());
    }

    [Fact]
    public async Task Refusals_stay_within_their_number_and_keep_the_newest()
    {
        var refusals = store.Get<RefusalRecorder>();
        for (var i = 0; i < 2500; i++)
        {
            store.Time.Advance(TimeSpan.FromMilliseconds(1));
            refusals.Record(new(owner, $"stranger-{i}", null, null, "/", null), RefusalReason.UnknownStation);
            if (i % 500 == 499)
                await refusals.FlushAsync();
        }

        await using var db = database.Open(owner);
        Assert.Equal(RefusalRecorder.MostPerOperator, await db.Refusals.CountAsync());
        Assert.True(await db.Refusals.AnyAsync(row => row.Identity == "stranger-2499"));
    }

    [Fact]
    public async Task Marking_a_session_as_cut_short_changes_nothing_else()
    {
        var (station, now) = (await AddStationAsync(), store.Time.Now());
        var (changes, key) = (new ChangeSet(owner), await store.Get<SessionKeys>().NextAsync());
        changes.Add(Session.Open(key, station, "T1", Numbering.Station, new(now, now)));
        await commits.CommitAsync(changes);

        await new SiteStore(owner, "depot", database, commits).MarkCutShortAsync(key);

        await using var db = database.Open(owner);
        var stored = await db.Sessions.SingleAsync();
        Assert.Equal((true, "CP", "T1", now), (stored.WasCutShort, stored.StationId, stored.TransactionId, stored.StartedAt));
    }

    private async Task<Station> AddStationAsync()
    {
        var station = new Station { Id = "CP" };
        await database.WriteAsync(owner, async db => await db.AddAsync(station));
        return station;
    }
}
