namespace Trifase.Scheduling.Sharing;

/// <summary>A vehicle at an outlet, as far as it is known.</summary>
public sealed record Car(string Id, Outlet Outlet, DateTimeOffset ArrivedAt)
{
    public const int TopPriority = 9;

    /// <summary>Those that it has been seen to draw on; all until then.</summary>
    public Pins Pins { get; init; } = Pins.All;

    /// <summary>The most that it may be offered.</summary>
    public double MaxAmps { get; init; } = Outlet.MaxAmps;

    /// <summary>What it draws at most, whatever it is offered. Only the balance of the lines relies on this.</summary>
    public double DrawsAtMost { get; init; } = double.PositiveInfinity;

    public int Priority { get; init; } = Outlet.Priority;

    public double DeliveredKwh { get; init; }

    public Forecast Forecast { get; init; } = Forecast.Uninformed;

    /// <summary>Its present offer.</summary>
    public double Amps { get; init; }

    /// <summary>When it last began to charge or to wait.</summary>
    public DateTimeOffset Since { get; init; } = ArrivedAt;

    public Coupling Coupling => Outlet.Wiring.CouplingOf(Pins);
}

/// <summary>An outlet's load that no policy can change.</summary>
public sealed record FixedLoad(Car Car, double Amps);
