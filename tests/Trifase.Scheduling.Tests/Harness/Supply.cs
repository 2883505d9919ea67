using System.Numerics;

namespace Trifase.Scheduling.Tests.Harness;

/// <summary>A current at an outlet.</summary>
/// <param name="Pins">How many of a three-phase outlet's the car uses.</param>
public sealed record Load(Outlet Outlet, double Amps, int Pins = 3);

/// <summary>Works the lines' currents out from the wirings' names and Kirchhoff's law. It shares no arithmetic with the product.</summary>
public static class Supply
{
    /// <summary>Null if every circuit keeps its limits.</summary>
    public static string? Overload(
        SiteLayout site, IEnumerable<Load> loads, Func<Circuit, double>? buildingAmps = null, bool withImbalance = true)
    {
        foreach (var circuit in site.Circuits)
        {
            var building = site.Circuits.Where(other => IsUnder(other, circuit)).Sum(other => buildingAmps?.Invoke(other) ?? 0);
            var currents = Currents(loads.Where(load => IsUnder(load.Outlet.Circuit, circuit)));
            var kw = currents.Select((current, line) => ((current / Voltage(line)).Real + building) * site.Volts / 1000).ToList();
            var (amps, limits) = (currents.Max(current => current.Magnitude) + building, circuit.Limits);
            if (amps > limits.MaxAmps + 1e-3 || kw.Sum() > limits.MaxKw + 1e-3
                || (withImbalance && kw.Max() - kw.Min() > limits.MaxImbalanceKw + 1e-3))
            {
                var byLine = string.Join(" + ", kw.Select(one => $"{one:0.00}"));
                return $"'{circuit.Id}' carries {amps:0.00} A and {byLine} kW against {limits}";
            }
        }

        return null;
    }

    private static Complex Voltage(int line) => Complex.FromPolarCoordinates(1, -2 * Math.PI * line / 3);

    private static bool IsUnder(Circuit? circuit, Circuit above) =>
        circuit is not null && (circuit == above || IsUnder(circuit.Parent, above));

    private static Complex[] Currents(IEnumerable<Load> loads)
    {
        var currents = new Complex[3];
        foreach (var (outlet, amps, pins) in loads)
        {
            var pinCount = outlet.Wiring.Name.Contains('-') ? 2 : pins;
            int[] lines = outlet.Wiring.Name == "DC"
                ? [0, 1, 2]
                : [.. outlet.Wiring.Name.Where(char.IsDigit).Select(digit => digit - '1').Take(pinCount)];
            if (outlet.Wiring.Name.Contains('-'))
            {
                var current = amps * (Voltage(lines[0]) - Voltage(lines[1])) / Math.Sqrt(3);
                (currents[lines[0]], currents[lines[1]]) = (currents[lines[0]] + current, currents[lines[1]] - current);
                continue;
            }

            foreach (var line in lines)
                currents[line] += amps * Voltage(line);
        }

        return currents;
    }
}
