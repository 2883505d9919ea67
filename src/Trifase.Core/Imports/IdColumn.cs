using System.Text.RegularExpressions;
using Trifase.Core.Tables;

namespace Trifase.Core.Imports;

/// <summary>Ids are text, and keep their zeros. This finds those that a spreadsheet has taken for numbers before we got them.</summary>
internal sealed partial class IdColumn(IEnumerable<Cell> cells)
{
    private readonly int usualLength =
        cells.CountBy(cell => cell.Text.Length).OrderByDescending(length => (length.Value, length.Key)).FirstOrDefault().Key;

    /// <exception cref="ProblemException">Its digits are lost.</exception>
    public string? DoubtAbout(Cell id) =>
        id.Value >= 1e15 || Exponent().IsMatch(id.Text)
            ? throw ProblemException.Invalid(
                $"A spreadsheet has turned the id into the number {id.Text}. Format the column as text, and enter it again.")
        : id.Value is not null ? "The id is a number in the spreadsheet, which drops leading zeros. Check it against the original."
        : id.Text.Length < usualLength && usualLength >= 6 && id.Text.All(char.IsAsciiDigit) && id.Text[0] != '0'
            ? "The id is shorter than the others. A spreadsheet may have dropped its leading zeros."
        : null;

    // Without the sign or the decimal mark it is an ordinary hexadecimal id.
    [GeneratedRegex(@"^[0-9]([.,][0-9]+[eE]\+?|[eE]\+)[0-9]+$")]
    private static partial Regex Exponent();
}
