using Microsoft.Data.Sqlite;
using SQLitePCL;
using Trifase.Core.Cluster;

namespace Trifase.Core.Storage.Commits;

/// <summary>Binds by position through SQLite's own interface; ADO.NET would look every parameter up by name on every row.</summary>
internal sealed class SqliteBatchWriter : IBatchWriter
{
    private const int MostStatements = 1000;

    private readonly sqlite3 connection;
    private readonly SemaphoreSlim turn;
    private readonly Dictionary<string, sqlite3_stmt> prepared = new(ReferenceEqualityComparer.Instance);

    public SqliteBatchWriter(Database database)
    {
        turn = database.SqliteWriter;
        Batteries_V2.Init();

        // One thread uses it, so SQLite's own locking around every call is left out.
        const int Flags = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE | raw.SQLITE_OPEN_NOMUTEX;
        var opened = raw.sqlite3_open_v2(database.Address.SqliteFile, out connection, Flags, null);
        try
        {
            Check(opened);

            // Rarer checkpoints write a page that many commits touch only once.
            Check(raw.sqlite3_exec(connection, """
                PRAGMA busy_timeout = 2000; PRAGMA synchronous = FULL; PRAGMA cache_size = -32000;
                PRAGMA wal_autocheckpoint = 16000; PRAGMA journal_size_limit = 134217728
                """));
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    public void Commit(IEnumerable<RowWrite> writes, IReadOnlyCollection<Tenure> tenures)
    {
        turn.Wait();
        try
        {
            Execute("BEGIN IMMEDIATE", []);
            foreach (var write in writes)
                Execute(write.Sql, write.Values);
            Execute("COMMIT", []);
        }
        finally
        {
            if (raw.sqlite3_get_autocommit(connection) == 0)
                raw.sqlite3_exec(connection, "ROLLBACK");
            turn.Release();
        }
    }

    public void Dispose()
    {
        ForgetStatements();
        connection.Dispose();
    }

    private void Execute(string sql, object?[] values)
    {
        var statement = Prepare(sql);
        for (var i = 0; i < values.Length; i++)
        {
            Check(values[i] switch
            {
                null => raw.sqlite3_bind_null(statement, i + 1),
                long number => raw.sqlite3_bind_int64(statement, i + 1, number),
                int number => raw.sqlite3_bind_int(statement, i + 1, number),
                double number => raw.sqlite3_bind_double(statement, i + 1, number),
                bool flag => raw.sqlite3_bind_int(statement, i + 1, flag ? 1 : 0),
                string text => raw.sqlite3_bind_text(statement, i + 1, text),
                byte[] bytes => raw.sqlite3_bind_blob(statement, i + 1, bytes),
                var other => throw new NotSupportedException($"A column of type {other.GetType()} cannot be written in a batch."),
            });
        }

        Check(raw.sqlite3_step(statement));
        raw.sqlite3_reset(statement);
    }

    private sqlite3_stmt Prepare(string sql)
    {
        if (prepared.TryGetValue(sql, out var statement))
            return statement;
        if (prepared.Count >= MostStatements)
            ForgetStatements();

        Check(raw.sqlite3_prepare_v2(connection, sql, out statement));
        return prepared[sql] = statement;
    }

    private void ForgetStatements()
    {
        foreach (var statement in prepared.Values)
            statement.Dispose();
        prepared.Clear();
    }

    private void Check(int result)
    {
        if (result is not (raw.SQLITE_OK or raw.SQLITE_DONE))
            SqliteException.ThrowExceptionForRC(result, connection);
    }
}
