using System.Collections.Concurrent;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Trifase.Core.Storage.Commits;

/// <summary>
/// Writes an entity with plain prepared statements, which cost a fraction of EF's change tracking. The columns come from EF's model,
/// so the schema is still stated once.
/// </summary>
internal sealed class TableMap
{
    private const int MostColumns = 128;

    private static readonly ConcurrentDictionary<(IModel, Type), TableMap> Known = [];

    private readonly string table;
    private readonly Column[] keys;
    private readonly Column[] others;
    private readonly Func<Row, Row, UInt128> differences;
    private readonly Statement insert;
    private readonly ConcurrentDictionary<UInt128, Statement> updates = [];

    private TableMap(IEntityType entity)
    {
        var values = entity.GetProperties().Where(property => !property.IsPrimaryKey()).ToList();
        ArgumentOutOfRangeException.ThrowIfGreaterThan(values.Count, MostColumns);
        table = $"\"{entity.GetTableName()}\"";
        keys = [.. entity.GetProperties().Where(property => property.IsPrimaryKey()).Select(Column.Of)];
        others = [.. values.Select(Column.Of)];
        differences = CompileDifferences(values);
        insert = Statement.Insert(table, [.. keys.Where(key => !key.IsGenerated), .. others]);
    }

    public static TableMap Of(IModel model, Type type) =>
        Known.GetOrAdd((model, type), static key => new(key.Item1.FindEntityType(key.Item2)!));

    public RowWrite Insert(Row row) => insert.For(row);

    /// <summary>Null when nothing differs.</summary>
    public RowWrite? Update(Row before, Row after) => differences(before, after) is var changed && changed != 0
        ? updates.GetOrAdd(changed, static (changed, map) => map.UpdateOf(changed), this).For(after)
        : null;

    /// <summary>The function gives a bit for each property that differs.</summary>
    private static Func<Row, Row, UInt128> CompileDifferences(List<IProperty> properties)
    {
        var (before, after) = (Expression.Parameter(typeof(Row)), Expression.Parameter(typeof(Row)));
        var none = Expression.Constant(0ul);
        Expression Bits(IEnumerable<IProperty> half) => half
            .Select((property, index) => Expression.Condition(
                Expression.Equal(Column.Read(property, before), Column.Read(property, after)), none, Expression.Constant(1ul << index)))
            .Aggregate<Expression, Expression>(none, Expression.Or);

        var ofHalves = typeof(UInt128).GetConstructor([typeof(ulong), typeof(ulong)])!;
        var bits = Expression.New(ofHalves, Bits(properties.Skip(MostColumns / 2)), Bits(properties.Take(MostColumns / 2)));
        return Expression.Lambda<Func<Row, Row, UInt128>>(bits, before, after).Compile();
    }

    private Statement UpdateOf(UInt128 changed) =>
        Statement.Update(table, [.. others.Where((_, index) => (changed >> index & 1) == 1)], keys);
}
