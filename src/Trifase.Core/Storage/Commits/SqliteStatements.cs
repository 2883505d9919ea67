using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using SQLitePCL;

namespace Trifase.Core.Storage.Commits;

/// <summary>Binds by position through SQLite's own interface; ADO.NET would look every parameter up by name on every row.</summary>
internal sealed class SqliteStatements(sqlite3 connection, bool ownsConnection = false) : IDisposable
{
    private const int MostStatements = 1000;

    private readonly Dictionary<string, sqlite3_stmt> prepared = new(ReferenceEqualityComparer.Instance);

    /// <summary>How many rows the last statement has changed.</summary>
    public int LastChanges => raw.sqlite3_changes(connection);

    /// <summary>With a connection of its own, for writing.</summary>
    public static SqliteStatements Open(string file)
    {
        // One thread uses it, so SQLite's own locking around every call is left out.
        const int Flags = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE | raw.SQLITE_OPEN_NOMUTEX;
        var opened = raw.sqlite3_open_v2(file, out var connection, Flags, null);
        var statements = new SqliteStatements(connection, ownsConnection: true);
        try
        {
            statements.Check(opened);
            statements.ExecuteOnce($"PRAGMA busy_timeout = 2000; PRAGMA cache_size = -32000; {Database.SqliteWriting}");
            return statements;
        }
        catch
        {
            statements.Dispose();
            throw;
        }
    }

    public void Transact(Action work)
    {
        try
        {
            Execute("BEGIN IMMEDIATE");
            work();
            Execute("COMMIT");
        }
        finally
        {
            if (raw.sqlite3_get_autocommit(connection) == 0)
                raw.sqlite3_exec(connection, "ROLLBACK");
        }
    }

    public void ExecuteOnce(string sql) => Check(raw.sqlite3_exec(connection, sql));

    /// <exception cref="DbUpdateException">It is required, and has changed nothing.</exception>
    public void Execute(RowWrite write)
    {
        Execute(write.Statement.Sql, write.Values);
        if (write.IsRequired && LastChanges != 1)
            throw new DbUpdateException(RowWrite.NotWritten);
    }

    public void Execute(string sql, params ReadOnlySpan<Cell> values)
    {
        var statement = Prepare(sql);
        var calls = new SqliteCalls(statement);
        for (var i = 0; i < values.Length; i++)
        {
            Check(values[i] switch
            {
                { Kind: TypeCode.Boolean or TypeCode.Int32 or TypeCode.Int64, Bits: var number } => calls.Bind(i + 1, number),
                { Kind: TypeCode.Double, Real: var number } => calls.Bind(i + 1, number),
                { Reference: null } => calls.BindNull(i + 1),
                { Reference: string text } => raw.sqlite3_bind_text(statement, i + 1, text),
                { Reference: byte[] bytes } => calls.BindBlob(i + 1, bytes),
                { Reference: var other } => throw new NotSupportedException($"A {other.GetType()} cannot be written in a batch."),
            });
        }

        Run(calls);
    }

    /// <summary>Its values have been bound.</summary>
    public void Run(SqliteCalls statement)
    {
        Check(statement.Step());
        statement.Reset();
    }

    public void Check(int result)
    {
        if (result is not (raw.SQLITE_OK or raw.SQLITE_DONE))
            SqliteException.ThrowExceptionForRC(result, connection);
    }

    public void Dispose()
    {
        Forget();
        if (ownsConnection)
            connection.Dispose();
    }

    public sqlite3_stmt Prepare(string sql)
    {
        if (prepared.TryGetValue(sql, out var statement))
            return statement;
        if (prepared.Count >= MostStatements)
            Forget();

        Check(raw.sqlite3_prepare_v2(connection, sql, out statement));
        return prepared[sql] = statement;
    }

    private void Forget()
    {
        foreach (var statement in prepared.Values)
            statement.Dispose();
        prepared.Clear();
    }
}
