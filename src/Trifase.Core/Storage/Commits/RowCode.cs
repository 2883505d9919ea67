using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Trifase.Core.Storage.Commits;

/// <summary>Compiles the functions that read an entity's properties. A set of properties is a bit for each, the lowest first.</summary>
internal static class RowCode
{
    public const int MostProperties = 2 * BitsInHalf;

    private const int BitsInHalf = 64;

    private static readonly Expression NoBits = Constant(0ul);

    /// <summary>The function gives the properties that differ.</summary>
    public static Func<Row, Row, UInt128> Differences(List<IProperty> properties)
    {
        var (before, after) = (new TypedRow(properties), new TypedRow(properties));
        Expression Bits(IEnumerable<IProperty> half) => half
            .Select((property, index) => Condition(Equal(before.Read(property), after.Read(property)), NoBits, Constant(1ul << index)))
            .Aggregate(NoBits, Or);

        var ofHalves = typeof(UInt128).GetConstructor([typeof(ulong), typeof(ulong)])!;
        var bits = New(ofHalves, Bits(properties.Skip(BitsInHalf)), Bits(properties.Take(BitsInHalf)));
        return Lambda<Func<Row, Row, UInt128>>(before.Around(after.Around(bits)), before.Given, after.Given).Compile();
    }

    /// <summary>The function gives the values of the chosen properties, in order.</summary>
    public static Func<Row, UInt128, Cell[]> Cells(List<IProperty> properties)
    {
        var (row, cells, next) = (new TypedRow(properties), Parameter(typeof(Cell[])), Variable(typeof(int)));
        ParameterExpression[] halves = [Parameter(typeof(ulong)), Parameter(typeof(ulong))];
        var steps = properties.Select((property, index) => IfThen(
            NotEqual(And(halves[index / BitsInHalf], Constant(1ul << (index % BitsInHalf))), NoBits),
            Assign(ArrayAccess(cells, PostIncrementAssign(next)), CellOf(property, row.Read(property)))));
        var fill = Lambda<Action<Row, Cell[], ulong, ulong>>(row.Around(Block([next], steps)), [row.Given, cells, .. halves]).Compile();

        return (source, chosen) =>
        {
            var values = new Cell[(int)UInt128.PopCount(chosen)];
            fill(source, values, (ulong)(chosen & ulong.MaxValue), (ulong)(chosen >> BitsInHalf));
            return values;
        };
    }

    private static Expression CellOf(IProperty property, Expression value)
    {
        var stored = property.GetTypeMapping().Converter?.ConvertToProviderExpression is { Parameters: [var input] } convert
            ? ReplacingExpressionVisitor.Replace(input, Convert(value, input.Type), convert.Body)
            : value;
        var kind = stored.Type.IsValueType ? Nullable.GetUnderlyingType(stored.Type) ?? stored.Type : typeof(object);
        var of = Array.Find(typeof(Cell).GetMethods(), one => one.Name == nameof(Cell.Of) && one.GetParameters()[0].ParameterType == kind)
            ?? throw new NotSupportedException($"A column of type {kind} cannot be written in a batch.");
        var cell = Call(of, Convert(stored, kind));
        return property.IsNullable ? Condition(Equal(value, Constant(null, value.Type)), Default(typeof(Cell)), cell) : cell;
    }

    /// <summary>It is cast once, and read by its fields, since the compiler stops inlining in a function of a hundred properties.</summary>
    private sealed class TypedRow(List<IProperty> properties)
    {
        private readonly ParameterExpression typed = Variable(properties[0].DeclaringType.ClrType);

        public ParameterExpression Given { get; } = Parameter(typeof(Row));

        public BlockExpression Around(Expression body) => Block([typed], Assign(typed, Convert(Given, typed.Type)), body);

        public MemberExpression Read(IProperty property) =>
            MakeMemberAccess(typed, (MemberInfo?)property.FieldInfo ?? property.PropertyInfo!);
    }
}
