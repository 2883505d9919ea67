using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Trifase.Core.Storage.Commits;

/// <param name="ValueOf">In the form in which it is stored.</param>
/// <param name="NewArray">Makes room for that many values. Null if each is an array itself.</param>
internal sealed record Column(string Name, bool IsGenerated, Func<Row, object?> ValueOf, Func<int, Array>? NewArray)
{
    public static Column Of(IProperty property)
    {
        var row = Expression.Parameter(typeof(Row));
        var stored = property.GetTypeMapping().Converter?.ProviderClrType ?? property.ClrType;
        var arrayType = (stored.IsValueType ? typeof(Nullable<>).MakeGenericType(Nullable.GetUnderlyingType(stored) ?? stored) : stored)
            .MakeArrayType();
        return new(
            $"\"{property.GetColumnName()}\"",
            property.ValueGenerated == ValueGenerated.OnAdd,
            Expression.Lambda<Func<Row, object?>>(Stored(property, Read(property, row)), row).Compile(),
            property.IsPrimitiveCollection ? null : length => Array.CreateInstanceFromArrayType(arrayType, length));
    }

    public static Expression Read(IProperty property, Expression row) =>
        Expression.Property(Expression.Convert(row, property.DeclaringType.ClrType), property.PropertyInfo!);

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
