namespace Trifase.Scheduling.Tests.Harness;

public static class Examples
{
    /// <summary>Of a Monday, in UTC.</summary>
    public static readonly DateTimeOffset Midnight = new(2026, 3, 2, 0, 0, 0, TimeSpan.Zero);

    public static DateTimeOffset Hour(double hour) => Midnight.AddHours(hour);

    /// <summary>One circuit at 230 V, with the 32 A outlets CP1, CP2 and so on.</summary>
    public static SiteDocument SiteOf(double? maxAmps, params string[] wirings) => new()
    {
        Volts = 230,
        Circuits = [new("main", MaxAmps: maxAmps)],
        Outlets = [.. wirings.Select((wiring, index) => new OutletDocument($"CP{index + 1}", wiring, MaxAmps: 32))],
    };

    /// <summary>Ten outlets in rotation on 69 A and 47.6 kW.</summary>
    public static SiteDocument Faculty(double? maxImbalanceKw) =>
        SiteOf(null, [.. Enumerable.Range(0, 10).Select(place => $"L{place % 3 + 1}")]) with
        {
            Circuits = [new("main", MaxAmps: 69, MaxKw: 47.6, MaxImbalanceKw: maxImbalanceKw)],
        };

    public static SiteLayout Layout(this SiteDocument document) => SiteLayout.Of(document);

    /// <summary>A car at every outlet, each a minute after the one before.</summary>
    public static Situation Crowded(this SiteLayout site) =>
        new(site, Hour(9), [.. site.Outlets.Select(outlet => new Car(outlet.Station, outlet, Hour(8).AddMinutes(outlet.Index)))]);

    public static IReadOnlyList<double> Offers(this Situation situation, IPolicy policy) =>
        new Allocator(policy).Decide(situation).Allocation.Offers;

    /// <summary>A driver who tells the truth.</summary>
    public static PastSession Stay(this SiteLayout site, int outlet, double from, double until, double kwh) =>
        new($"{outlet}@{from}", site.Outlets[outlet], Hour(from), Hour(until), kwh) { Stated = new(Hour(until), kwh) };

    public static T Pick<T>(this Random random, params T[] values) => values[random.Next(values.Length)];

    /// <summary>A tree of circuits with every kind of limit and wiring.</summary>
    public static SiteDocument RandomSite(Random random, bool withImbalance = true)
    {
        List<CircuitDocument> circuits = [];
        for (var (index, count) = (0, random.Next(1, 5)); index < count; index++)
        {
            circuits.Add(new(
                $"c{index}", index == 0 ? null : $"c{random.Next(index)}", random.Pick<double?>(null, 25, 32, 40, 63, 100),
                random.Pick<double?>(null, null, 17, 30.5), withImbalance ? random.Pick<double?>(null, null, 4.6, 8) : null));
        }

        OutletDocument Outlet(int index)
        {
            var (wiring, circuit) = (random.Pick([.. Wiring.All]), random.Pick([.. circuits]).Id);
            return wiring.IsDc
                ? new($"CP{index}", "DC", Circuit: circuit, MaxKw: random.Pick(24.0, 50), Efficiency: 0.95)
                : new(
                    $"CP{index}", wiring.Name, Circuit: circuit, MaxAmps: random.Pick(16.0, 32),
                    FallbackAmps: index < 2 ? random.Pick(0.0, 6) : 0, Priority: random.Pick(0, 0, 0, 2));
        }

        return new()
        {
            Volts = random.Pick(127.0, 230),
            Circuits = [.. circuits],
            Outlets = [.. Enumerable.Range(0, random.Next(2, 12)).Select(Outlet)],
        };
    }
}
