namespace Trifase.Scheduling.Sharing;

/// <summary>Decides who gets how many amps. It need not be safe: the <see cref="Guard"/> cuts whatever does not fit.</summary>
public interface IPolicy
{
    /// <summary>As a site document names it.</summary>
    string Name { get; }

    /// <summary>May be called for several sites at once.</summary>
    Proposal Propose(Situation situation, CancellationToken cancellation);
}

/// <param name="Amps">For each of the situation's cars.</param>
/// <param name="Plan">What it means to offer later, if it has thought of that.</param>
public sealed record Proposal(IReadOnlyList<double> Amps, IReadOnlyList<PlanStep>? Plan = null);

/// <param name="Amps">What each of the situation's cars is expected to draw, on average.</param>
public sealed record PlanStep(DateTimeOffset From, DateTimeOffset Until, IReadOnlyList<double> Amps);
