using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Npgsql;
using Trifase.Core.Access;
using Trifase.Core.Cluster;
using Trifase.Core.Storage.Spooling;

namespace Trifase.Core.Storage;

/// <summary>The way to the data: always on behalf of one operator, and for changes always in a transaction.</summary>
public sealed class Database : IDisposable
{
    /// <summary>
    /// For every connection that writes. Rarer checkpoints write a page that many commits touch only once. Without secure deletion,
    /// a row that is moved within the file would leave a copy that no erasure reaches.
    /// </summary>
    internal const string SqliteWriting =
        "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; PRAGMA wal_autocheckpoint = 16000; PRAGMA journal_size_limit = 134217728";

    private readonly TimeProvider time;
    private readonly Func<TrifaseDb> rent;
    private readonly OperatorTurns operatorTurns = new();

    static Database()
    {
        // Counting its memory, which nobody asks for, takes a lock shared by all connections at each allocation.
        const int CountsMemory = 9;
        SQLitePCL.Batteries_V2.Init();
        SQLitePCL.raw.sqlite3_config(CountsMemory, 0);
    }

    public Database(DatabaseAddress address, TimeProvider time)
    {
        (Address, this.time) = (address, time);
        Spool = address.SqliteFile is { } file ? new(file) : null;
        Connections = address.SqliteFile is null ? new(address.PoolSize, time) : null;
        rent = address.SqliteFile is null
            ? new PooledDbContextFactory<PostgresDb>(Options<PostgresDb>(address)).CreateDbContext
            : new PooledDbContextFactory<SqliteDb>(Options<SqliteDb>(address)).CreateDbContext;
    }

    public DatabaseAddress Address { get; }

    internal SettingsMemory Settings { get; } = new();

    /// <summary>Null on PostgreSQL.</summary>
    internal Spool? Spool { get; }

    /// <summary>Null on SQLite.</summary>
    internal ConnectionQueue? Connections { get; }

    /// <summary>This node's own, from when it joins a cluster. Its transactions then commit only while it is a member.</summary>
    internal long? MemberKey { get; set; }

    /// <summary>SQLite has one writer, and its own way of waiting for it is to sleep and poll; this queue is fair and immediate.</summary>
    internal SemaphoreSlim SqliteWriter { get; } = new(1, 1);

    /// <summary>Keeps transactions apart, but not from the commit queue. It is taken before <see cref="SqliteWriter"/>.</summary>
    internal SemaphoreSlim SqliteTransactions { get; } = new(1, 1);

    /// <summary>Whether the exception comes from the database or the way to it, rather than from our own code.</summary>
    public static bool IsFailure(Exception error) =>
        error is DbException or ProblemException { Problem: Problem.StorageUnavailable }
        || (error.InnerException is { } cause && IsFailure(cause));

    /// <summary>Brings the schema up to date and makes sure that the default operator exists.</summary>
    public async Task MigrateAsync()
    {
        await using (var db = Open(Operator.Server))
            await SchemaUpgrade.RunAsync(db, Address, Spool);

        await WriteAsync(Operator.Server, async db =>
        {
            if (await db.Operators.AnyAsync(row => row.Id == Operator.Default))
                return;
            db.Add(new Operator { Id = Operator.Default, Name = Operator.DefaultName, CreatedAt = time.Now() });
            db.AddRange(Counter.Initial());
        });
    }

    public void Dispose()
    {
        Spool?.Dispose();
        SqliteWriter.Dispose();
        SqliteTransactions.Dispose();
    }

    internal static DbContextOptions<T> Options<T>(DatabaseAddress address) where T : TrifaseDb
    {
        var options = new DbContextOptionsBuilder<T>().UseQueryTrackingBehavior(QueryTrackingBehavior.NoTracking);
        options = address.SqliteFile is null
            ? options.UseNpgsql(address.ConnectionString).AddInterceptors(PostgresDb.Queueing)
            : options.UseSqlite(address.ConnectionString).AddInterceptors(SpoolBarrier.Instance);

        // That the migrations fit the model is a test's business. Checking it here would build the model twice more.
        return options.UseSnakeCaseNamingConvention()
            .ConfigureWarnings(warnings => warnings.Ignore(RelationalEventId.PendingModelChangesWarning))
            .Options;
    }

    internal static ProblemException Unavailable(Exception cause) =>
        cause as ProblemException ?? new(Problem.StorageUnavailable, $"The database is unavailable: {cause.GetBaseException().Message}");

    internal TrifaseDb Open(string operatorId)
    {
        var db = rent();
        (db.OperatorId, db.Settings, db.Spool) = (operatorId, Settings, Spool);
        (db as PostgresDb)?.Queue = Connections;
        return db;
    }

    /// <summary>For the cluster's membership, which must not wait behind a crowd of stations.</summary>
    internal TrifaseDb OpenUrgently()
    {
        var db = Open(Operator.Server);
        (db as PostgresDb)?.Queue = null;
        return db;
    }

