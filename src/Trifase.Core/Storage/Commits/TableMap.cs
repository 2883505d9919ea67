using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Trifase.Core.Storage.Commits;

/// <summary>
/// Writes an entity with plain prepared statements, which cost a fraction of EF's change tracking. The columns come from EF's model,
/// so the schema is still stated once.
/// </summary>
internal sealed class TableMap
{
    private static readonly ConcurrentDictionary<Key, TableMap> Known = [];

    /// <summary>The keys come last, as in an update's parameters.</summary>
    private readonly Column[] columns;

    private readonly UInt128 keys, inserted;
    private readonly Func<Row, UInt128, Cell[]> cellsOf;
    private readonly Lazy<Func<Row, Row, UInt128>> differences;
    private readonly Statement insert;
    private readonly ConcurrentDictionary<UInt128, Statement> updates = [];

    private TableMap(IEntityType entity)
    {
        var properties = entity.GetProperties().OrderBy(property => property.IsPrimaryKey()).ToList();
        ArgumentOutOfRangeException.ThrowIfGreaterThan(properties.Count, RowCode.MostProperties);
        UInt128 Those(Predicate<IProperty> counts) => properties.Index().Where(one => counts(one.Item))
            .Aggregate(UInt128.Zero, (bits, one) => bits | (UInt128.One << one.Index));

        Name = $"\"{entity.GetTableName()}\"";
        columns = [.. properties.Select(Column.Of)];
        keys = Those(property => property.IsPrimaryKey());
        inserted = Those(property => !(property.IsPrimaryKey() && property.ValueGenerated == ValueGenerated.OnAdd));
        cellsOf = RowCode.Cells(properties);
        differences = new(() => RowCode.Differences(properties.FindAll(property => !property.IsPrimaryKey())));
        insert = Statement.Insert(this, ColumnsOf(inserted));
    }

    public string Name { get; }

    public int ColumnCount => columns.Length;

    public Column[] KeyColumns => ColumnsOf(keys);

    public static TableMap Of(IModel model, Type type) =>
        Known.GetOrAdd(new(model, type), static key => new(key.Model.FindEntityType(key.Type)!));

    /// <summary>Compiles what the first update would.</summary>
    public void PrepareUpdates() => _ = differences.Value;

    public RowWrite Insert(Row row) => new(insert, cellsOf(row, inserted));

    /// <summary>Null when nothing differs.</summary>
    public RowWrite? Update(Row before, Row after) => differences.Value(before, after) is var changed && changed != 0
        ? new(UpdateOf(changed), cellsOf(after, changed | keys))
        : null;

    public Statement UpdateOf(UInt128 changed) =>
        updates.GetOrAdd(changed, static (changed, map) => Statement.Update(map, changed), this);

    public Column[] ColumnsOf(UInt128 chosen) => [.. columns.Where((_, index) => (chosen >> index & 1) == 1)];

    /// <summary>Not a tuple, whose comparisons take several times as long.</summary>
    private readonly record struct Key(IModel Model, Type Type)
    {
        public bool Equals(Key other) => Model == other.Model && Type == other.Type;

        public override int GetHashCode() => Type.GetHashCode();
    }
}
