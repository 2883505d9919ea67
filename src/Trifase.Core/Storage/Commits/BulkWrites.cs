using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Npgsql;
using SQLitePCL;

namespace Trifase.Core.Storage.Commits;

internal static class BulkWrites
{
    /// <summary>Writes many rows within the context's transaction, in a fraction of the time for which EF would hold it open.</summary>
    /// <exception cref="DbUpdateException">A new row repeats a stored one, or an edited one is gone.</exception>
    public static async Task WriteAsync(this TrifaseDb db, ChangeSet changes)
    {
        var writes = changes.ToWrites(db.Model);
        var written = writes is [] ? 0
            : db.Database.GetDbConnection() is NpgsqlConnection postgres ? await WriteAsync(postgres, writes)
            : Write(((SqliteConnection)db.Database.GetDbConnection()).Handle!, writes);
        if (written != writes.Count)
            throw new DbUpdateException(RowWrite.NotWritten);
    }

    /// <summary>
    /// A transaction that only reads through its context, and gathers what it writes. On SQLite, stations' commits go on while it
    /// works, as they always do on PostgreSQL, and it then joins one of them.
    /// </summary>
    public static async Task GatherAndWriteAsync(
        this Database database, CommitQueue commits, string operatorId, Func<TrifaseDb, ChangeSet, Task> gather)
    {
        var changes = new ChangeSet(operatorId) { IsExact = true };
        await using var db = database.OpenLagging(operatorId);
        if (db is PostgresDb)
        {
            await database.WriteAsync(db, async _ =>
            {
                await gather(db, changes);
                await db.WriteAsync(changes.WithoutSettings());
            }, sparesSettings: true);
            return;
        }

        await database.SqliteTransactions.WaitAsync();
        try
        {
            await gather(db, changes);
            await commits.CommitAsync(changes);
        }
        finally
        {
            database.SqliteTransactions.Release();
        }
    }

    private static async Task<int> WriteAsync(NpgsqlConnection connection, List<RowWrite> writes)
    {
        await using var batch = new NpgsqlBatch(connection);
        batch.Add(PostgresStatements.FindRowsByKey);
        batch.Add(writes);
        batch.Add(PostgresStatements.PlanAsUsual);
        return await batch.ExecuteNonQueryAsync();
    }

    private static int Write(sqlite3 connection, List<RowWrite> writes)
    {
        using var statements = new SqliteStatements(connection);
        var before = raw.sqlite3_total_changes(connection);
        writes.ForEach(statements.Execute);
        return unchecked(raw.sqlite3_total_changes(connection) - before);
    }
}
