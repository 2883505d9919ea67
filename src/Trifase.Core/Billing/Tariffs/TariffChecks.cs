namespace Trifase.Core.Billing;

/// <summary>Refuses a tariff that could not mean what its author thinks.</summary>
public static class TariffChecks
{
    private const decimal MostMoney = 100_000_000, MostPrice = 1_000_000;

    private static readonly string[] Types = ["AD_HOC_PAYMENT", "PROFILE_CHEAP", "PROFILE_FAST", "PROFILE_GREEN", "REGULAR"];

    public static Tariff Checked(this Tariff tariff)
    {
        Check.Range(tariff.Elements.Length, "The number of elements", 1, 200);
        foreach (var (index, element) in tariff.Elements.Index())
            CheckElement(element, $"elements[{index}]");
        if (tariff.Components().Any(part => part.PriceSeries is not null) && !tariff.Elements.Any(element =>
            element.Restrictions is null
                && element.PriceComponents.Any(part => part is { Type: TariffDimension.Energy, PriceSeries: null })))
        {
            throw ProblemException.Invalid("elements must end with a fixed price of energy, for the hours that price_series lacks.");
        }

        CheckBound(tariff.MinPrice, "min_price");
        CheckBound(tariff.MaxPrice, "max_price");
        Order(tariff.MinPrice?.ExclVat, tariff.MaxPrice?.ExclVat, "min_price", "max_price", mayBeEqual: true);
        Order(Moment(tariff.StartDateTime, "start_date_time"), Moment(tariff.EndDateTime, "end_date_time"), "start_date_time",
            "end_date_time");
        if (tariff.Type is not null && !Types.Contains(tariff.Type))
            throw ProblemException.Invalid($"{"type"} must be one of {string.Join(", ", Types)}.");
        Check.Range(tariff.AltText?.Length, "The number of texts", 0, 20);
        foreach (var text in tariff.AltText ?? [])
            _ = (Check.Language(text.Language), Check.RequiredText(text.Text, "tariff_alt_text", 512));
        return tariff with
        {
            Currency = Currencies.Checked(tariff.Currency),
            CountryCode = Check.Text(tariff.CountryCode, "country_code", 2),
            PartyId = Check.Text(tariff.PartyId, "party_id", 3),
            AltUrl = Check.WebAddress(tariff.AltUrl, "tariff_alt_url"),
        };
    }

    private static void CheckElement(TariffElement element, string path)
    {
        Check.Range(element.PriceComponents.Length, $"{path}.price_components", 1, 4);
        foreach (var (index, part) in element.PriceComponents.Index())
        {
            var field = $"{path}.price_components[{index}]";
            Check.Range<decimal>(part.Price, $"{field}.price", -MostPrice, MostPrice);
            Check.Range(part.Vat, $"{field}.vat", 0, 100);
            Check.Range(part.StepSize, $"{field}.step_size", 0, 1_000_000);
            if (element.PriceComponents.Take(index).Any(earlier => earlier.Type == part.Type))
                throw ProblemException.Invalid($"{field}.type is given twice in its element.");
            if (part is { PriceSeries: not null, Type: not TariffDimension.Energy })
                throw ProblemException.Invalid($"{field}.price_series is only for the type ENERGY.");
            if (element.Restrictions?.Reservation is not null && part.Type is not (TariffDimension.Flat or TariffDimension.Time))
                throw ProblemException.Invalid($"{field}.type must be FLAT or TIME for a reservation.");
        }

        if (element.Restrictions is { } limits)
            CheckRestrictions(limits, $"{path}.restrictions.");
    }

    private static void CheckRestrictions(TariffRestrictions limits, string path)
    {
        foreach (var (text, name) in new[] { (limits.StartTime, "start_time"), (limits.EndTime, "end_time") })
        {
            if (text is not null && OcpiText.Time(text) is null)
                throw ProblemException.Invalid($"{path + name} must be a time of day, such as 07:00.");
        }

        foreach (var (text, name) in new[] { (limits.StartDate, "start_date"), (limits.EndDate, "end_date") })
        {
            if (text is not null && OcpiText.Date(text) is null)
                throw ProblemException.Invalid($"{path + name} must be a date, such as 2026-01-31.");
        }

        if (limits.DayOfWeek?.Any(day => OcpiText.Day(day) is null) == true)
            throw ProblemException.Invalid($"{path}day_of_week takes the days from MONDAY to SUNDAY.");
        Order(OcpiText.Date(limits.StartDate), OcpiText.Date(limits.EndDate), $"{path}start_date", "end_date");
        (decimal? Least, decimal? Most, string Name)[] ranges =
        [
            (limits.MinKwh, limits.MaxKwh, "kwh"), (limits.MinCurrent, limits.MaxCurrent, "current"),
            (limits.MinPower, limits.MaxPower, "power"), (limits.MinDuration, limits.MaxDuration, "duration"),
        ];
        foreach (var (least, most, name) in ranges)
        {
            var (lower, upper) = ($"{path}min_{name}", $"{path}max_{name}");
            Order(Check.Range(least, lower, 0, int.MaxValue), Check.Range(most, upper, 0, int.MaxValue), lower, upper);
        }
    }

    private static void CheckBound(PriceBound? bound, string field) => Order(
        Check.Range(bound?.ExclVat, $"{field}.excl_vat", 0, MostMoney), Check.Range(bound?.InclVat, $"{field}.incl_vat", 0, MostMoney),
        $"{field}.excl_vat", "incl_vat", mayBeEqual: true);

    private static DateTimeOffset? Moment(string? text, string field) => text is null ? null
        : OcpiText.Moment(text) ?? throw ProblemException.Invalid($"{field} must be a time, such as 2026-01-31T12:00:00Z.");

    private static void Order<T>(T? lower, T? upper, string lowerField, string upperField, bool mayBeEqual = false)
        where T : struct, IComparable<T>
    {
        if (lower is { } first && upper is { } second && first.CompareTo(second) > (mayBeEqual ? 0 : -1))
            throw ProblemException.Invalid($"{lowerField} must lie below {upperField}.");
    }
}
