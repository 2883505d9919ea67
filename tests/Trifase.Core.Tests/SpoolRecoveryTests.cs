using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using Trifase.Core.Storage.Spooling;

namespace Trifase.Core.Tests;

/// <summary>What was acknowledged from the spool reaches the database once, however the server ends.</summary>
[Trait("Databases", "One")]
public sealed class SpoolRecoveryTests : IAsyncLifetime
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
    public async Task After_a_crash_the_start_applies_what_is_missing_and_nothing_that_is_left_over()
    {
        // The last segment is written over the first, whose later records stay whole behind it.
        foreach (var segment in new[] { "a b c", "d", "e" })
        {
            await store.EventsAsync();
            foreach (var message in segment.Split(' '))
                await store.AddEventAsync(message);
        }

        using var crashed = await store.CrashAsync();
        var spool = SpoolingStore.SpoolFilesIn(crashed).ToDictionary(file => file, File.ReadAllBytes);
        Assert.Equal(["a", "b", "c", "d", "e"], await SpoolingStore.EventsAfterStartAsync(crashed));

        // As after a second crash, before the files were emptied.
        foreach (var (file, bytes) in spool)
            await File.WriteAllBytesAsync(file, bytes);
        Assert.Equal(["a", "b", "c", "d", "e"], await SpoolingStore.EventsAfterStartAsync(crashed));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(10, false)]
    [InlineData(12, true)]
    [InlineData(30, false)]
    public async Task A_record_that_a_power_cut_tore_is_dropped_alone(int bytesWritten, bool isFollowedByNoise)
    {
        await store.AddEventAsync("acknowledged");
        var whole = (int)new FileInfo(Assert.Single(SpoolingStore.SpoolFilesIn(folder))).Length;
        await store.AddEventAsync("torn");
        using var crashed = await store.CrashAsync();
        var file = Assert.Single(SpoolingStore.SpoolFilesIn(crashed));
        var noise = new byte[isFollowedByNoise ? 500 : 0];
        new Random(12).NextBytes(noise);

        await File.WriteAllBytesAsync(file, [.. (await File.ReadAllBytesAsync(file))[..(whole + bytesWritten)], .. noise]);

        Assert.Equal(["acknowledged"], await SpoolingStore.EventsAfterStartAsync(crashed));
    }

    [Fact]
    public async Task A_backup_holds_what_is_spooled_and_takes_no_later_spool_when_it_is_restored_beside_one()
    {
        await store.AddEventAsync("before");
        using var restored = new TemporaryFolder();
        SqliteBackup.Copy(store.Database.Address.SqliteFile!, restored.Combine("trifase.db"));
        await store.EventsAsync();
        await store.AddEventAsync("after");

        foreach (var file in SpoolingStore.SpoolFilesIn(folder))
            File.Copy(file, restored.Combine(Path.GetFileName(file)));

        Assert.Equal(["before"], await SpoolingStore.EventsAfterStartAsync(restored));
    }

    [Fact]
    public async Task A_backup_or_a_start_without_the_databases_log_is_refused_until_that_is_put_back()
    {
        store.Execute("PRAGMA wal_checkpoint(TRUNCATE)");
        foreach (var message in "a b c".Split(' '))
        {
            await store.EventsAsync();
            await store.AddEventAsync(message);
        }

        using var crashed = await store.CrashAsync();
        var log = await File.ReadAllBytesAsync(crashed.Combine("trifase.db-wal"));
        File.Delete(crashed.Combine("trifase.db-wal"));
        Assert.Throws<ProblemException>(() => SqliteBackup.Copy(crashed.Combine("trifase.db"), crashed.Combine("backup.db")));
        Assert.Contains("-wal file", (await Assert.ThrowsAsync<ProblemException>(() => SpoolingStore.StartAsync(crashed))).Message);

        using var mended = new TemporaryFolder();
        await Machine.SucceedAsync("cp", [crashed.Combine("trifase.db"), .. SpoolingStore.SpoolFilesIn(crashed), mended.Path]);
        await File.WriteAllBytesAsync(mended.Combine("trifase.db-wal"), log);
        Assert.Equal(["a", "b", "c"], await SpoolingStore.EventsAfterStartAsync(mended));
    }

    [Fact]
    public async Task Backups_during_a_rush_each_hold_all_that_was_acknowledged_before_them_in_order()
    {
        var (acknowledged, isDone) = (0, false);
        var rush = Task.Run(async () =>
        {
            while (!Volatile.Read(ref isDone) && acknowledged < 5000)
            {
                await store.AddEventAsync($"{acknowledged}");
                if (Interlocked.Increment(ref acknowledged) % 3 == 0)
                    await store.Database.Spool!.CatchUpAsync();
            }
        });

        for (var round = 0; round < 3; round++)
        {
            using var restored = new TemporaryFolder();
            await Wait.Until(() => Assert.InRange(Volatile.Read(ref acknowledged), 10 * (round + 1), int.MaxValue));
            var before = Volatile.Read(ref acknowledged);
            SqliteBackup.Copy(store.Database.Address.SqliteFile!, restored.Combine("trifase.db"));
            var events = await SpoolingStore.EventsAfterStartAsync(restored);
            Assert.Equal(Enumerable.Range(0, Math.Max(before, events.Count)).Select(number => $"{number}"), events);
        }

        Volatile.Write(ref isDone, true);
        await rush;
    }

    [Theory]
    [InlineData(-3)]
    [InlineData(int.MaxValue - 1)]
    public void The_mark_passes_zero_and_the_end_of_its_range(int mark)
    {
        using var wrapping = new TemporaryFolder();
        using var database = SqliteStatements.Open(wrapping.Combine("trifase.db"));
        for (var step = 1; step <= 4; step++)
        {
            var segment = new SpoolSegment();
            segment.Begin(unchecked(mark + step));
            segment.ApplyTo(database);
            Assert.Equal(segment.Number, SpoolMark.Read(database));
        }
    }

    [Fact]
    public async Task When_the_disk_fails_to_flush_it_the_message_is_stored_once_without_it()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Linux's /dev/null takes a write and refuses its flush.");
        using var failing = new TemporaryFolder();
        foreach (var name in "trifase.db.spool0 trifase.db.spool1".Split(' '))
            File.CreateSymbolicLink(failing.Combine(name), "/dev/null");
        using var broken = await SpoolingStore.StartAsync(failing);

        await broken.AddEventAsync("a");
        await broken.AddEventAsync("b");

        Assert.Equal(["a", "b"], await broken.EventsAsync(isLagging: true));
        Assert.False(broken.Database.Spool!.IsUsable);
    }

    [Fact]
    public async Task A_move_to_PostgreSQL_takes_it_along()
    {
        await store.AddEventAsync("a");
        using var crashed = await store.CrashAsync();
        await using var postgres = await PostgresCluster.CreateAsync();
        using Database source = new(DatabaseAddress.InFolder(crashed.Path), store.Time),
            target = new(DatabaseAddress.FromUrl(postgres.Url), store.Time);
        var copied = new Dictionary<string, long>();

        await Relocation.CopyAsync(source, target, beforeCommit: () => { }, onCopied: (table, rows) => copied[table] = rows);

        Assert.Equal(1, copied["events"]);
    }

    [Fact]
    public async Task An_orderly_stop_leaves_it_empty()
    {
        await store.AddEventAsync("a");

        store.Dispose();

        Assert.Empty(SpoolingStore.SpoolFilesIn(folder));
        Assert.Equal(["a"], await SpoolingStore.EventsAfterStartAsync(folder));
    }

    /// <summary>A crash may leave one for any later version, so this test must never need a change.</summary>
    [Fact]
    public async Task The_first_format_is_read_and_a_later_one_is_refused_and_kept()
    {
        const string Insert = "INSERT INTO spooled VALUES ($1, $2, $3, $4)", Update = "UPDATE spooled SET r = $1 WHERE i = $2";
        byte[] writes =
        [
            .. Convert.FromHexString("FFFFFFFF" + "2B000000"), .. Encoding.UTF8.GetBytes(Insert),
            .. Convert.FromHexString("00000000" + "17000000" + "010700000000000000" + "00" + "0302000000C3B1" + "0401000000AB"),
            .. Convert.FromHexString("FEFFFFFF" + "26000000"), .. Encoding.UTF8.GetBytes(Update),
            .. Convert.FromHexString("01000000" + "12000000" + "02000000000000F83F" + "010700000000000000"),
        ];
        store.Execute("CREATE TABLE spooled (i, r, t, b); PRAGMA user_version = 41");
        using var crashed = await store.CrashAsync();
        var file = crashed.Combine("trifase.db.spool0");

        await File.WriteAllBytesAsync(file, Record(writes, format: 2));
        Assert.Contains("later version", (await Assert.ThrowsAsync<ProblemException>(() => SpoolingStore.StartAsync(crashed))).Message);
        Assert.Equal(Record(writes, format: 2), await File.ReadAllBytesAsync(file));

        await File.WriteAllBytesAsync(file, Record(writes, format: 1));
        using var started = await SpoolingStore.StartAsync(crashed);
        await using var db = started.Database.Open(Operator.Default);
        Assert.Equal(
            ["7 1.5 'ñ' X'AB'"],
            await db.Database.SqlQueryRaw<string>("SELECT concat_ws(' ', quote(i), quote(r), quote(t), quote(b)) FROM spooled")
                .ToListAsync());
    }

    [Fact]
    public async Task It_is_applied_to_the_schema_that_it_was_written_for_before_any_migration()
    {
        using var older = new TemporaryFolder();
        using (var database = SqliteStatements.Open(older.Combine("trifase.db")))
            SpoolMark.Write(database, 41);
        var sql = "CREATE TABLE seen AS SELECT count(*) AS tables FROM sqlite_schema WHERE name = 'sessions'"u8.ToArray();
        await File.WriteAllBytesAsync(
            older.Combine("trifase.db.spool0"), Record([255, 255, 255, 255, (byte)sql.Length, 0, 0, 0, .. sql, .. new byte[8]], format: 1));

        using var started = await SpoolingStore.StartAsync(older);

        await using var db = started.Database.Open(Operator.Default);
        Assert.Equal([0], await db.Database.SqlQueryRaw<int>("SELECT tables FROM seen").ToListAsync());
    }

    /// <summary>The first of segment 42.</summary>
    private static byte[] Record(byte[] writes, byte format)
    {
        byte[] record = [.. new byte[8], (byte)writes.Length, 0, 0, 0, 42, 0, 0, 0, format, .. writes];
        BinaryPrimitives.WriteUInt64LittleEndian(record, XxHash3.HashToUInt64(record.AsSpan(8)));
        return record;
    }
}
