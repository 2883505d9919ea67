namespace Trifase.ChargePoint.Hardware;

/// <summary>What a device is and can do.</summary>
public sealed record Nameplate
{
    public required string Vendor { get; init; }

    public required string Model { get; init; }

    public required string Serial { get; init; }

    public required string Firmware { get; init; }

    /// <summary>The first is EVSE 1.</summary>
    public required IReadOnlyList<EvseRating> Evses { get; init; }

    /// <summary>What its meters give, by the names of <see cref="Measurands"/>.</summary>
    public required IReadOnlyList<string> Measurands { get; init; }

    /// <summary>The most for all EVSEs together, where that is less than their sum. The hardware keeps to it by itself.</summary>
    public decimal? MaxWatts { get; init; }

    /// <summary>Factory values that differ from the usual ones, by their 1.6 keys.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; init; } = new Dictionary<string, string>();
}

/// <param name="Volts">Of the supply, for each phase.</param>
/// <param name="CanSwitchPhases">It can charge on one of its three phases.</param>
public sealed record EvseRating(Coupler Coupler, decimal MaxWatts, int Phases = 3, decimal Volts = 230, bool CanSwitchPhases = false)
{
    public bool IsDc => Coupler is Coupler.Ccs2 or Coupler.Pantograph;

    /// <summary>Only a socket holds a cable that is the driver's.</summary>
    public bool HasLock => Coupler == Coupler.Type2Socket;

    /// <summary>The control pilot cannot signal less than 6 A.</summary>
    public decimal MinAmps => IsDc ? 0 : 6;

    public Limit Full => new(MaxWatts / (Volts * Phases), MaxWatts, Phases);
}

public enum Coupler
{
    Type2Socket,
    Type2Cable,
    Ccs2,
    Pantograph,
}
