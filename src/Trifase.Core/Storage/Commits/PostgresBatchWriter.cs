using Npgsql;
using Trifase.Core.Cluster;

namespace Trifase.Core.Storage.Commits;

/// <summary>Sends a whole batch in one round trip, which PostgreSQL runs as one transaction.</summary>
internal sealed class PostgresBatchWriter(Database database, bool isShared) : IBatchWriter
{
    private readonly NpgsqlConnection connection = PostgresClaim.Open(database.Address, isShared);

    public void Commit(List<PendingCommit> commits)
    {
        var tenures = commits.Select(commit => commit.Tenure).OfType<Tenure>().ToList();
        using var batch = new NpgsqlBatch(connection);
        batch.Add(PostgresStatements.FindRowsByKey);
        foreach (var sql in database.MemberKey is { } member ? Fence.RequireMember(member) : [])
            batch.Add(sql);
        if (tenures.Count > 0)
        {
            batch.Add(
                Fence.RequireTenures, tenures.Select(one => one.OperatorId).ToArray(), tenures.Select(one => one.Subject).ToArray(),
                tenures.Select(one => one.Term).ToArray());
        }

        batch.Add(PendingCommit.WritesOf(commits));
        batch.ExecuteNonQuery();
    }

    public void Dispose() => connection.Dispose();
}
