using System.Numerics;

namespace Trifase.Scheduling.Sites;

/// <summary>How an outlet's pins are connected to the supply's three lines, which count from 0.</summary>
public sealed class Wiring
{
    private readonly Coupling[] byPins;

    private Wiring(string name, int[] lines, bool isLineToLine = false)
    {
        Name = name;
        PinCount = isLineToLine ? 1 : lines.Length;

        // A load between two lines draws a current that leads the one's voltage by 30 degrees and lags the other's.
        Coupling Of(int pins) => new(isLineToLine
            ? [(lines[0], Complex.FromPolarCoordinates(1, Math.PI / 6)), (lines[1], Complex.FromPolarCoordinates(1, -Math.PI / 6))]
            : [.. lines.Where((_, pin) => lines.Length == 1 || IsDc || pins == 0 || (pins >> pin & 1) == 1)
                .Select(line => (line, Complex.One))]);
        byPins = [.. Enumerable.Range(0, 8).Select(Of)];
    }

    public static IReadOnlyList<Wiring> All { get; } =
    [
        new("L1", [0]), new("L2", [1]), new("L3", [2]),
        new("L1-L2", [0, 1], isLineToLine: true), new("L2-L3", [1, 2], isLineToLine: true), new("L3-L1", [2, 0], isLineToLine: true),
        new("L1L2L3", [0, 1, 2]), new("L2L3L1", [1, 2, 0]), new("L3L1L2", [2, 0, 1]),
        new("L1L3L2", [0, 2, 1]), new("L2L1L3", [1, 0, 2]), new("L3L2L1", [2, 1, 0]),
        new("DC", [0, 1, 2]),
    ];

    public string Name { get; }

    public int PinCount { get; }

    /// <summary>Its amps are those on each line of its supply side.</summary>
    public bool IsDc => Name == "DC";

    public static Wiring? Find(string name)
    {
        // The current between two lines is the same whichever is named first.
        var (text, flipped) = (name.Trim().ToUpperInvariant(), string.Join('-', name.Trim().ToUpperInvariant().Split('-').Reverse()));
        return All.FirstOrDefault(wiring => wiring.Name == text || wiring.Name == flipped);
    }

    public Coupling CouplingOf(Pins pins = Pins.All) => byPins[(int)pins];

    public override string ToString() => Name;
}

/// <summary>A charger's own phases, whichever lines they are wired to.</summary>
[Flags]
public enum Pins
{
    None = 0,
    First = 1,
    Second = 2,
    Third = 4,
    All = 7,
}

/// <summary>What one ampere at an outlet puts on the lines: on each, a phasor against that line's own voltage.</summary>
public sealed class Coupling
{
    internal Coupling((int Line, Complex PerAmp)[] terms) => (Terms, Phases) = (terms, terms.Sum(term => term.PerAmp.Real));

    /// <summary>Its power over that of one line to neutral: 1, √3, 2 or 3.</summary>
    public double Phases { get; }

    public IEnumerable<int> Lines => Terms.Select(term => term.Line);

    internal (int Line, Complex PerAmp)[] Terms { get; }

    internal bool IsBalanced => Terms.Length == 3;
}
