using Npgsql;
using Trifase.Core.Cluster;

namespace Trifase.Core.Storage.Commits;

/// <summary>Sends a whole batch in one round trip, which PostgreSQL runs as one transaction.</summary>
internal sealed class PostgresBatchWriter(Database database, bool isShared) : IBatchWriter
{
    private readonly NpgsqlConnection connection = PostgresClaim.Open(database.Address, isShared);

    public void Commit(IEnumerable<RowWrite> writes, IReadOnlyCollection<Tenure> tenures)
    {
        using var batch = new NpgsqlBatch(connection);
        foreach (var write in ChecksOf(tenures).Concat(writes))
        {
            var command = new NpgsqlBatchCommand(write.Sql);
            foreach (var value in write.Values)
                command.Parameters.Add(new NpgsqlParameter { Value = value ?? DBNull.Value });
            batch.BatchCommands.Add(command);
        }

        batch.ExecuteNonQuery();
    }

    public void Dispose() => connection.Dispose();

    private IEnumerable<RowWrite> ChecksOf(IReadOnlyCollection<Tenure> tenures)
    {
        foreach (var sql in database.MemberKey is { } member ? Fence.RequireMember(member) : [])
            yield return new(sql, []);
        if (tenures.Count > 0)
        {
            yield return new(Fence.RequireTenures,
            [
                tenures.Select(one => one.OperatorId).ToArray(), tenures.Select(one => one.Subject).ToArray(),
                tenures.Select(one => one.Term).ToArray(),
            ]);
        }
    }
}
