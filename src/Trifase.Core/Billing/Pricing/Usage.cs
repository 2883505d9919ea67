using System.Text.Json.Serialization;

namespace Trifase.Core.Billing;

public enum UsageKind
{
    Charging,

    /// <summary>The vehicle asks for no power.</summary>
    Parking,

    /// <summary>The vehicle is kept from charging, which costs no time.</summary>
    Waiting,
    Reservation,
}

/// <summary>A stretch of a session, over which its energy is spread evenly. The names of its properties are a stored format.</summary>
/// <param name="MinKw">Null where only the average is known, and so for the next three.</param>
/// <param name="MinAmps">The sum of the phases.</param>
public sealed record Usage(
    DateTimeOffset From, DateTimeOffset Until, UsageKind Kind, decimal Kwh = 0, decimal? MinKw = null, decimal? MaxKw = null,
    decimal? MinAmps = null, decimal? MaxAmps = null)
{
    /// <summary>For a current that no reading tells.</summary>
    private const decimal Volts = 230;

    internal decimal Seconds => (Until - From).Ticks / (decimal)TimeSpan.TicksPerSecond;

    internal (decimal Least, decimal Most) Kw => (MinKw ?? MaxKw ?? AverageKw, MaxKw ?? MinKw ?? AverageKw);

    internal (decimal Least, decimal Most) Amps =>
        (MinAmps ?? MaxAmps ?? Kw.Least * 1000 / Volts, MaxAmps ?? MinAmps ?? Kw.Most * 1000 / Volts);

    private decimal AverageKw => Seconds > 0 ? Math.Round(Kwh * 3600 / Seconds, 6) : 0;
}

public enum CostKind
{
    Energy,
    Time,
    Parking,
    Flat,
    ReservationTime,
    ReservationFlat,
    ReservationExpired,

    /// <summary>What the tariff's minimum adds.</summary>
    Minimum,

    /// <summary>What its maximum takes off.</summary>
    Maximum,
}

/// <summary>All of one kind at one price. The names of its properties are a stored format.</summary>
/// <param name="Quantity">In kWh, hours or times, as it is billed: with what a step adds.</param>
/// <param name="Vat">In per cent; null where none applies.</param>
public sealed record CostLine(CostKind Kind, decimal Quantity, decimal UnitPrice, decimal? Vat, decimal ExclVat, decimal InclVat)
{
    /// <summary>Null for what is billed once.</summary>
    [JsonIgnore]
    public string? Unit => Kind switch
    {
        CostKind.Energy => "kWh",
        CostKind.Time or CostKind.Parking or CostKind.ReservationTime => "h",
        _ => null,
    };
}

/// <summary>A price to four decimals. Its lines add up to it exactly.</summary>
/// <param name="Periods">A new one begins wherever the kind or a price changes.</param>
public sealed record Bill(string Currency, CostLine[] Lines, Usage[] Periods)
{
    public Cost Total =>
        new(Currency, Currencies.Trimmed(Lines.Sum(line => line.ExclVat)), Currencies.Trimmed(Lines.Sum(line => line.InclVat)));
}

/// <summary>A fed-in price of a kWh, which holds for a while.</summary>
public sealed record TimedPrice(DateTimeOffset From, DateTimeOffset Until, decimal PerKwh);
