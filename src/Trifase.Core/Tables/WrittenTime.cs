using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using NodaTime;
using Trifase.Core.Storage;

namespace Trifase.Core.Tables;

/// <summary>A date and a time of day as they were written, before it is settled which number is the day.</summary>
/// <param name="Order">Null where the form leaves that open, as in 01/02/2026.</param>
internal sealed partial record WrittenTime(int Year, int First, int Second, DateOrder? Order, TimeSpan? TimeOfDay, Offset? Offset)
{
    /// <summary>How they begin in English and Spanish.</summary>
    private static readonly string[] Months =
        ["jan ene", "feb", "mar", "apr abr", "may", "jun", "jul", "aug ago", "sep set", "oct", "nov", "dec dic"];

    /// <summary>Null if it is in no known form.</summary>
    public static WrittenTime? Parse(string text)
    {
        var plain = NamedRow.Fold(text.Normalize(NormalizationForm.FormKC));
        if (Compact().Match(plain) is not { Success: true }
            && double.TryParse(plain.Replace(',', '.'), CultureInfo.InvariantCulture, out var count))
        {
            return OfCount(count);
        }

        var match = new[] { Compact(), YearFirst(), YearLast(), DayThenName(), NameThenDay() }
            .Select(form => form.Match(plain)).FirstOrDefault(form => form.Success);
        if (match?.Groups is not { } parts || Clock().Match(plain[match.Length..]) is not { Success: true, Groups: var clock })
            return null;

        var year = Whole(parts["year"]) + (parts["year"].Length == 2 ? 2000 : 0);
        var month = parts["name"].Success
            ? Array.FindIndex(Months, names => names.Split(' ').Contains(parts["name"].Value[..3])) + 1
            : Whole(parts["month"]);

        // Nobody writes the month first with points.
        var order = !parts["mark"].Success || parts["mark"].Value == "." ? DateOrder.Dmy : (DateOrder?)null;
        var (hour, half) = (Whole(clock["hour"]), clock["half"].Value);
        if (half.Length > 0 && hour > 12)
            return null;

        var time = new TimeSpan(
            half.Length == 0 ? hour : hour % 12 + (half == "p" ? 12 : 0), Whole(clock["minute"]), Whole(clock["second"]))
            + TimeSpan.FromSeconds(double.Parse($"0.{clock["fraction"].Value}0", CultureInfo.InvariantCulture));
        var offsetSeconds = (clock["sign"].Value == "-" ? -60 : 60) * (60 * Whole(clock["hours"]) + Whole(clock["minutes"]));
        return time > TimeSpan.FromDays(1) || Math.Abs(offsetSeconds) > 18 * 3600 ? null : new(
            year, Whole(parts["day"]), month, order, clock["hour"].Success ? time : null,
            clock["zone"].Length > 0 ? NodaTime.Offset.FromSeconds(offsetSeconds) : null);
    }

    /// <summary>Null if there is no such day.</summary>
    public LocalDate? DateIn(DateOrder order)
    {
        var (day, month) = (Order ?? order) == DateOrder.Dmy ? (First, Second) : (Second, First);
        return Year is >= 1970 and < 2200 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(Year, month)
            ? new(Year, month, day)
            : null;
    }

    private static int Whole(Group digits) => digits.Success ? int.Parse(digits.Value, CultureInfo.InvariantCulture) : 0;

    /// <summary>A spreadsheet's days, or Unix seconds or milliseconds. For our times the three lie far apart.</summary>
    private static WrittenTime? OfCount(double count)
    {
        static WrittenTime Of(DateTime at, Offset? offset) => new(at.Year, at.Day, at.Month, DateOrder.Dmy, at.TimeOfDay, offset);

        return count switch
        {
            > 36_000 and < 80_000 => Of(new DateTime(1899, 12, 30).AddSeconds(Math.Round(count * 86_400)), null),
            > 1e9 and < 5e9 => Of(DateTime.UnixEpoch.AddSeconds(count), NodaTime.Offset.Zero),
            > 1e12 and < 5e12 => Of(DateTime.UnixEpoch.AddMilliseconds(count), NodaTime.Offset.Zero),
            _ => null,
        };
    }

    [GeneratedRegex(@"^(?<year>20[0-9]{2})(?<month>[01][0-9])(?<day>[0-3][0-9])(?=[t ]|([0-9]{4}|[0-9]{6})?$)")]
    private static partial Regex Compact();

    [GeneratedRegex(@"^([a-z]+\.?,? )?(?<year>[0-9]{4})[-/.](?<month>[0-9]{1,2})[-/.](?<day>[0-9]{1,2})")]
    private static partial Regex YearFirst();

    [GeneratedRegex(@"^([a-z]+\.?,? )?(?<day>[0-9]{1,2})(?<mark>[-/.]) ?(?<month>[0-9]{1,2})\k<mark> ?(?<year>[0-9]{4}|[0-9]{2})(?![0-9])")]
    private static partial Regex YearLast();

    [GeneratedRegex(
        @"^([a-z]+\.?,? )?(?<day>[0-9]{1,2})( de |\. |[-/ ])(?<name>[a-z]{3,})\.?( de |,? |[-/])(?<year>[0-9]{4}|[0-9]{2})(?![0-9:])")]
    private static partial Regex DayThenName();

    [GeneratedRegex(@"^([a-z]+\.?,? )?(?<name>[a-z]{3,})\.? (?<day>[0-9]{1,2})(st|nd|rd|th)?,? (?<year>[0-9]{4})")]
    private static partial Regex NameThenDay();

    [GeneratedRegex(
        """
        ^(([t_]|,?\s+(at\s|-\s)?)?(?<hour>[0-9]{1,2})[:.h]?(?<minute>[0-5][0-9])([:.]?(?<second>[0-5][0-9])([.,](?<fraction>[0-9]{1,12}))?)?
        (\s*(?<half>[ap])\.?\s?m\.?|\s*hs?\.?)?
        \s*(?<zone>(z|utc|gmt)?((?<sign>[+-])(?<hours>[0-9]{1,2}):?(?<minutes>[0-5][0-9])?)?))?$
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Clock();
}
