using Npgsql;

namespace Trifase.Core.Storage.Commits;

/// <summary>Joins writes of the same kind into one statement. Starting a statement costs PostgreSQL more than a row does.</summary>
internal static class PostgresStatements
{
    /// <summary>
    /// For the rest of the transaction. A plan is made once, and one that was made while its table was small would go on reading all
    /// of it.
    /// </summary>
    public const string FindRowsByKey = """
        SELECT set_config('plan_cache_mode', 'force_generic_plan', true), set_config('jit', 'off', true),
            set_config('enable_seqscan', 'off', true), set_config('enable_hashjoin', 'off', true),
            set_config('enable_mergejoin', 'off', true)
        """;

    public const string PlanAsUsual = """
        SELECT set_config(name, NULL, true)
        FROM unnest('{plan_cache_mode,jit,enable_seqscan,enable_hashjoin,enable_mergejoin}'::text[]) AS name
        """;

    /// <summary>Fewer rows than this do not pay for their arrays.</summary>
    private const int LeastJoined = 3;

    public static void Add(this NpgsqlBatch batch, string sql, params IEnumerable<object?> values)
    {
        var command = new NpgsqlBatchCommand(sql);
        foreach (var value in values)
            command.Parameters.Add(new NpgsqlParameter { Value = value ?? DBNull.Value });
        batch.BatchCommands.Add(command);
    }

    /// <summary>A table's inserts keep their order and come before the updates, and so do the updates of one row.</summary>
    public static void Add(this NpgsqlBatch batch, IEnumerable<RowWrite> writes)
    {
        var (round, updated) = (new List<RowWrite>(), new HashSet<int>());
        foreach (var write in writes)
        {
            if (!write.Statement.IsInsert && write.Statement.HashOfRow(write.Values) is var row && !updated.Add(row))
            {
                AddJoined(batch, round);
                (round, updated) = ([], [row]);
            }

            round.Add(write);
        }

        AddJoined(batch, round);
    }

    private static void AddJoined(NpgsqlBatch batch, List<RowWrite> writes)
    {
        foreach (var same in writes.GroupBy(write => write.Statement, write => write.Values).OrderByDescending(same => same.Key.IsInsert))
        {
            var (statement, rows) = (same.Key, same.ToList());
            if (rows.Count >= LeastJoined && statement.SqlForMany is { } sql)
                batch.Add(sql, statement.Columns.Select((column, index) => column.Gather!(rows, index)));
            else
                rows.ForEach(values => batch.Add(statement.Sql, values.Select(cell => cell.Boxed)));
        }
    }
}
