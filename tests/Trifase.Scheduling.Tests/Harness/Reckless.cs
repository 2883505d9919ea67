namespace Trifase.Scheduling.Tests.Harness;

/// <summary>A policy that returns anything at all, or fails.</summary>
public sealed class Reckless(int seed) : IPolicy
{
    private readonly Random random = new(seed);

    public string Name => "reckless";

    public Proposal Propose(Situation situation, CancellationToken cancellation) => random.Next(10) == 0
        ? throw new InvalidOperationException("out of ideas")
        : new([.. situation.Cars.Skip(random.Next(10) / 9)
            .Select(_ => random.Pick(-1, 0, 3, 6, 17.777, 32, 500, double.NaN, double.PositiveInfinity))]);
}
