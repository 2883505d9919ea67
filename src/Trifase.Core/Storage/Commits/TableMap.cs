using System.Collections.Concurrent;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Trifase.Core.Storage.Commits;

/// <summary>
/// Writes an entity with plain prepared statements, which cost a fraction of EF's change tracking. The columns come from EF's model,
/// so the schema is still stated once.
/// </summary>
internal sealed class TableMap
{
    private readonly string table;
    private readonly Column[] keys;
    private readonly Column[] others;
    private readonly Statement insert;
    private readonly ConcurrentDictionary<UInt128, Statement> updates = [];

    public TableMap(IEntityType entity)
    {
        table = $"\"{entity.GetTableName()}\"";
        keys = [.. entity.GetProperties().Where(property => property.IsPrimaryKey()).Select(Column.Of)];
        others = [.. entity.GetProperties().Where(property => !property.IsPrimaryKey()).Select(Column.Of)];

        Column[] given = [.. keys.Where(key => !key.IsGenerated), .. others];
        var names = string.Join(", ", given.Select(column => column.Name));
        var parameters = string.Join(", ", given.Select((_, index) => $"${index + 1}"));
        insert = new($"INSERT INTO {table} ({names}) VALUES ({parameters}) ON CONFLICT DO NOTHING", given);
    }

    public RowWrite Insert(Row row) => insert.For(row);

    /// <summary>Null when nothing differs.</summary>
    public RowWrite? Update(Row before, Row after)
    {
        UInt128 changed = 0;
        for (var i = 0; i < others.Length; i++)
        {
            if (!others[i].IsSame(before, after))
                changed |= UInt128.One << i;
        }

        return changed == 0 ? null : updates.GetOrAdd(changed, static (changed, map) => map.UpdateOf(changed), this).For(after);
    }

    private Statement UpdateOf(UInt128 changed)
    {
        Column[] set = [.. others.Where((_, index) => (changed >> index & 1) == 1)];
        var assignments = string.Join(", ", set.Select((column, index) => $"{column.Name} = ${index + 1}"));
        var conditions = string.Join(" AND ", keys.Select((key, index) => $"{key.Name} = ${set.Length + index + 1}"));
        return new($"UPDATE {table} SET {assignments} WHERE {conditions}", [.. set, .. keys]);
    }

    private sealed record Statement(string Sql, Column[] Columns)
    {
        public RowWrite For(Row row)
        {
            var values = new object?[Columns.Length];
            for (var i = 0; i < values.Length; i++)
                values[i] = Columns[i].ValueOf(row);
            return new(Sql, values);
        }
    }

    private sealed record Column(string Name, bool IsGenerated, Func<Row, object?> ValueOf, Func<Row, Row, bool> IsSame)
    {
        public static Column Of(IProperty property)
        {
            var (a, b) = (Expression.Parameter(typeof(Row)), Expression.Parameter(typeof(Row)));
            Expression Read(Expression row) =>
                Expression.Property(Expression.Convert(row, property.DeclaringType.ClrType), property.PropertyInfo!);

            return new(
                $"\"{property.GetColumnName()}\"",
                property.ValueGenerated == ValueGenerated.OnAdd,
                Expression.Lambda<Func<Row, object?>>(Stored(property, Read(a)), a).Compile(),
                Expression.Lambda<Func<Row, Row, bool>>(Expression.Equal(Read(a), Read(b)), a, b).Compile());
        }

        private static Expression Stored(IProperty property, Expression value)
        {
            if (property.GetTypeMapping().Converter?.ConvertToProviderExpression is not { Parameters: [var input] } convert)
                return Expression.Convert(value, typeof(object));

            var converted = Expression.Convert(
                ReplacingExpressionVisitor.Replace(input, Expression.Convert(value, input.Type), convert.Body), typeof(object));
            return property.IsNullable
                ? Expression.Condition(Expression.Equal(value, Expression.Constant(null, value.Type)), Expression.Constant(null), converted)
                : converted;
        }
    }
}
