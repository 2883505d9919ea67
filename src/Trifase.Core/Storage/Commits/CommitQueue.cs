using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.Logging;
using Npgsql;
using Trifase.Core.Access;
using Trifase.Core.Cluster;
using Trifase.Core.Storage.Spooling;

namespace Trifase.Core.Storage.Commits;

/// <summary>The node's one writer of stations' messages, and of what else needs no transaction of its own.</summary>
public sealed partial class CommitQueue : IDisposable
{
    private const int FullCrowd = 96;

    /// <summary>On SQLite readings in a rush go to the spool. A crowd here is of boots, each of which waits three times.</summary>
    private const int CrowdWaitsOnSqlite = 2, CrowdWaitsOnPostgres = 8;

    private readonly Database database;
    private readonly bool isClustered;
    private readonly Telemetry telemetry;
    private readonly TimeProvider time;
    private readonly ILogger<CommitQueue> logger;
    private readonly IModel model;
    private readonly CommitLane direct;
    private readonly SpoolLane? spool;
    private IBatchWriter? writer;
    private volatile bool isFailing;

    public CommitQueue(Database database, ServerOptions options, Telemetry telemetry, TimeProvider time, ILogger<CommitQueue> logger)
    {
        (this.database, this.telemetry, this.time, this.logger) = (database, telemetry, time, logger);
        isClustered = options.Cluster is not null;
        using (var db = database.Open(Operator.Server))
            model = db.Model;

        // Opened here so that a database which another server holds stops the start.
        writer = OpenWriter();
        direct = new("Commits", FullCrowd, database.Spool is null ? CrowdWaitsOnPostgres : CrowdWaitsOnSqlite, Commit);
        spool = database.Spool is null ? null : new(database.Spool, direct, new(options.SpoolAbove, time), telemetry, time, logger);
    }

    internal bool IsInRush => spool is { IsInRush: true };

    public void Dispose()
    {
        spool?.Dispose();
        direct.Dispose();
        writer?.Dispose();
    }

    /// <summary>Completes once the changes are on disk.</summary>
    /// <param name="isFollowedBriefly">The caller goes on in turn with the others of its commit, so it must not keep the thread.</param>
    /// <exception cref="ProblemException">They may not be.</exception>
    internal Task CommitAsync(ChangeSet changes, bool isFollowedBriefly = false)
    {
        var writes = changes.WithoutSettings().ToWrites(model);
        if (writes.Count == 0 && changes.Tenure is null)
            return Task.CompletedTask;

        var pending = new PendingCommit(writes, changes.Tenure, isFollowedBriefly) { MayPassSpool = changes.IsExact };
        return !isFailing && spool?.TryAdd(pending, changes.Origin) == true ? pending.Task : direct.Add(pending);
    }

    internal static bool IsFaultOfData(Exception error) => error switch
    {
        SqliteException sqlite => sqlite.SqliteErrorCode is SQLitePCL.raw.SQLITE_CONSTRAINT or SQLitePCL.raw.SQLITE_TOOBIG,
        PostgresException postgres => postgres.SqlState[..2] is "22" or "23" or "40" or "54",
        _ => !Database.IsFailure(error),
    };

    private void Commit(List<PendingCommit> batch)
    {
        var wasOpen = writer is not null;
        var started = time.GetTimestamp();
        try
        {
            (writer ??= OpenWriter()).Commit(batch);
        }
        catch (Exception error)
        {
            // On PostgreSQL the claim to the database goes with this connection.
            database.Settings.Begin(isAlone: false);
            writer?.Dispose();
            writer = null;
            Fail(batch, error, wasOpen);
            return;
        }

        telemetry.CommitDuration.Record(time.GetElapsedTime(started).TotalSeconds);
        if (isFailing)
            LogRecovered();
        isFailing = false;
        PendingCommit.End(batch, static pending => pending.SetResult());
    }

    private void Fail(List<PendingCommit> batch, Exception error, bool wasOpen)
    {
        telemetry.CommitFailures.Add(1);
        if (batch.Count > 1 && IsFaultOfData(error))
        {
            // One station's bad row must not hold up the others.
            foreach (var pending in batch)
                Commit([pending]);
            return;
        }

        if (error is DbUpdateException)
        {
            // A required row was not written. That is its writer's to report, and no outage.
            PendingCommit.End(batch, pending => pending.SetException(error));
            return;
        }

        if (Fence.HasRefused(error))
        {
            PendingCommit.End(batch, pending => pending.SetException(
                new ProblemException(Problem.StorageUnavailable, "Another node has taken over. Try again.") { IsDeposition = true }));
            return;
        }

        if (wasOpen)
            database.ForgetConnections();
        if (!isFailing)
            LogFailing(error.GetBaseException().Message);
        isFailing = true;
        PendingCommit.End(batch, pending => pending.SetException(Database.Unavailable(error)));
    }

    private IBatchWriter OpenWriter()
    {
        IBatchWriter opened = database.Address.SqliteFile is null
            ? new PostgresBatchWriter(database, isShared: isClustered)
            : new SqliteBatchWriter(database);
        database.Settings.Begin(isAlone: !isClustered);
        return opened;
    }

    [LoggerMessage(LogLevel.Error, "The database takes no writes, so stations' messages are not acknowledged until it does: {Reason}")]
    private partial void LogFailing(string reason);

    [LoggerMessage(LogLevel.Information, "The database takes writes again")]
    private partial void LogRecovered();
}
