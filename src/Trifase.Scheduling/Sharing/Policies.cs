using Trifase.Scheduling.Planning;

namespace Trifase.Scheduling.Sharing;

public static class Policies
{
    /// <summary>No limits at all. It is the one policy that the guard leaves alone, for comparison in a replay.</summary>
    public static IPolicy Uncontrolled { get; } = new UncontrolledPolicy();

    /// <summary>In order of arrival, each car gets its outlet's full current if that fits, and otherwise waits.</summary>
    public static IPolicy Queue { get; } = new QueuePolicy();

    /// <summary>Max-min fair shares, taking turns where not all fit at 6 A.</summary>
    public static IPolicy Fair { get; } = new FairPolicy();

    /// <summary>Plans ahead for departures, energy wanted and prices.</summary>
    public static IPolicy Smart { get; } = new SmartPolicy();

    public static IReadOnlyList<IPolicy> BuiltIn { get; } = [Uncontrolled, Queue, Fair, Smart];

    /// <exception cref="InvalidSiteException">None has that name.</exception>
    public static IPolicy Named(this IEnumerable<IPolicy> policies, string name) => policies.FirstOrDefault(policy => policy.Name == name)
        ?? throw new InvalidSiteException($"policy must be one of {string.Join(", ", policies.Select(one => one.Name))}, not '{name}'.");

    private sealed class UncontrolledPolicy : IPolicy
    {
        public string Name => "uncontrolled";

        public Proposal Propose(Situation situation, CancellationToken cancellation) =>
            new([.. situation.Cars.Select(car => car.Outlet.MaxAmps)]);
    }

    private sealed class QueuePolicy : IPolicy
    {
        public string Name => "queue";

        public Proposal Propose(Situation situation, CancellationToken cancellation)
        {
            var none = new Allocation(situation);
            var allocation = none.Copy();
            var waiting = Enumerable.Range(0, situation.Cars.Count).OrderBy(car => situation.Cars[car].ArrivedAt).ToList();

            // Cars that keep the balance only together are admitted together, and the latest of them give way until it holds.
            var admitted = waiting.FindAll(car => allocation.TryRaise(car, allocation.Ceilings[car]));
            foreach (var car in Enumerable.Reverse(admitted).TakeWhile(_ => !allocation.IsBalanced(none)))
                allocation.Set(car, 0);

            bool Admit(int car)
            {
                if (allocation.Offers[car] > 0 || !allocation.TryRaise(car, allocation.Ceilings[car]))
                    return false;
                if (!allocation.IsBalanced(none))
                    allocation.Set(car, 0);
                return allocation.Offers[car] > 0;
            }

            while (waiting.RemoveAll(Admit) > 0)
                cancellation.ThrowIfCancellationRequested();
            return new(allocation.Offers);
        }
    }

    private sealed class FairPolicy : IPolicy
    {
        private static readonly TimeSpan Turn = TimeSpan.FromMinutes(15);

        public string Name => "fair";

        public Proposal Propose(Situation situation, CancellationToken cancellation)
        {
            // Those within their turn, then those who have waited longest, then those whose turn ended last.
            (int, TimeSpan) Claim(Car car) => car.Amps == 0 ? (1, car.Since - situation.Now)
                : (situation.Now - car.Since < Turn ? 0 : 2, situation.Now - car.Since);

            var none = new Allocation(situation);
            int[] order = [.. Enumerable.Range(0, situation.Cars.Count).OrderBy(car => Claim(situation.Cars[car]))];
            return new(EqualShares.Fill(none, none.Ceilings, order).Offers);
        }
    }
}
