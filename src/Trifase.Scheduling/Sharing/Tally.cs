using System.Numerics;

namespace Trifase.Scheduling.Sharing;

/// <summary>
/// The load on each line of each circuit. No two of its phasors are more than 60 degrees apart, so a car that draws less than it is
/// counted at never raises a line's current.
/// </summary>
public sealed class Tally
{
    private readonly double kwPerAmp;
    private readonly Complex[] outlets;

    // A building's phase angle is unknown, so its current is added in full.
    private readonly double[] buildings;

    public Tally(SiteLayout site) =>
        (kwPerAmp, outlets, buildings) = (site.Volts / 1000, new Complex[3 * site.Circuits.Count], new double[3 * site.Circuits.Count]);

    private Tally(Tally other) => (kwPerAmp, outlets, buildings) = (other.kwPerAmp, [.. other.outlets], [.. other.buildings]);

    public Tally Copy() => new(this);

    public void Add(Circuit circuit, Coupling coupling, double amps)
    {
        foreach (var index in circuit.Path)
        {
            foreach (var (line, perAmp) in coupling.Terms)
                outlets[3 * index + line] += amps * perAmp;
        }
    }

    public void AddBuilding(Circuit circuit, LineValues amps)
    {
        foreach (var index in circuit.Path)
        {
            for (var line = 0; line < 3; line++)
                buildings[3 * index + line] += amps[line];
        }
    }

    public LineValues AmpsOf(int circuit) => LineValues.Of(line => outlets[3 * circuit + line].Magnitude + buildings[3 * circuit + line]);

    public LineValues LineKwOf(int circuit) => new(LineKw(circuit, 0), LineKw(circuit, 1), LineKw(circuit, 2));

    public double KwOf(int circuit) => LineKw(circuit, 0) + LineKw(circuit, 1) + LineKw(circuit, 2);

    /// <summary>Of amps and kW; imbalance is another matter.</summary>
    public bool IsWithin(int circuit, Limits limits) =>
        AmpsOf(circuit).Max <= limits.MaxAmps + Current.Tolerance && KwOf(circuit) <= limits.MaxKw + Current.Tolerance;

    internal (Complex Outlets, double Building) On(int circuit, int line) => (outlets[3 * circuit + line], buildings[3 * circuit + line]);

    /// <summary>The limit that so many more amps would pass, nearest to the outlet first.</summary>
    internal Bottleneck? Against(Circuit circuit, Coupling coupling, double moreAmps, Limits[] limits)
    {
        foreach (var index in circuit.Path)
        {
            foreach (var (line, perAmp) in coupling.Terms)
            {
                var (current, room) = (outlets[3 * index + line] + moreAmps * perAmp, limits[index].MaxAmps - buildings[3 * index + line]);
                room += Current.Tolerance;
                if (room < 0 || current.Real * current.Real + current.Imaginary * current.Imaginary > room * room)
                    return new(index, LimitKind.Amps, line);
            }

            if (KwOf(index) + moreAmps * coupling.Phases * kwPerAmp > limits[index].MaxKw + Current.Tolerance)
                return new(index, LimitKind.Kw, Line: 0);
        }

        return null;
    }

    private double LineKw(int circuit, int line) => (outlets[3 * circuit + line].Real + buildings[3 * circuit + line]) * kwPerAmp;
}

/// <summary>A limit that stands in a car's way.</summary>
public readonly record struct Bottleneck(int Circuit, LimitKind Kind, int Line);

public enum LimitKind
{
    Amps,
    Kw,
    Imbalance,
}
