using NodaTime;

namespace Trifase.Scheduling.Sites;

/// <summary>A checked site: a tree of circuits with outlets on them.</summary>
public sealed class SiteLayout
{
    public const string DefaultPolicy = "smart";

    internal SiteLayout()
    {
    }

    public required double Volts { get; init; }

    public required string Policy { get; init; }

    /// <summary>The first is the site as a whole, above all the document's circuits.</summary>
    public required IReadOnlyList<Circuit> Circuits { get; init; }

    public required IReadOnlyList<Outlet> Outlets { get; init; }

    public required SiteCalendar Calendar { get; init; }

    public required double PeakPrice { get; init; }

    public DateTimeZone Zone => Calendar.Zone;

    private HashSet<int> Metered =>
        field ??= [.. Circuits.Where(circuit => circuit.Building is not null).SelectMany(circuit => circuit.Path)];

    /// <exception cref="InvalidSiteException">The document is wrong.</exception>
    public static SiteLayout Of(SiteDocument document) => new SiteReader(document).Read();

    public Outlet? Find(string station, int evse) => Outlets.FirstOrDefault(outlet => outlet.Station == station && outlet.Evse == evse);

    /// <summary>The circuit has a limit, and some of the load on it is a building's.</summary>
    internal bool IsMetered(int circuit) => Circuits[circuit].Limits != Limits.None && Metered.Contains(circuit);

    public double KwPerAmp(Coupling coupling) => coupling.Phases * Volts / 1000;

    /// <summary>What its outlets and buildings could take together, as far as the circuits allow.</summary>
    public double MostKw()
    {
        var kw = Circuits.Select(circuit => 3 * (circuit.Building?.SafeAmps ?? 0) * Volts / 1000).ToArray();
        foreach (var outlet in Outlets)
            kw[outlet.Circuit.Index] += outlet.MaxAmps * KwPerAmp(outlet.Wiring.CouplingOf());
        foreach (var circuit in Circuits.Skip(1).Reverse())
        {
            kw[circuit.Parent!.Index] +=
                Math.Min(kw[circuit.Index], Math.Min(circuit.Limits.MaxKw, 3 * circuit.Limits.MaxAmps * Volts / 1000));
        }

        return kw[0];
    }
}

public sealed class Circuit
{
    internal Circuit(int index, string id, Circuit? parent, Limits limits, Building? building) =>
        (Index, Id, Parent, Limits, Building, Path) = (index, id, parent, limits, building, [index, .. parent?.Path ?? []]);

    public int Index { get; }

    /// <summary>Empty for the site as a whole.</summary>
    public string Id { get; }

    public Circuit? Parent { get; }

    public Limits Limits { get; }

    public Building? Building { get; }

    public double MaxExportKw { get; internal init; } = double.PositiveInfinity;

    /// <summary>The indexes of itself and of all above it.</summary>
    internal int[] Path { get; }
}

/// <summary>Infinity stands for no limit.</summary>
public readonly record struct Limits(double MaxAmps, double MaxKw, double MaxImbalanceKw)
{
    public static Limits None { get; } = Of(null, null);

    public static Limits Of(double? maxAmps, double? maxKw, double? maxImbalanceKw = null) =>
        new(maxAmps ?? double.PositiveInfinity, maxKw ?? double.PositiveInfinity, maxImbalanceKw ?? double.PositiveInfinity);

    public Limits And(Limits other) =>
        new(Math.Min(MaxAmps, other.MaxAmps), Math.Min(MaxKw, other.MaxKw), Math.Min(MaxImbalanceKw, other.MaxImbalanceKw));
}

/// <summary>One EVSE of a station, and where it hangs.</summary>
public sealed class Outlet
{
    internal Outlet()
    {
    }

    public required int Index { get; init; }

    public required string Station { get; init; }

    public required int Evse { get; init; }

    public required Circuit Circuit { get; init; }

    public required Wiring Wiring { get; init; }

    public required double MaxAmps { get; init; }

    public required double FallbackAmps { get; init; }

    public required int Priority { get; init; }

    public required double Efficiency { get; init; }

    public override string ToString() => $"{Station}/{Evse}";
}
