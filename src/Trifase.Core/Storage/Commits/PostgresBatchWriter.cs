using Npgsql;

namespace Trifase.Core.Storage.Commits;

/// <summary>Sends a whole batch in one round trip, which PostgreSQL runs as one transaction.</summary>
internal sealed class PostgresBatchWriter : IBatchWriter
{
    private readonly NpgsqlConnection connection;

    public PostgresBatchWriter(Database database)
    {
        connection = new(new NpgsqlConnectionStringBuilder(database.Address.ConnectionString) { Pooling = false }.ToString());
        try
        {
            connection.Open();

            // A second server would keep its own copy of each station's state. The keep-alives free the lock of a vanished host,
            // and an acknowledged message must be on disk whatever the database's own default.
            using var claim = new NpgsqlCommand("""
                SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3; SET lock_timeout = '3s';
                SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
                SELECT pg_advisory_lock(0, 0); RESET lock_timeout
                """, connection);
            claim.ExecuteNonQuery();
        }
        catch (Exception error)
        {
            connection.Dispose();
            if (error is PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable })
                throw new ProblemException(Problem.StorageUnavailable, $"Another server is using this database ({database.Address}).");
            throw;
        }
    }

    public void Commit(IEnumerable<RowWrite> writes)
    {
        using var batch = new NpgsqlBatch(connection);
        foreach (var write in writes)
        {
            var command = new NpgsqlBatchCommand(write.Sql);
            foreach (var value in write.Values)
                command.Parameters.Add(new NpgsqlParameter { Value = value ?? DBNull.Value });
            batch.BatchCommands.Add(command);
        }

        batch.ExecuteNonQuery();
    }

    public void Dispose() => connection.Dispose();
}
