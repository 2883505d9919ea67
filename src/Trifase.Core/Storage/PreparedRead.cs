using System.Collections.Concurrent;
using System.Data.Common;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Trifase.Core.Storage;

/// <summary>
/// A look-up of one row for the hot path. On SQLite, planning a join costs several times as much as running it, and EF plans it anew
/// each time; this keeps the plan. It does not wait for the spool, so it must read nothing that a station's report writes.
/// </summary>
internal sealed class PreparedRead<T> : IDisposable where T : class
{
    private readonly Database database;
    private readonly string sql;
    private readonly Func<DbDataReader, T> read;
    private readonly ConcurrentBag<SqliteCommand> idle = [];

    /// <param name="sql">For both databases, with the parameters <c>@operator</c> and <c>@id</c>.</param>
    public PreparedRead(Database database, string sql, Func<DbDataReader, T> read) =>
        (this.database, this.sql, this.read) = sql.Contains("operator_id = @operator")
            ? (database, sql, read)
            : throw new ArgumentException("The query must be limited to one operator.", nameof(sql));

    public ValueTask<T?> FindAsync(string operatorId, string id) =>
        database.Address.SqliteFile is null ? new(FindInPostgresAsync(operatorId, id)) : new(FindInSqlite(operatorId, id));

    public void Dispose()
    {
        while (idle.TryTake(out var command))
            command.Connection!.Dispose();
    }

    private T? FindInSqlite(string operatorId, string id)
    {
        if (!idle.TryTake(out var command))
            command = new(sql, new(database.Address.ConnectionString)) { Parameters = { new("@operator", ""), new("@id", "") } };
        try
        {
            command.Connection!.Open();
            (command.Parameters[0].Value, command.Parameters[1].Value) = (operatorId, id);
            using var reader = command.ExecuteReader();
            return reader.Read() ? read(reader) : null;
        }
        finally
        {
            idle.Add(command);
        }
    }

    private async Task<T?> FindInPostgresAsync(string operatorId, string id)
    {
        await using var db = (PostgresDb)database.Open(operatorId);
        var connection = await db.ConnectAsync();
        await using var command = new NpgsqlCommand(sql, connection) { Parameters = { new("operator", operatorId), new("id", id) } };
        await using var reader = await command.ExecuteReaderAsync();
        return await reader.ReadAsync() ? read(reader) : null;
    }
}
