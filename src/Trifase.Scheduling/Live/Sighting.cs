namespace Trifase.Scheduling.Live;

/// <summary>An outlet as the server last heard of it.</summary>
public sealed record Sighting(bool IsOnline, DateTimeOffset? BootedAt = null, LiveSession? Session = null, Draw? Draw = null)
{
    /// <summary>There is no such station.</summary>
    public bool IsMissing { get; init; }
}

/// <param name="IsResting">The charger says that it is the car that takes nothing.</param>
public sealed record LiveSession(string Id, DateTimeOffset StartedAt, string? Token = null, double DeliveredKwh = 0, bool IsResting = false)
{
    public Wishes Wishes { get; init; } = new();

    /// <summary>How far the charger's clock is behind ours. A grant that ends by itself is written for that.</summary>
    public TimeSpan ClockLag { get; init; }

    /// <summary>When the vehicle last stated its needs. It then waits for a profile, changed or not.</summary>
    public DateTimeOffset? AskedAt { get; init; }

    /// <summary>In per cent.</summary>
    public double? StateOfCharge { get; init; }

    /// <summary>When that was read, by our clock.</summary>
    public DateTimeOffset? StateOfChargeAt { get; init; }

    /// <summary>Its charger can be told to.</summary>
    public bool CanDischarge { get; init; }
}

/// <summary>What the driver and the operator have said about one session.</summary>
public sealed record Wishes(
    DateTimeOffset? Departure = null, double? EnergyKwh = null, int? Priority = null, bool IsPaused = false, double? MaxAmps = null,
    double? MaxKw = null)
{
    /// <summary>In order of time. Each holds until the next.</summary>
    public IReadOnlyList<(DateTimeOffset From, double? MaxKw)> Schedule { get; init; } = [];

    /// <summary>What it is to feed back, whatever the grid asks for.</summary>
    public double? DischargeKw { get; init; }

    /// <summary>The state of charge down to which it may feed back. Without one the grid's signal leaves it alone.</summary>
    public double? DischargeDownTo { get; init; }

    public Needs Needs => new(Departure, EnergyKwh);

    public double? ScheduledKw(DateTimeOffset at) => Schedule.LastOrDefault(step => step.From <= at).MaxKw;

    public bool IsPausedAt(DateTimeOffset at) => IsPaused || ScheduledKw(at) == 0;
}

/// <summary>What a reading shows of the current, in whichever terms the charger gave it.</summary>
/// <param name="At">When we got it.</param>
public sealed record Draw(DateTimeOffset At)
{
    /// <summary>Where it is an average, from when.</summary>
    public DateTimeOffset Since { get; init; } = At;

    /// <summary>By the charger's own names for its phases.</summary>
    public (double? First, double? Second, double? Third) PinAmps { get; init; }

    /// <summary>Without a phase. On three phases, some chargers mean each and others the sum.</summary>
    public double? Amps { get; init; }

    public double? Kw { get; init; }

    /// <summary>How far <see cref="Kw"/> may be off.</summary>
    public double KwError { get; init; }
}
