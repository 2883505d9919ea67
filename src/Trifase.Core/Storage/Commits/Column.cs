using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Trifase.Core.Storage.Commits;

/// <summary>Gives the values that the rows have at one place, as an array of their column's type.</summary>
internal delegate Array Gathering(List<Cell[]> rows, int place);

/// <param name="Place">Among those of its table.</param>
/// <param name="Gather">Null if each value is an array itself.</param>
internal sealed record Column(string Name, int Place, Gathering? Gather, IProperty Property)
{
    private static readonly Dictionary<Type, Gathering> Gatherings = new()
    {
        [typeof(bool)] = GatheringOf<bool?>(cell => cell.Bits != 0),
        [typeof(int)] = GatheringOf<int?>(cell => (int)cell.Bits),
        [typeof(long)] = GatheringOf<long?>(cell => cell.Bits),
        [typeof(double)] = GatheringOf<double?>(cell => cell.Real),
        [typeof(string)] = GatheringOf(cell => (string?)cell.Reference),
        [typeof(byte[])] = GatheringOf(cell => (byte[]?)cell.Reference),
    };

    public bool IsNullable { get; } = Property.IsNullable;

    public static Column Of(IProperty property, int place)
    {
        var stored = property.GetTypeMapping().Converter?.ProviderClrType ?? property.ClrType;
        var gather = property.IsPrimitiveCollection ? null : Gatherings.GetValueOrDefault(Nullable.GetUnderlyingType(stored) ?? stored);
        return new($"\"{property.GetColumnName()}\"", place, gather, property);
    }

    private static Gathering GatheringOf<T>(Func<Cell, T> valueOf) => (rows, place) =>
    {
        var values = new T[rows.Count];
        for (var row = 0; row < values.Length; row++)
        {
            if (rows[row][place] is { Kind: not TypeCode.Empty } cell)
                values[row] = valueOf(cell);
        }

        return values;
    };
}
