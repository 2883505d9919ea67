namespace Trifase.Core.Storage.Commits;

/// <summary>The insert of a table's rows, or the update of some of their columns. Its parameters are <c>$1</c>, <c>$2</c>…</summary>
internal sealed class Statement
{
    private readonly string table;
    private readonly int keyCount;

    /// <summary>It sets a reference to another row, or changes a value that must be unique.</summary>
    private readonly bool dependsOnOtherRows;

    private Statement(string table, Column[] columns, int keyCount, string sql, string sqlForMany)
    {
        (this.table, Columns, this.keyCount, Sql) = (table, columns, keyCount, sql);
        SqlForMany = Array.TrueForAll(columns, column => column.Gather is not null) ? sqlForMany : null;
        IsUpdateByNumber = keyCount == 1 && columns[^1].Property.ClrType == typeof(long);
        dependsOnOtherRows = Array.Exists(
            columns[..^keyCount], column => column.Property.IsForeignKey() || (!IsInsert && column.Property.IsUniqueIndex()));
    }

    public Column[] Columns { get; }

    public string Sql { get; }

    /// <summary>For PostgreSQL, with an array for each parameter. Null if a column is an array itself.</summary>
    public string? SqlForMany { get; }

    public bool IsInsert => keyCount == 0;

    /// <summary>An update whose last value is the whole key of its row.</summary>
    public bool IsUpdateByNumber { get; }

    public static Statement Insert(string table, Column[] columns)
    {
        var into = $"INSERT INTO {table} ({Join(columns, (name, _) => name)})";
        return new(
            table, columns, keyCount: 0, $"{into} VALUES ({Join(columns, (_, place) => $"${place}")}) ON CONFLICT DO NOTHING",
            $"{into} SELECT {Join(columns, (_, place) => $"unnest(${place})")} ON CONFLICT DO NOTHING");
    }

    public static Statement Update(string table, Column[] set, Column[] keys)
    {
        Column[] all = [.. set, .. keys];
        string Sql(Func<string, int, string> valueOf, string from) =>
            $"UPDATE {table} SET {Join(set, (name, place) => $"{name} = {valueOf(name, place)}")}{from} WHERE "
            + Join(keys, (name, place) => $"{table}.{name} = {valueOf(name, set.Length + place)}", " AND ");

        var given = $" FROM (SELECT {Join(all, (name, place) => $"unnest(${place}) AS {name}")}) AS given";
        return new(table, all, keys.Length, Sql((_, place) => $"${place}", ""), Sql((name, _) => $"given.{name}", given));
    }

    /// <summary>The same for all updates of one row.</summary>
    public int HashOfRow(Cell[] values) => values[^keyCount..].Aggregate(table.GetHashCode(), HashCode.Combine);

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
