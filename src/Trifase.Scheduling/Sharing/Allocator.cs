namespace Trifase.Scheduling.Sharing;

/// <param name="Policy">The one that decided.</param>
/// <param name="Failure">Why that was not the site's own.</param>
public sealed record Decision(Allocation Allocation, IPolicy Policy, IReadOnlyList<PlanStep>? Plan, string? Failure = null);

/// <summary>Asks a policy and guards its answer, live and in a replay alike. If the policy fails or is late, <c>fair</c> decides.</summary>
/// <param name="deadline">Null waits however long it takes.</param>
public sealed class Allocator(IPolicy policy, TimeSpan? deadline = null)
{
    private Task thinking = Task.CompletedTask;

    public IPolicy Policy { get; } = policy;

    public Decision Decide(Situation situation)
    {
        try
        {
            return Guarded(Policy, situation, Ask(situation));
        }
        catch (Exception error)
        {
            var failure = error is OperationCanceledException ? "was too slow" : $"failed: {error.Message}";
            var proposal = Policies.Fair.Propose(situation, CancellationToken.None);
            return Guarded(Policies.Fair, situation, proposal) with { Failure = $"The policy {Policy.Name} {failure}" };
        }
    }

    private static Decision Guarded(IPolicy policy, Situation situation, Proposal proposal)
    {
        var plan = proposal.Plan?.All(step => step.Amps.Count == situation.Cars.Count && step.Amps.All(double.IsFinite)) == true
            ? proposal.Plan
            : null;
        if (policy != Policies.Uncontrolled)
            return new(Guard.Enforce(situation, proposal.Amps), policy, plan);

        var unguarded = new Allocation(situation);
        foreach (var (car, amps) in proposal.Amps.Index())
            unguarded.Set(car, amps);
        return new(unguarded, policy, plan);
    }

    private Proposal Ask(Situation situation)
    {
        if (deadline is not { } limit || situation.Cars is [])
            return situation.Cars is [] ? new([]) : Policy.Propose(situation, CancellationToken.None);

        // A policy that ignores its cancellation holds one thread, not one for each decision.
        if (!thinking.IsCompleted)
            throw new OperationCanceledException();

        using var late = new CancellationTokenSource(limit);
        var cancellation = late.Token;
        var answer = Task.Factory.StartNew(
            () => Policy.Propose(situation, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        thinking = answer;
        return answer.WaitAsync(cancellation).GetAwaiter().GetResult();
    }
}
