namespace Trifase.Scheduling.Sharing;

/// <summary>All that a policy may know when it decides.</summary>
public sealed record Situation(SiteLayout Site, DateTimeOffset Now, IReadOnlyList<Car> Cars)
{
    /// <summary>The longest time for which a decision stands, and a step of a replay.</summary>
    public static readonly TimeSpan Step = TimeSpan.FromMinutes(5);

    /// <summary>How far ahead plans look.</summary>
    public static readonly TimeSpan Horizon = TimeSpan.FromHours(48);

    public IReadOnlyList<FixedLoad> Fixed { get; init; } = [];

    /// <summary>For each outlet, what a new session would begin with. Null where that is the fallback everywhere.</summary>
    public IReadOnlyList<double>? Reserves { get; init; }

    /// <summary>The fresh readings. Any other building counts at its safe value.</summary>
    public IReadOnlyDictionary<Circuit, LineValues> Buildings { get; init; } = new Dictionary<Circuit, LineValues>();

    /// <summary>The site's profiles and the grid's limits, within the horizon.</summary>
    public IReadOnlyList<Window> Windows { get; init; } = [];

    /// <summary>They go before the site's own prices, and after those of <see cref="Windows"/>.</summary>
    public IReadOnlyList<Window> FedPrices { get; init; } = [];

    /// <summary>A limit that begins within this time counts already.</summary>
    public TimeSpan Lead { get; init; } = Step;

    public Habits? Habits { get; init; }

    public double MonthPeakKw { get; init; }

    public IEnumerable<Window> WindowsInForce => Windows.Where(window => window.Overlaps(Now, Now + Lead));

    public static DateTimeOffset StepAtOrBefore(DateTimeOffset at) => new(at.UtcTicks - at.UtcTicks % Step.Ticks, TimeSpan.Zero);

    public double ReserveOf(Outlet outlet) => Reserves?[outlet.Index] ?? outlet.FallbackAmps;

    public LineValues BuildingOf(Circuit circuit) =>
        Buildings.TryGetValue(circuit, out var amps) ? amps : LineValues.Same(circuit.Building?.SafeAmps ?? 0);

    /// <summary>The least of each circuit's limits under these windows.</summary>
    public Limits[] LimitsUnder(IEnumerable<Window> windows)
    {
        var limits = Site.Circuits.Select(circuit => circuit.Limits).ToArray();
        foreach (var window in windows.Where(window => window.Outlets is null))
            limits[window.Circuit?.Index ?? 0] = limits[window.Circuit?.Index ?? 0].And(window.Limits);
        return limits;
    }

    /// <summary>The greatest offer to the car under these windows.</summary>
    public double CeilingOf(Car car, IEnumerable<Window> windows)
    {
        var amps = Math.Min(car.MaxAmps, car.Outlet.MaxAmps);
        foreach (var window in windows.Where(window => window.Outlets?.Contains(car.Outlet) == true))
            amps = Math.Min(amps, Math.Min(window.Limits.MaxAmps, window.Limits.MaxKw / Site.KwPerAmp(car.Coupling)));
        return Current.Offer(amps);
    }

    public double PriceAt(DateTimeOffset at) =>
        Windows.Where(window => window.From <= at && at < window.Until).Min(window => window.PerKwh)
        ?? FedPrices.FirstOrDefault(window => window.From <= at && at < window.Until)?.PerKwh
        // An hour that the market has not priced yet is not free.
        ?? (Site.Calendar.HasPrices ? null : FedPrices.Average(window => window.PerKwh)) ?? Site.Calendar.PriceAt(at);

    /// <summary>What reaches the battery in an hour at one ampere.</summary>
    public double KwhPerAmpHour(Car car) => Site.KwPerAmp(car.Coupling) * car.Outlet.Efficiency;
}
