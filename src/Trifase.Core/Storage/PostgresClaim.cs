using Npgsql;

namespace Trifase.Core.Storage;

/// <summary>Keeps other servers off a database, since each would trust its own copy of the stations' state.</summary>
internal static class PostgresClaim
{
    /// <summary>The claim lasts as long as the connection.</summary>
    /// <param name="isShared">With the other nodes of a cluster.</param>
    public static NpgsqlConnection Open(DatabaseAddress address, bool isShared)
    {
        var connection = new NpgsqlConnection(new NpgsqlConnectionStringBuilder(address.ConnectionString) { Pooling = false }.ToString());
        try
        {
            connection.Open();

            // The keep-alives free the lock of a vanished host, and an acknowledged message must be on disk whatever the default.
            using var claim = new NpgsqlCommand($"""
                SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3; SET lock_timeout = '3s';
                SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
                SELECT pg_advisory_lock{(isShared ? "_shared" : "")}({AdvisoryLocks.Database}, 0); RESET lock_timeout
                """, connection);
            claim.ExecuteNonQuery();
            return connection;
        }
        catch (Exception error)
        {
            connection.Dispose();
            if (error is not PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable })
                throw;
            throw new ProblemException(
                Problem.StorageUnavailable,
                $"Another server is using this database ({address}). Servers share one only if each is started with --cluster.");
        }
    }
}
