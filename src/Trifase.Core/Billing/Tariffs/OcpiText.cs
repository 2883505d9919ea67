using System.Globalization;
using NodaTime;
using NodaTime.Text;

namespace Trifase.Core.Billing;

/// <summary>OCPI's forms of times, dates and days. Each is null where the text is not of that form.</summary>
public static class OcpiText
{
    private static readonly LocalTimePattern HourAndMinute = LocalTimePattern.CreateWithInvariantCulture("HH:mm");

    /// <summary>One without a zone is in UTC.</summary>
    public static DateTimeOffset? Moment(string? text) => Documents.ParseTime(text) ?? Documents.ParseTime($"{text}Z");

    public static string Of(DateTimeOffset moment) =>
        moment.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFF'Z'", CultureInfo.InvariantCulture);

    public static LocalTime? Time(string? text) =>
        text == "24:00" ? LocalTime.Midnight : HourAndMinute.Parse(text ?? "") is { Success: true } time ? time.Value : null;

    public static LocalDate? Date(string? text) => LocalDatePattern.Iso.Parse(text ?? "") is { Success: true } date ? date.Value : null;

    public static IsoDayOfWeek? Day(string text) =>
        text.All(char.IsAsciiLetter) && Enum.TryParse<IsoDayOfWeek>(text, ignoreCase: true, out var day) && day != IsoDayOfWeek.None
            ? day
            : null;
}
