namespace Trifase.Scheduling.Replays;

/// <summary>One size of the supply, and the share of demand that it met.</summary>
public sealed record SweepPoint(double? MaxAmps, double? MaxKw, double Share);

/// <param name="Smallest">Null if no size is enough, because something else holds the cars back.</param>
/// <param name="Tried">By size.</param>
public sealed record SweepResult(IPolicy Policy, string Circuit, double Share, SweepPoint? Smallest, IReadOnlyList<SweepPoint> Tried);

/// <summary>Finds the smallest supply that meets a share of demand, to the ampere, or to the kW where a circuit limits only that.</summary>
public static class Sweep
{
    /// <param name="circuitId">Its limits on amps and kW change in proportion. Null for the topmost.</param>
    /// <param name="replay">Replays a site with the policy.</param>
    public static SweepResult Run(SiteDocument site, string? circuitId, IPolicy policy, double share, Func<SiteLayout, ReplayResult> replay)
    {
        var (circuit, layout) = (Choose(site, circuitId), SiteLayout.Of(site));
        var isInKw = circuit is { MaxAmps: null, MaxKw: not null };
        var tried = new SortedList<int, SweepPoint>();
        bool IsEnough(int size)
        {
            var resized = isInKw
                ? circuit with { MaxKw = size }
                : circuit with { MaxAmps = size, MaxKw = KwPerAmp(circuit) * size is { } kw ? Math.Round(kw, 1) : null };
            var other = site with { Circuits = [.. site.Circuits!.Select(one => one == circuit ? resized : one)] };
            tried[size] = new(resized.MaxAmps, resized.MaxKw, ShareMet(other, replay));
            return tried[size].Share >= share - 5e-5;
        }

        var ample = AmpleSize(layout, circuit);
        var (tooSmall, enough) = (0, Math.Clamp((int)((isInKw ? circuit.MaxKw : circuit.MaxAmps) ?? ample), 1, ample));
        while (!IsEnough(enough))
        {
            if (enough == ample)
                return new(policy, circuit.Id, share, null, [.. tried.Values]);
            (tooSmall, enough) = (enough, Math.Min(ample, 2 * enough));
        }

        while (enough - tooSmall > 1 && (tooSmall + enough) / 2 is var middle)
            (tooSmall, enough) = IsEnough(middle) ? (tooSmall, middle) : (middle, enough);
        return new(policy, circuit.Id, share, tried[enough], [.. tried.Values]);
    }

    /// <exception cref="InvalidSiteException">It is not clear which one is the supply.</exception>
    public static CircuitDocument Choose(SiteDocument site, string? id) =>
        Array.FindAll(site.Circuits ?? [], circuit => id is null ? circuit.Parent is null : circuit.Id == id) is [var only]
            ? only
            : throw new InvalidSiteException(
                $"Name one circuit to sweep, of: {string.Join(", ", site.Circuits?.Select(one => one.Id) ?? [])}.");

    private static double? KwPerAmp(CircuitDocument circuit) =>
        circuit is { MaxAmps: > 0, MaxKw: > 0 } ? circuit.MaxKw / circuit.MaxAmps : null;

    /// <summary>At this size the circuit carries all its outlets at once.</summary>
    private static int AmpleSize(SiteLayout site, CircuitDocument circuit)
    {
        var (all, index) = (new Tally(site), site.Circuits.First(one => one.Id == circuit.Id).Index);
        foreach (var outlet in site.Outlets)
            all.Add(outlet.Circuit, outlet.Wiring.CouplingOf(), outlet.MaxAmps);
        foreach (var metered in site.Circuits)
            all.AddBuilding(metered, LineValues.Same(metered.Building?.SafeAmps ?? 0));
        var size = circuit is { MaxAmps: null, MaxKw: not null } ? all.KwOf(index)
            : Math.Max(all.AmpsOf(index).Max, (all.KwOf(index) + 0.1) / KwPerAmp(circuit) ?? 0);
        return (int)Math.Clamp(Math.Ceiling(size), 1, 100_000);
    }

    private static double ShareMet(SiteDocument site, Func<SiteLayout, ReplayResult> replay)
    {
        try
        {
            return replay(SiteLayout.Of(site)).ShareOfDemand;
        }
        catch (InvalidSiteException)
        {
            // Too small even for what is always set aside.
            return 0;
        }
    }
}