    /// <summary>
    /// Its queries may miss the messages of the last moment, which are still in the spool. This is for work that
    /// polls, and takes such a message as one that arrives a moment later. Each poll would otherwise cost a commit.
    /// </summary>
    internal TrifaseDb OpenLagging(string operatorId)
    {
        var db = Open(operatorId);
        db.Spool = Spool is { IsOverdue: true } ? Spool : null;
        return db;
    }

    internal TrifaseDb Open(Caller caller, Permission needed)
    {
        caller.Require(needed);
        return Open(caller.OperatorId);
    }

    /// <summary>A change that somebody asked for. It must say what it did with <see cref="Change.Record"/>, or it is rolled back.</summary>
    internal async Task<T> ChangeAsync<T>(Caller caller, Permission needed, Func<Change, Task<T>> work)
    {
        caller.Require(needed);
        T result = default!;
        List<Func<Task>> afterwards = [];
        await WriteAsync(caller.OperatorId, async db =>
        {
            var change = new Change(db, caller, time.Now());
            (result, afterwards) = (await work(change), change.Afterwards);
            if (!change.IsRecorded)
                throw new InvalidOperationException("A change must be recorded in the audit log.");
            await Fleet.Revision.AdvanceAsync(change);
        });
        foreach (var step in afterwards)
            await step();
        return result;
    }

    /// <summary>One transaction. An operator's transactions run one at a time on both databases, so what one has read stays true.</summary>
    internal async Task WriteAsync(string operatorId, Func<TrifaseDb, Task> work)
    {
        await using var db = Open(operatorId);
        await WriteAsync(db, work);
    }

    /// <summary>Also saves what the context has gathered before.</summary>
    /// <param name="sparesSettings">The work changes no row that <see cref="SettingsMemory"/> covers.</param>
    internal async Task WriteAsync(TrifaseDb db, Func<TrifaseDb, Task> work, bool sparesSettings = false)
    {
        // SQLite waits for the disk on the caller's thread, which may be one that serves sockets.
        await Task.Yield();
        if (db is PostgresDb postgres)
        {
            try
            {
                await operatorTurns.TakeAsync(db.OperatorId, () => Connections!.FavourAsync(postgres, () => TransactAsync(db, work)));
            }
            finally
            {
                if (!sparesSettings)
                    Settings.Forget();
            }

            return;
        }

        await SqliteTransactions.WaitAsync();
        try
        {
            await WriteAloneAsync(() => TransactAsync(db, work));
        }
        finally
        {
            SqliteTransactions.Release();
        }
    }

    /// <summary>On SQLite: the work finds all that was acknowledged in the database, and no message is stored until it ends.</summary>
    internal async Task WriteAloneAsync(Func<Task> work)
    {
        await Spool!.PauseAsync();
        await SqliteWriter.WaitAsync();
        try
        {
            await work();
        }
        finally
        {
            Settings.Forget();
            SqliteWriter.Release();
            Spool.Resume();
        }
    }

    /// <summary>Deletes all operators' older rows.</summary>
    internal Task PurgeAsync<T>(DateTimeOffset cutoff, CancellationToken stopping) where T : LogRow =>
        PurgeAsync(Operator.Server, db => db.OfAllOperators<T>().Where(row => row.At < cutoff).OrderBy(row => row.At), stopping);

    /// <summary>Deletes rows a few at a time, so that no message waits long for the writer.</summary>
    internal async Task PurgeAsync<T>(string operatorId, Func<TrifaseDb, IOrderedQueryable<T>> rows, CancellationToken stopping)
        where T : NumberedRow
    {
        const int Step = 500;
        await using var reader = Open(operatorId);
        while (await rows(reader).Select(row => row.Key).Take(Step).ToListAsync(stopping) is [_, ..] keys)
            await WriteAsync(operatorId, db => db.OfAllOperators<T>().Where(row => keys.Contains(row.Key)).ExecuteDeleteAsync());
    }

    /// <summary>Drops idle connections, which an outage has left dead.</summary>
    internal void ForgetConnections()
    {
        using var db = Open(Operator.Server);
        if (db.Database.GetDbConnection() is NpgsqlConnection postgres)
            NpgsqlConnection.ClearPool(postgres);
        else
            SqliteConnection.ClearPool((SqliteConnection)db.Database.GetDbConnection());
    }

    private async Task TransactAsync(TrifaseDb db, Func<TrifaseDb, Task> work)
    {
        await using var transaction = await BeginAsync(db);
        await work(db);
        await db.SaveChangesAsync();
        await transaction.CommitAsync();
    }

    private async Task<IDbContextTransaction> BeginAsync(TrifaseDb db)
    {
        if (db is SqliteDb)
        {
            await db.Database.OpenConnectionAsync();
            await db.Database.ExecuteSqlRawAsync(SqliteWriting);
        }

        var transaction = await db.Database.BeginTransactionAsync();
        if (db is PostgresDb)
        {
            string[] fence = MemberKey is { } member ? Fence.RequireMember(member) : [];
            var sql = string.Join(';', [.. fence, $"SELECT pg_advisory_xact_lock({AdvisoryLocks.Operator}, hashtext({{0}}))"]);
            await db.Database.ExecuteSqlRawAsync(sql, db.OperatorId);
        }

        return transaction;
    }
}
