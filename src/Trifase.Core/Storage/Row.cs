using System.Globalization;
using System.Text;

namespace Trifase.Core.Storage;

/// <summary>A row that belongs to one operator. <see cref="TrifaseDb"/> hides it from every other.</summary>
public abstract class Row
{
    public string OperatorId { get; internal set; } = "";

    internal Row Copy() => (Row)MemberwiseClone();
}

/// <summary>A row whose id the operator chose.</summary>
public abstract class NamedRow : Row
{
    public string Id { get; init; } = "";

    /// <summary>The words by which the row is found, folded here because the two databases fold case and accents differently.</summary>
    public string SearchText { get; private set; } = "";

    internal static string Fold(string text) => string.Concat(
        text.EnumerateRunes().Where(rune => rune.Value != 0xFFFE).SelectMany(rune => rune.ToString().Normalize(NormalizationForm.FormD))
            .Where(character => char.GetUnicodeCategory(character) != UnicodeCategory.NonSpacingMark)).ToLowerInvariant();

    internal void MakeFindableBy(params string?[] words) => SearchText = Fold(string.Join('\n', [Id, .. words.OfType<string>()]));
}

/// <summary>A row that the database numbers.</summary>
public abstract class NumberedRow : Row
{
    public long Key { get; init; }
}

/// <summary>A row of a history.</summary>
public abstract class LogRow : NumberedRow
{
    public DateTimeOffset At { get; init; }
}
