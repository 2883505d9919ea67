using System.Globalization;
using NodaTime;
using NodaTime.Extensions;
using Trifase.Core.Billing;
using Trifase.Core.Outbox;

namespace Trifase.Core.Reports;

/// <summary>Words, numbers and times as a file's reader reads them.</summary>
internal sealed class Wording(ITranslator translator, string? language, DateTimeZone zone)
{
    private readonly CultureInfo culture = CultureOf(language);

    public string Language => culture.TwoLetterISOLanguageName;

    public string this[Enum name] => translator.NameOf(name, language);

    public string this[string english] => translator.Translate(english, language);

    public DateTime Local(DateTimeOffset at) => at.ToInstant().InZone(zone).ToDateTimeUnspecified();

    public string Number(decimal value, string format) => value.ToString(format, culture);

    public string Of(object? value, CellKind kind, string? currency = null) => (value, kind) switch
    {
        (null, _) => "",
        (Enum name, _) => this[name],
        (DateTimeOffset at, _) =>
            Local(at).ToString(kind == CellKind.Day ? DayPattern : $"{DayPattern} HH:mm", CultureInfo.InvariantCulture),
        (IFormattable number, CellKind.Count) => number.ToString("N0", culture),
        (IFormattable number, CellKind.Share) => number.ToString("P1", culture),
        (IFormattable number, _) => number.ToString($"N{(kind == CellKind.Money ? Currencies.DecimalsOf(currency ?? "") : 2)}", culture),
        _ => $"{value}",
    };

    public string Of(Figure figure) => $"{Of(figure.Value, figure.Kind, figure.Currency)} {figure.Currency}".Trim();

    /// <summary>Whole days are shown as the first and the last of them.</summary>
    public string Period(DateTimeOffset from, DateTimeOffset until) => Local(from).TimeOfDay == default && Local(until).TimeOfDay == default
        ? $"{Of(from, CellKind.Day)} – {Of(until.AddHours(-12), CellKind.Day)}"
        : $"{Of(from, CellKind.Time)} – {Of(until, CellKind.Time)}";

    // English readers disagree on the order of day and month.
    private string DayPattern => Language == "es" ? "dd/MM/yyyy" : "yyyy-MM-dd";

    private static CultureInfo CultureOf(string? language)
    {
        try
        {
            return CultureInfo.GetCultureInfo(language ?? "en", predefinedOnly: true);
        }
        catch (CultureNotFoundException)
        {
            return CultureInfo.InvariantCulture;
        }
    }
}
