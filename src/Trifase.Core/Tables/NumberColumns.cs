using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Trifase.Core.Tables;

/// <summary>What a column of numbers holds.</summary>
/// <param name="Units">The factor for each unit that may stand in the title or beside a number. Without one it is 1.</param>
/// <param name="UsuallyBelow">Settles whether 1,234 is about one or over a thousand.</param>
public sealed record Quantity(IReadOnlyDictionary<string, double> Units, double UsuallyBelow = double.PositiveInfinity);

/// <summary>Reads a column of numbers as a whole, since one value alone may not show its decimal mark.</summary>
public static partial class NumberColumns
{
    /// <summary>One for each row; null where it is missing.</summary>
    public static double?[] Numbers(this Table table, Column column, Quantity quantity)
    {
        var factor = FactorIn(table.CaptionOf(column), quantity) ?? 1;
        double?[] ReadWith(DecimalMark mark) => [.. table.Rows.Select(row => table[row, column])
            .Select(cell => cell.IsMissing ? (double?)null : cell.Value * factor ?? Parse(cell.Text, mark, factor, quantity))];

        DecimalMark[] marks = table.Options.DecimalMark is { } given ? [given] : [DecimalMark.Point, DecimalMark.Comma];
        var readings = marks.Select(ReadWith).OrderBy(values => values.Count(value => value is double.NaN)).ToList();
        if (Array.IndexOf(readings[0], double.NaN) is >= 0 and var bad)
        {
            throw table.Wrong(table.Rows[bad], column, readings[^1][bad] is double.NaN
                ? "is not a number."
                : "has another decimal mark than the other rows.");
        }

        if (readings is not [var one, var other] || other.Contains(double.NaN) || one.SequenceEqual(other))
            return readings[0];

        var doubtful = Enumerable.Range(0, one.Length).Where(row => one[row] != other[row]).ToList();
        return readings.FindAll(values => doubtful.TrueForAll(row => values[row] < quantity.UsuallyBelow)) is [var usual]
            ? usual
            : throw table.Wrong(table.Rows[doubtful[0]], column, "may have a decimal mark or a mark for thousands. Name the decimal mark.");
    }

    /// <summary>The longest unit that ends a word, as in "energyKwh".</summary>
    private static double? FactorIn(string caption, Quantity quantity) => quantity.Units.OrderByDescending(unit => unit.Key.Length)
        .Where(unit => Word().Matches(caption).Any(word => word.Value.EndsWith(unit.Key, StringComparison.OrdinalIgnoreCase)))
        .Select(unit => (double?)unit.Value).FirstOrDefault();

    private static double? FactorOf(string unit, Quantity quantity) =>
        quantity.Units.Where(known => known.Key.Equals(unit, StringComparison.OrdinalIgnoreCase)).Max(known => (double?)known.Value);

    /// <summary>NaN if it is no number with this mark.</summary>
    private static double Parse(string text, DecimalMark mark, double factor, Quantity quantity)
    {
        var plain = text.Normalize(NormalizationForm.FormKC).Replace('−', '-');
        var swapped = string.Concat(plain.Select(letter => letter switch { ',' => '.', '.' => ',', _ => letter }));
        if (Number().Match(mark == DecimalMark.Comma ? swapped : plain) is not { Success: true, Groups: var parts })
            return double.NaN;

        var digits = string.Concat(parts["number"].Value.Where(letter => letter is not (',' or ' ' or '\'' or '’')));
        var scale = parts["unit"].Success ? FactorOf(parts["unit"].Value, quantity) : factor;
        return double.Parse(digits, CultureInfo.InvariantCulture) * scale is { } value && double.IsFinite(value) ? value : double.NaN;
    }

    [GeneratedRegex(
        @"^(?<number>[+-]?(([1-9][0-9]{0,2}([, '’][0-9]{3})+|[0-9]+)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?) ?(?<unit>\p{L}+)?$")]
    private static partial Regex Number();

    [GeneratedRegex(@"\p{L}+")]
    private static partial Regex Word();
}
