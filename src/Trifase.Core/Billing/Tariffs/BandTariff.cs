using NodaTime;

namespace Trifase.Core.Billing;

/// <summary>The usual tariff of a utility, as a form can hold it: a valley, a peak, and a flat price for the rest.</summary>
/// <param name="Vat">In per cent, on everything.</param>
/// <param name="PeakOnWeekdays">Saturdays and Sundays have no peak.</param>
/// <param name="ValleyOnWeekends">Saturdays and Sundays are all valley.</param>
public sealed record BandTariff(
    string Currency, decimal Flat, decimal? Vat = null, Band[]? Valley = null, Band[]? Peak = null, bool PeakOnWeekdays = false,
    bool ValleyOnWeekends = false, decimal? StartFee = null, decimal? ChargingPerHour = null, decimal? ParkingPerHour = null)
{
    private const int Minute = 60;

    private static readonly string[] Weekdays = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY"], Weekend = ["SATURDAY", "SUNDAY"];

    /// <summary>Null if the tariff says anything that this form cannot.</summary>
    public static BandTariff? Of(Tariff tariff)
    {
        decimal? PriceOf(TariffDimension type) => Array.Find(tariff.Elements[^1].PriceComponents, part => part.Type == type)?.Price;
        var flat = PriceOf(TariffDimension.Energy) ?? 0;
        var limits = tariff.Elements.Select(element => element.Restrictions).OfType<TariffRestrictions>().ToList();
        var bands = tariff.Elements.Where(element => element.Restrictions is { StartTime: not null, EndTime: not null })
            .ToLookup(element => element.PriceComponents[0].Price < flat, element =>
                new Band(element.Restrictions!.StartTime!, element.Restrictions.EndTime!, element.PriceComponents[0].Price));
        var guess = new BandTariff(
            tariff.Currency, flat, tariff.Components().First().Vat, [.. bands[true]], [.. bands[false]],
            limits.Exists(one => one is { StartTime: not null, DayOfWeek: not null }), limits.Exists(one => one.StartTime is null),
            PriceOf(TariffDimension.Flat), PriceOf(TariffDimension.Time), PriceOf(TariffDimension.ParkingTime));
        return Documents.ToStored(guess.Elements()) == Documents.ToStored(tariff.Elements) ? guess : null;
    }

    /// <param name="present">What it says beside its prices stays.</param>
    public Tariff ToTariff(Tariff? present = null)
    {
        Band[] all = [.. Valley ?? [], .. Peak ?? []];
        if (Valley?.Any(band => band.Price >= Flat) == true || Peak?.Any(band => band.Price < Flat) == true)
            throw ProblemException.Invalid("flat must lie above the valley's price, and not above the peak's.");
        if (ValleyOnWeekends && Valley is null or [])
            throw ProblemException.Invalid("valleyOnWeekends needs hours of valley, whose price it takes.");
        if (Enumerable.Range(0, 24 * Minute).Any(minute => all.Count(band => band.Covers(LocalTime.FromMinutesSinceMidnight(minute))) > 1))
            throw ProblemException.Invalid("The hours of two bands overlap.");
        return (present ?? new() { Currency = Currency, Elements = [] }) with { Currency = Currency, Elements = Elements() };
    }

    private TariffElement[] Elements()
    {
        TariffElement During(Band band, TariffRestrictions limits) => new([new(TariffDimension.Energy, band.Price, Vat)], limits);
        (TariffDimension Type, decimal? Price, int Step)[] rest =
        [
            (TariffDimension.Energy, Flat, 1), (TariffDimension.Flat, StartFee, 1), (TariffDimension.Time, ChargingPerHour, Minute),
            (TariffDimension.ParkingTime, ParkingPerHour, Minute),
        ];
        return
        [
            .. (Valley ?? []).Take(ValleyOnWeekends ? 1 : 0).Select(band => During(band, new() { DayOfWeek = Weekend })),
            .. (Valley ?? []).Select(band => During(band, new() { StartTime = band.From, EndTime = band.Until })),
            .. (Peak ?? []).Select(band =>
                During(band, new() { StartTime = band.From, EndTime = band.Until, DayOfWeek = PeakOnWeekdays ? Weekdays : null })),
            new([.. rest.Where(part => part.Price is not null)
                .Select(part => new PriceComponent(part.Type, part.Price!.Value, Vat, part.Step))]),
        ];
    }
}

/// <param name="From">Local time, as 07:00.</param>
/// <param name="Price">Of a kWh, without VAT.</param>
public sealed record Band(string From, string Until, decimal Price)
{
    internal bool Covers(LocalTime time) => Condition.IsBetween(time, OcpiText.Time(From) ?? default, OcpiText.Time(Until) ?? default);
}
