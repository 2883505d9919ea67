using Npgsql;
using Trifase.Core.Storage;

namespace Trifase.Core.Cluster;

/// <summary>
/// The statements by which PostgreSQL refuses the writes of a node that was declared dead, and of a desk or controller that has been
/// replaced. A check fails by dividing by zero, which ends the transaction without another round trip.
/// </summary>
internal static class Fence
{
    /// <summary>
    /// Its parameters are three arrays: the operators, subjects and terms. The lock makes a successor wait for the commit.
    /// </summary>
    public const string RequireTenures = """
        SELECT 1 / (count(*) = cardinality($3))::int FROM (
            SELECT FROM tenures JOIN unnest($1, $2, $3) AS held (operator_id, subject, term) USING (operator_id, subject, term)
            FOR SHARE OF tenures) AS standing
        """;

    /// <summary>
    /// These come first in each transaction. They are two, so that the second sees a death that the first has waited for.
    /// </summary>
    public static string[] RequireMember(long key) =>
    [
        $"SELECT pg_advisory_xact_lock_shared({AdvisoryLocks.Member}, {key})",
        $"SELECT 1 / count(*) FROM members WHERE key = {key} AND status <> '{SiloStatus.Dead}'",
    ];

    /// <summary>A frozen node would keep its locks for as long as its sockets stay open.</summary>
    public static string EndTransactionsOf(long key) => $"""
        SELECT pg_terminate_backend(pid) FROM pg_locks
        WHERE locktype = 'advisory' AND classid = {AdvisoryLocks.Member} AND objid = {key} AND objsubid = 2 AND mode = 'ShareLock'
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        """;

    public static string WaitForTransactionsOf(long key) => $"SELECT pg_advisory_xact_lock({AdvisoryLocks.Member}, {key});";

    public static bool HasRefused(Exception error) => error is PostgresException { SqlState: PostgresErrorCodes.DivisionByZero };
}
