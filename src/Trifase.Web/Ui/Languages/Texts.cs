using System.Globalization;
using NodaTime;
using NodaTime.Extensions;
using Trifase.Core.Billing;

namespace Trifase.Web.Ui;

/// <summary>Words, numbers and times as one visitor reads them.</summary>
public sealed class Texts
{
    public const string Unknown = "–";

    private readonly Language language;
    private readonly TimeProvider time;

    /// <param name="preferred">
    /// Language tags. The first that we have decides the words, and the first of it with a region the numbers.
    /// </param>
    public Texts(string[] preferred, DateTimeZone zone, TimeProvider time)
    {
        static string LanguageOf(string tag) => tag.Split('-')[0].ToLowerInvariant();

        Code = preferred.Select(LanguageOf).FirstOrDefault(Language.All.ContainsKey) ?? "en";
        Culture = preferred.Where(tag => LanguageOf(tag) == Code && tag.Contains('-')).Append(Code).Select(Find).OfType<CultureInfo>()
            .FirstOrDefault() ?? CultureInfo.InvariantCulture;
        (language, Zone, this.time) = (Language.All[Code], zone, time);
    }

    public string Code { get; }

    public CultureInfo Culture { get; }

    public DateTimeZone Zone { get; }

    public LocalDate Today => Local(time.GetUtcNow()).Date;

    public string this[string english] => language.Texts.GetValueOrDefault(english, english);

    public string this[string english, params object?[] values] => string.Format(Culture, this[english], values);

    public string Message(string english) =>
        language.Translate(english) is [var first, .. var rest] ? char.ToUpper(first, Culture) + rest : "";

    public string Of(Enum? value) => value is null ? Unknown : Name(value.GetType().Name, value.ToString());

    /// <summary>A name that no file has, such as a vendor's own, stays as it is.</summary>
    public string Name(string type, string member) =>
        member is [var first, .. var rest] && $"{type}.{char.ToUpperInvariant(first)}{rest}" is var key
            ? language.Names.GetValueOrDefault(key) ?? Language.English.Names.GetValueOrDefault(key, member)
            : member;

    /// <summary>By its name in a job or a rule.</summary>
    public string Command(string name) => name is ['o', 'c', 'p', 'p', '/', _, ..] ? name[5..] : Name("Command", name.TrimEnd('/'));

    /// <summary>A field of a document in words, where the API has <c>outlets[2].maxAmps</c>.</summary>
    public string Field(string path) => string.Join(" › ", path.Split('.').Select(step => step.Split('[', ']') is [var name, var index, _]
        && int.TryParse(index, CultureInfo.InvariantCulture, out var row)
            ? $"{Name("Field", name)} {row + 1}"
            : Name("Field", step)));

    public string Number(double? value, string format = "#,0.#") => value?.ToString(format, Culture) ?? Unknown;

    public string Money(decimal? amount, string? currency) =>
        amount is null ? Unknown : $"{amount.Value.ToString($"N{Currencies.DecimalsOf(currency ?? "")}", Culture)}\u00A0{currency}".Trim();

    /// <summary>With VAT, as it is billed.</summary>
    public string Money(Cost? cost) => Money(cost?.Rounded().InclVat, cost?.Currency);

    /// <summary>Of a unit, which may have more decimals than a coin.</summary>
    public string Price(decimal price) => price.ToString("#,0.00##", Culture);

    public string Amps(double? amps) => WithUnit(amps, "#,0.#", "A");

    public string Kw(double? watts) => watts >= 1e6 ? WithUnit(watts / 1e6, "N2", "MW") : WithUnit(watts / 1000, "N1", "kW");

    public string Kwh(double? wh) => wh >= 1e7 ? WithUnit(wh / 1e6, "N1", "MWh") : WithUnit(wh / 1000, "N1", "kWh");

    public string Percent(double? percent) => WithUnit(percent, "0", "%");

    /// <summary>Rounded down, so that 100 % means all.</summary>
    public string Share(double? share) => WithUnit(share is { } known ? Math.Floor(known * 1000) / 10 : null, "0.0", "%");

    public LocalDateTime Local(DateTimeOffset at) => at.ToInstant().InZone(Zone).LocalDateTime;

    public DateTimeOffset At(LocalDateTime local) => Zone.AtLeniently(local).ToInstant().ToDateTimeOffset();

    public DateTimeOffset StartOf(LocalDate day) => At(day.AtMidnight());

    public string Clock(DateTimeOffset at, bool withSeconds = false) =>
        Local(at).ToDateTimeUnspecified().ToString(withSeconds ? "T" : "t", Culture);

    public string Day(DateTimeOffset at)
    {
        var isMonthFirst = Culture.DateTimeFormat.ShortDatePattern.StartsWith('M');
        return Local(at).ToDateTimeUnspecified().ToString(Local(at).Year != Today.Year ? "d" : isMonthFirst ? "MMM d" : "d MMM", Culture);
    }

    /// <summary>With its day, unless that is today.</summary>
    public string Moment(DateTimeOffset? moment, bool withSeconds = false) => moment is not { } at ? Unknown
        : Local(at).Date == Today ? Clock(at, withSeconds)
        : $"{Day(at)}, {Clock(at, withSeconds)}";

    public string Slot(DateTimeOffset from, DateTimeOffset until) =>
        $"{Moment(from)} – {(Local(until).Date == Local(from).Date ? Clock(until) : $"{Day(until)}, {Clock(until)}")}";

    public string Size(long? bytes) =>
        bytes >= 1 << 20 ? WithUnit(bytes / 1048576.0, "N1", "MiB") : WithUnit((bytes + 1023) / 1024, "N0", "KiB");

    public string Span(TimeSpan span) => span.TotalDays >= 2 ? $"{span.Days}\u00A0d {span.Hours}\u00A0h"
        : span.TotalHours >= 1 ? $"{(int)span.TotalHours}\u00A0h {span.Minutes}\u00A0min"
        : WithUnit(Math.Max(0, span.Minutes), "0", "min");

    private static CultureInfo? Find(string tag)
    {
        try
        {
            return CultureInfo.GetCultureInfo(tag, predefinedOnly: true);
        }
        catch (CultureNotFoundException)
        {
            return null;
        }
    }

    private string WithUnit(double? value, string format, string unit) => value is null ? Unknown : $"{Number(value, format)}\u00A0{unit}";
}
