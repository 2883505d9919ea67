using System.Runtime.InteropServices;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>
/// A segment's writes in fewer statements, with the outcome of <see cref="SpoolWrites.Replay"/>. All that befalls one row, such as a
/// session's start, readings and stop, becomes one write, and rows that the database numbers go in many at a time. Writes of different
/// rows may change places, since the spool takes none that depends on another row; a table's inserts keep their order.
/// </summary>
/// <param name="segment">It must be pinned.</param>
internal sealed class FoldedWrites(ReadOnlyMemory<byte> segment, SqliteStatements database)
{
    private readonly List<FoldedRow> rows = [];
    private readonly Dictionary<RowName, FoldedRow> latestByName = [];

    /// <summary>Where the values of each row begin, by its insert.</summary>
    private readonly Dictionary<Statement, List<int>> numberedRows = [];

    public void Add(Statement statement, SpoolEntry entry)
    {
        if (statement.KeyCount == 0)
        {
            (CollectionsMarshal.GetValueRefOrAddDefault(numberedRows, statement, out _) ??= []).Add(entry.Start);
            return;
        }

        var bytes = segment.Span;
        Span<int> starts = stackalloc int[statement.Columns.Length];
        for (int index = 0, at = entry.Start; index < starts.Length; at += SpoolValue.LengthOf(bytes[at..]))
            starts[index++] = at;

        var name = new RowName(statement.Table, segment[starts[^statement.KeyCount]..entry.End]);
        ref var row = ref CollectionsMarshal.GetValueRefOrAddDefault(latestByName, name, out _);
        if (row is null || statement.IsInsert)
            rows.Add(row = new(statement));
        row.Take(statement, starts);
    }

    public void Execute()
    {
        foreach (var row in rows)
        {
            // An insert that repeats a stored row is passed over, but the updates that came after it are not.
            var isInserted = row.First.IsInsert && Run(row.First, row) > 0;
            if (!isInserted && row.Updated != 0)
                Run(row.First.Table.UpdateOf(row.Updated), row);
        }

        foreach (var (insert, starts) in numberedRows)
        {
            for (var rest = CollectionsMarshal.AsSpan(starts); !rest.IsEmpty;)
            {
                var (sql, count) = rest.Length < Statement.Several ? (insert.Sql, 1) : (insert.SqlForSeveral, Statement.Several);
                Insert(sql, insert.Columns.Length, rest[..count]);
                rest = rest[count..];
            }
        }
    }

    /// <summary>Returns how many rows it has changed.</summary>
    private int Run(Statement statement, FoldedRow row)
    {
        var calls = new SqliteCalls(database.Prepare(statement.Sql));
        var bytes = segment.Span;
        for (var index = 0; index < statement.Columns.Length; index++)
            database.Check(SpoolValue.Bind(calls, index + 1, bytes[row.StartOf(statement.Columns[index])..]));
        database.Run(calls);
        return database.LastChanges;
    }

    private void Insert(string sql, int columns, ReadOnlySpan<int> starts)
    {
        var calls = new SqliteCalls(database.Prepare(sql));
        var number = 1;
        foreach (var start in starts)
        {
            var values = segment.Span[start..];
            for (var index = 0; index < columns; index++, values = values[SpoolValue.LengthOf(values)..])
                database.Check(SpoolValue.Bind(calls, number++, values));
        }

        database.Run(calls);
    }

    /// <summary>A row's first write, and the latest value of each column that has been written.</summary>
    private sealed class FoldedRow(Statement first)
    {
        private readonly int[] starts = new int[first.Table.ColumnCount];

        public Statement First => first;

        /// <summary>The columns that updates have set.</summary>
        public UInt128 Updated { get; private set; }

        public int StartOf(Column column) => starts[column.Place];

        public void Take(Statement statement, ReadOnlySpan<int> startsOfValues)
        {
            Updated |= statement.Updated;
            for (var index = 0; index < startsOfValues.Length; index++)
                starts[statement.Columns[index].Place] = startsOfValues[index];
        }
    }

    private readonly record struct RowName(TableMap Table, ReadOnlyMemory<byte> Key)
    {
        public bool Equals(RowName other) => Table == other.Table && Key.Span.SequenceEqual(other.Key.Span);

        public override int GetHashCode()
        {
            var hash = new HashCode();
            hash.AddBytes(Key.Span);
            return hash.ToHashCode();
        }
    }
}
