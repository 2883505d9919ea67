namespace Trifase.Scheduling.Learning;

/// <param name="IsAtLeast">The true value is higher, by an unknown amount.</param>
internal readonly record struct Observation(double Value, double Weight, bool IsAtLeast = false);

internal static class Quantiles
{
    /// <summary>Kaplan and Meier's estimate: the weight of what is only a lower bound passes to the values above it.</summary>
    public static double[] Of(List<Observation> observations)
    {
        observations.Sort((one, other) => (one.Value, one.IsAtLeast).CompareTo((other.Value, other.IsAtLeast)));
        var quantiles = new double[Forecast.Size];
        var (atRisk, survival, filled) = (observations.Sum(observation => observation.Weight), 1.0, 0);
        foreach (var (value, weight, isAtLeast) in observations)
        {
            if (!isAtLeast)
                survival *= 1 - weight / Math.Max(weight, atRisk);
            atRisk -= weight;
            while (filled < quantiles.Length && (filled + 0.5) / quantiles.Length <= 1 - survival)
                quantiles[filled++] = value;
        }

        Array.Fill(quantiles, observations[^1].Value, filled, quantiles.Length - filled);
        return quantiles;
    }
}
