using NodaTime;

namespace Trifase.Core.Billing;

/// <summary>Prices one session by the rules of OCPI 2.2.1. It has no clock and no storage.</summary>
public sealed class Pricer
{
    private readonly (Condition Condition, PriceComponent[] Parts)[] elements;
    private readonly ILookup<string, TimedPrice> series;
    private readonly bool isExpired;
    private readonly OrderedDictionary<Rate, decimal> quantities = [];
    private readonly Dictionary<CostKind, (Rate Rate, int Step)> latest = [];
    private readonly List<Usage> periods = [];
    private (Rate? Energy, Rate? Time) lastRates;
    private CostKind? lastTimeKind;

    private Pricer(Tariff tariff, bool isExpired, ILookup<string, TimedPrice> series)
    {
        elements = [.. tariff.Elements.Select(element => (new Condition(element.Restrictions ?? new()), element.PriceComponents))];
        (this.isExpired, this.series) = (isExpired, series);
    }

    /// <param name="usage">In order. Reservation time alone is a reservation that has expired.</param>
    /// <param name="series">The fed-in prices, by the id of their series.</param>
    public static Bill Price(Tariff tariff, DateTimeZone zone, IReadOnlyList<Usage> usage, ILookup<string, TimedPrice>? series = null)
    {
        series ??= Array.Empty<TimedPrice>().ToLookup(_ => "");
        var pricer = new Pricer(tariff, usage.All(period => period.Kind == UsageKind.Reservation), series);
        var slicer = new Slicer([.. pricer.elements.Select(element => element.Condition)], zone, series.SelectMany(prices => prices));
        foreach (var (progress, until, kwh) in slicer.Slice(usage))
            pricer.Take(progress, until, kwh);

        // Of charging and parking, only the one that was priced last is rounded.
        foreach (var kind in new[] { CostKind.Energy, CostKind.ReservationTime, pricer.lastTimeKind }.OfType<CostKind>())
            pricer.RoundUp(kind);
        var lines = pricer.quantities.Select(pair => pair.Key.Times(pair.Value)).ToList();
        return new(
            tariff.Currency, Rounded([.. lines, .. Bounds.Adjust(tariff, lines, hasMinimum: !pricer.isExpired)]), [.. pricer.periods]);
    }

    private static CostLine[] Rounded(List<CostLine> lines)
    {
        var net = Currencies.Apportion(lines.Select(line => line.ExclVat), Currencies.FineDecimals);
        var gross = Currencies.Apportion(lines.Select(line => line.InclVat), Currencies.FineDecimals);
        return
        [
            .. lines.Select((line, index) => line with
            {
                Quantity = Currencies.Round(line.Quantity, Currencies.FineDecimals),
                UnitPrice = Currencies.Round(line.UnitPrice, 6),
                ExclVat = net[index],
                InclVat = gross[index],
            }),
        ];
    }

    private void Take(Progress now, DateTimeOffset until, decimal kwh)
    {
        var (usage, seconds) = (now.Usage, (until - now.At).Ticks / (decimal)TimeSpan.TicksPerSecond);
        var expiry = isExpired ? ReservationRestriction.ReservationExpires : ReservationRestriction.Reservation;
        if (usage.Kind == UsageKind.Reservation)
        {
            AddOnce(CostKind.ReservationFlat, now, ReservationRestriction.Reservation);
            if (isExpired)
                AddOnce(CostKind.ReservationExpired, now, expiry);
        }
        else
        {
            AddOnce(CostKind.Flat, now, scope: null);
        }

        var energy = Add(CostKind.Energy, kwh * 1000, Find(TariffDimension.Energy, now, scope: null));
        var time = usage.Kind switch
        {
            UsageKind.Charging => Add(CostKind.Time, seconds, Find(TariffDimension.Time, now, scope: null)),
            UsageKind.Parking => Add(CostKind.Parking, seconds, Find(TariffDimension.ParkingTime, now, scope: null)),
            UsageKind.Reservation => Add(CostKind.ReservationTime, seconds,
                Find(TariffDimension.Time, now, expiry) ?? Find(TariffDimension.Time, now, ReservationRestriction.Reservation)),
            _ => null,
        };
        lastTimeKind = time?.Kind is CostKind.Time or CostKind.Parking ? time.Kind : lastTimeKind;
        Note(new(now.At, until, usage.Kind, kwh, usage.Kw.Least, usage.Kw.Most, usage.Amps.Least, usage.Amps.Most), (energy, time));
    }

    private PriceComponent? Find(TariffDimension dimension, Progress now, ReservationRestriction? scope)
    {
        foreach (var (condition, parts) in elements)
        {
            if (condition.Limits.Reservation != scope || Array.Find(parts, one => one.Type == dimension) is not { } part
                || !condition.Holds(now))
                continue;
            if (part.PriceSeries is null)
                return part;
            if (series[part.PriceSeries].FirstOrDefault(price => price.From <= now.At && now.At < price.Until) is { } fed)
                return part with { Price = part.Price + fed.PerKwh };
        }

        return null;
    }

    private void AddOnce(CostKind kind, Progress now, ReservationRestriction? scope)
    {
        if (!latest.ContainsKey(kind))
            Add(kind, 1, Find(TariffDimension.Flat, now, scope));
    }

    /// <param name="quantity">In the unit of a step.</param>
    private Rate? Add(CostKind kind, decimal quantity, PriceComponent? part)
    {
        if (part is null)
            return null;
        var rate = new Rate(kind, part.Price, part.Vat);
        if (quantity > 0)
            (quantities[rate], latest[kind]) = (quantities.GetValueOrDefault(rate) + quantity, (rate, part.StepSize));
        return rate;
    }

    /// <summary>What the last step adds is billed at the last price.</summary>
    private void RoundUp(CostKind kind)
    {
        if (latest.GetValueOrDefault(kind) is not ({ } rate, > 0 and var step))
            return;
        var total = quantities.Where(pair => pair.Key.Kind == kind).Sum(pair => pair.Value);
        quantities[rate] += Math.Ceiling(Math.Round(total, 4) / step) * step - total;
    }

    private void Note(Usage slice, (Rate? Energy, Rate? Time) rates)
    {
        if (periods is [.., var last] && last.Kind == slice.Kind && last.Until == slice.From && rates == lastRates)
        {
            periods[^1] = new(
                last.From, slice.Until, last.Kind, last.Kwh + slice.Kwh, Math.Min(last.Kw.Least, slice.Kw.Least),
                Math.Max(last.Kw.Most, slice.Kw.Most), Math.Min(last.Amps.Least, slice.Amps.Least),
                Math.Max(last.Amps.Most, slice.Amps.Most));
        }
        else
        {
            periods.Add(slice);
        }

        lastRates = rates;
    }

    private sealed record Rate(CostKind Kind, decimal Price, decimal? Vat)
    {
        public CostLine Times(decimal quantity)
        {
            var perUnit =
                Kind switch { CostKind.Energy => 1000, CostKind.Time or CostKind.Parking or CostKind.ReservationTime => 3600, _ => 1 };
            return new(
                Kind, quantity / perUnit, Price, Vat, quantity * Price / perUnit, quantity * Price * (100 + (Vat ?? 0)) / (100 * perUnit));
        }
    }
}
