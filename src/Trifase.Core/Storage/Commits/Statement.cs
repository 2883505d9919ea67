namespace Trifase.Core.Storage.Commits;

/// <summary>The insert of a table's rows, or the update of some of their columns. Its parameters are <c>$1</c>, <c>$2</c>…</summary>
internal sealed class Statement
{
    /// <summary>The rows in <see cref="SqlForSeveral"/>.</summary>
    public const int Several = 32;

    /// <summary>It sets a reference to another row, or changes a value that must be unique.</summary>
    private readonly bool dependsOnOtherRows;

    private Statement(TableMap table, Column[] columns, UInt128 updated, string sql, string sqlForMany)
    {
        (Table, Columns, Updated, Sql) = (table, columns, updated, sql);
        SqlForMany = Array.TrueForAll(columns, column => column.Gather is not null) ? sqlForMany : null;
        KeyCount = columns.Count(column => column.Property.IsPrimaryKey());
        dependsOnOtherRows = IsInsert
            ? Array.Exists(columns, column => column.Property.IsForeignKey())
            : Array.Exists(columns[..^KeyCount], column => column.Property.IsForeignKey() || column.Property.IsUniqueIndex());
    }

    public TableMap Table { get; }

    public Column[] Columns { get; }

    /// <summary>How many of its last values name the row. None do in an insert of one that the database numbers.</summary>
    public int KeyCount { get; }

    /// <summary>The columns that an update sets, as a bit for each of the table's.</summary>
    public UInt128 Updated { get; }

    public bool IsInsert => Updated == 0;

    public string Sql { get; }

    /// <summary>For PostgreSQL, with an array for each parameter. Null if a column is an array itself.</summary>
    public string? SqlForMany { get; }

    /// <summary>An insert for SQLite. Without <c>OR FAIL</c> it would keep a copy of each page, to undo the statement by itself.</summary>
    public string SqlForSeveral => field ??= $"INSERT OR FAIL INTO {Table.Name} ({Join(Columns, (name, _) => name)}) VALUES "
        + $"{string.Join(", ", Enumerable.Repeat($"({Join(Columns, (_, _) => "?")})", Several))} ON CONFLICT DO NOTHING";

    public static Statement Insert(TableMap table, Column[] columns)
    {
        var into = $"INSERT INTO {table.Name} ({Join(columns, (name, _) => name)})";
        return new(
            table, columns, updated: 0, $"{into} VALUES ({Join(columns, (_, place) => $"${place}")}) ON CONFLICT DO NOTHING",
            $"{into} SELECT {Join(columns, (_, place) => $"unnest(${place})")} ON CONFLICT DO NOTHING");
    }

    public static Statement Update(TableMap table, UInt128 updated)
    {
        var (set, keys) = (table.ColumnsOf(updated), table.KeyColumns);
        Column[] all = [.. set, .. keys];
        string Sql(Func<string, int, string> valueOf, string from) =>
            $"UPDATE {table.Name} SET {Join(set, (name, place) => $"{name} = {valueOf(name, place)}")}{from} WHERE "
            + Join(keys, (name, place) => $"{table.Name}.{name} = {valueOf(name, set.Length + place)}", " AND ");

        var given = $" FROM (SELECT {Join(all, (name, place) => $"unnest(${place}) AS {name}")}) AS given";
        return new(table, all, updated, Sql((_, place) => $"${place}", ""), Sql((name, _) => $"given.{name}", given));
    }

    /// <summary>The same for all updates of one row.</summary>
    public int HashOfRow(Cell[] values) => values[^KeyCount..].Aggregate(Table.GetHashCode(), HashCode.Combine);

    /// <summary>Whether no constraint can refuse the values, whatever the database holds. A repeated insert is passed over.</summary>
    public bool AlwaysTakes(Cell[] values)
    {
        for (var index = 0; index < values.Length; index++)
        {
            if (values[index].IsNullInSqlite && !Columns[index].IsNullable)
                return false;
        }

        return !dependsOnOtherRows;
    }

    private static string Join(Column[] columns, Func<string, int, string> term, string separator = ", ") =>
        string.Join(separator, columns.Select((column, index) => term(column.Name, index + 1)));
}

/// <param name="IsRequired">It must change its row, or its commit fails.</param>
internal readonly record struct RowWrite(Statement Statement, Cell[] Values, bool IsRequired = false)
{
    public const string NotWritten = "A new row repeats a stored one, or an edited one is gone.";

    public bool CannotBeRefused => !IsRequired && Statement.AlwaysTakes(Values);
}
