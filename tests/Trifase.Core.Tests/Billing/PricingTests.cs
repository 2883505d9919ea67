using System.Globalization;
using CsCheck;
using NodaTime;
using Trifase.Core.Billing;

namespace Trifase.Core.Tests.Billing;

[Trait("Databases", "One")]
public class PricingTests
{
    private static readonly DateTimeZone Madrid = DateTimeZoneProviders.Tzdb["Europe/Madrid"];
    private static readonly DateTimeOffset Friday = At("2026-03-27T12:00:00+01:00");

    private static readonly Gen<TariffRestrictions?> Limits = Seeded.OneOf<TariffRestrictions?>(
        null, new() { StartTime = "22:00", EndTime = "02:30" }, new() { DayOfWeek = ["SUNDAY"] }, new() { MaxKwh = 7.5m },
        new() { MinDuration = 5000 }, new() { MinPower = 5 }, new() { EndDate = "2026-03-29" });

    private static readonly Gen<Tariff> Tariffs = Gen.Select(
            Gen.Enum<TariffDimension>(), Gen.Int[0, 99_999], Seeded.OneOf<decimal?>(null, 5.2m, 22), Seeded.OneOf(0, 1, 900), Limits,
            (type, price, vat, step, limits) => new TariffElement([new(type, price / 7000m, vat, step)], limits))
        .Array[1, 8].Select(elements => Of(elements));

    private static readonly Gen<Usage[]> Sessions = Gen.Select(Gen.Int[1, 40_000], Gen.Int[0, 2], Gen.Int[0, 30_000])
        .Array[1, 6].Select(steps =>
    {
        var at = Friday;
        return steps.Select(step => new Usage(at, at = at.AddSeconds(step.Item1), (UsageKind)step.Item2, step.Item3 / 1000m)).ToArray();
    });

    [Fact]
    public void Lines_add_up_to_the_total_in_any_precision_and_periods_to_the_session()
    {
        foreach (var (tariff, usage) in Gen.Select(Tariffs, Sessions).Cases(1500))
        {
            var bill = Pricer.Price(tariff, Madrid, usage);

            Assert.Equal(bill.Total.Rounded().ExclVat, Currencies.Apportion(bill.Lines.Select(line => line.ExclVat), 2).Sum());
            Assert.All(bill.Lines, line => Assert.InRange(line.ExclVat - line.Quantity * line.UnitPrice, -0.001m, 0.001m));
            Assert.All(bill.Lines, line => Assert.InRange(line.InclVat - line.ExclVat * (1 + (line.Vat ?? 0) / 100), -0.0003m, 0.0003m));
            Assert.Equal(usage.Sum(period => period.Kwh), bill.Periods.Sum(period => period.Kwh));
            Assert.Equal([usage[0].From, .. bill.Periods.Select(period => period.Until)],
                [.. bill.Periods.Select(period => period.From), usage[^1].Until]);
        }
    }

    [Fact]
    public void A_price_does_not_depend_on_how_often_the_meter_was_read()
    {
        foreach (var (tariff, usage) in Gen.Select(Tariffs, Sessions).Cases(500, seed: 2))
        {
            var halves = from period in usage
                         let middle = period.From + (period.Until - period.From) / 2
                         from half in new[] { period with { Until = middle }, period with { From = middle } }
                         select half with { Kwh = period.Kwh / 2 };

            Assert.InRange(Pricer.Price(tariff, Madrid, usage).Total.InclVat - Pricer.Price(tariff, Madrid, [.. halves]).Total.InclVat,
                -0.001m, 0.001m);
        }
    }

    [Theory]
    [InlineData("2026-03-29T00:00:00+01:00", 1)] // 02:00 becomes 03:00, so only the half hours on both sides are left
    [InlineData("2026-10-25T00:00:00+02:00", 3)] // 03:00 becomes 02:00
    [InlineData("2026-06-01T00:00:00+02:00", 2)]
    public void A_band_follows_the_wall_clock_through_its_changes(string from, int hours)
    {
        var tariff = Of(new TariffElement([new(TariffDimension.Time, 1)], new() { StartTime = "01:30", EndTime = "03:30" }));

        Assert.Equal(hours, Pricer.Price(tariff, Madrid, [new(At(from), At(from).AddHours(8), UsageKind.Charging)]).Total.ExclVat);
    }

    [Fact]
    public void A_threshold_of_energy_is_met_within_a_period_and_the_last_step_is_billed_at_the_last_price()
    {
        var tariff = Of(new([new(TariffDimension.Energy, 1)], new() { MaxKwh = 10 }), new([new(TariffDimension.Energy, 2, StepSize: 500)]));

        var bill = Pricer.Price(tariff, Madrid, [new(Friday, Friday.AddHours(3), UsageKind.Charging, 12.1m)]);

        Assert.Equal([(10, 10), (2.5m, 5)], bill.Lines.Select(line => (line.Quantity, line.ExclVat)));
    }

    [Theory]
    [InlineData(1, 5, 6.1)]
    [InlineData(50, 20, 24.4)]
    public void A_bound_without_an_amount_with_vat_bears_that_of_the_rest(int kwh, decimal exclVat, decimal inclVat)
    {
        var tariff = Of(new TariffElement([new(TariffDimension.Energy, 1, 22)])) with { MinPrice = new(5), MaxPrice = new(20) };

        Assert.Equal(
            new("EUR", exclVat, inclVat), Pricer.Price(tariff, Madrid, [new(Friday, Friday.AddHours(1), UsageKind.Charging, kwh)]).Total);
    }

    [Fact]
    public void The_form_of_three_bands_gives_back_what_it_was_given_and_refuses_what_it_cannot_hold()
    {
        var bands = new BandTariff("UYU", 6, 22, [new("23:00", "07:00", 3)], [new("18:00", "22:00", 14)], true, true, ParkingPerHour: 60);
        var tariff = bands.ToTariff().Checked();

        Assert.Equivalent(bands, BandTariff.Of(tariff));
        Assert.Null(BandTariff.Of(tariff with { Elements = [new([new(TariffDimension.Energy, 1)], new() { MaxKwh = 5 })] }));
        Assert.Throws<ProblemException>(() => (bands with { Peak = [new("06:00", "09:00", 14)] }).ToTariff());
        // Six flat hours, four of peak, one flat, and the valley from 23:00 into Saturday noon.
        Assert.Equal(6 * 6 + 4 * 14 + 6 + 13 * 3,
            Pricer.Price(tariff, Madrid, [new(Friday, Friday.AddDays(1), UsageKind.Charging, 24)]).Total.ExclVat);
    }

    private static DateTimeOffset At(string time) => DateTimeOffset.Parse(time, CultureInfo.InvariantCulture);

    private static Tariff Of(params TariffElement[] elements) => new() { Currency = "EUR", Elements = elements };
}
