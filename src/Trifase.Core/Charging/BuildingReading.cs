using Trifase.Scheduling.Sharing;
using Trifase.Scheduling.Sites;

namespace Trifase.Core.Charging;

/// <summary>A building's own load, without the chargers, on L1, L2 and L3.</summary>
/// <param name="Kw">In place of amps. It is taken at the site's voltage and a power factor of 0.9.</param>
/// <param name="Circuit">May be left out where only one has a building.</param>
/// <param name="At">When it was measured, if not just now.</param>
[GenerateSerializer, Immutable]
public sealed record BuildingReading(double[]? Amps = null, double[]? Kw = null, string? Circuit = null, DateTimeOffset? At = null)
{
    private const double PowerFactor = 0.9;

    internal (Circuit Circuit, LineValues Amps) On(SiteLayout site)
    {
        if ((Amps ?? Kw) is not { Length: 3 } values || (Amps is not null && Kw is not null)
            || !values.All(value => Math.Abs(value) <= 1e6))
        {
            throw ProblemException.Invalid("Give amps or kw, as three numbers for L1, L2 and L3.");
        }

        var metered = site.Circuits.Where(circuit => circuit.Building is not null).ToList();
        return metered.FindAll(circuit => circuit.Id == (Circuit ?? circuit.Id)) is [var only]
            ? (only, LineValues.Of(line => Amps?[line] ?? values[line] * 1000 / site.Volts / PowerFactor))
            : throw ProblemException.Invalid(metered is []
                ? "No circuit of the site has a building. Give one a building with its safeAmps first."
                : $"circuit must be one of those with a building: {string.Join(", ", metered.Select(circuit => circuit.Id))}.");
    }
}
