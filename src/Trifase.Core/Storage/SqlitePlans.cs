using Microsoft.EntityFrameworkCore;

namespace Trifase.Core.Storage;

/// <summary>
/// SQLite takes any value of an index's first column to have ten rows. Most indexes begin with the operator, so to find fifty keys it
/// would read all that operator's rows. These statistics say otherwise. They are fixed, so a query has the same plan in every database.
/// </summary>
internal static class SqlitePlans
{
    /// <summary>
    /// Rows in the index, rows of one operator, and rows for each further column, which are about SQLite's own guesses. A partial index
    /// has fewer of each, so that it is chosen wherever it applies.
    /// </summary>
    private const string WriteStatistics = """
        ANALYZE sqlite_schema;
        DELETE FROM sqlite_stat1;
        INSERT INTO sqlite_stat1 (tbl, idx, stat)
        SELECT tables.name, indexes.name, iif(indexes.partial, '10000', '1000000') || (
                SELECT group_concat(CASE
                    WHEN indexes."unique" AND seqno = (SELECT max(seqno) FROM pragma_index_info(indexes.name)) THEN ' 1'
                    WHEN seqno = 0 AND name = 'operator_id' THEN iif(indexes.partial, ' 5000', ' 20000')
                    ELSE ' ' || iif(indexes.partial, max(5 - seqno, 2), max(10 - seqno, 5)) END, '')
                FROM pragma_index_info(indexes.name)) || ' noskipscan'
        FROM sqlite_schema AS tables, pragma_index_list(tables.name) AS indexes WHERE tables.type = 'table';
        ANALYZE sqlite_schema
        """;

    public static async Task FixAsync(TrifaseDb db)
    {
        await using var transaction = await db.Database.BeginTransactionAsync();
        await db.Database.ExecuteSqlRawAsync(WriteStatistics);
        await transaction.CommitAsync();
    }
}
