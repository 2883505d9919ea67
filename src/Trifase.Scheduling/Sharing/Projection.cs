using Trifase.Scheduling.Planning;

namespace Trifase.Scheduling.Sharing;

/// <summary>
/// What a decision's cars can expect. Where the policy has made no plan, the shares are played forward with each car's likeliest stay
/// and demand, only as far as somebody asks.
/// </summary>
public sealed class Projection(Decision decision)
{
    private const double SomeAmps = 0.5;

    private static readonly TimeSpan Stride = TimeSpan.FromMinutes(15), Reach = TimeSpan.FromHours(24);

    private readonly Lock gate = new();
    private readonly List<PlanStep> steps = [];
    private readonly IEnumerator<PlanStep> coming = (decision.Plan ?? PlayForward(decision)).GetEnumerator();

    public IReadOnlyList<PlanStep> Steps() => [.. Enumerate()];

    /// <summary>Null if it is not expected to charge.</summary>
    public DateTimeOffset? StartOf(int car) => Enumerate().Skip(1).FirstOrDefault(step => step.Amps[car] > SomeAmps)?.From;

    private static IEnumerable<PlanStep> PlayForward(Decision decision)
    {
        var situation = decision.Allocation.Situation;
        var (cars, policy) = (situation.Cars.ToArray(), decision.Policy == Policies.Queue ? Policies.Queue : Policies.Fair);
        var outlooks = Array.ConvertAll(cars, car => new Outlook(car, situation.Now));
        var wanted = Array.ConvertAll(outlooks, outlook => outlook.LikelyKwh);
        for (var (at, until) = (situation.Now, situation.Now); at < situation.Now + Reach; at = until)
        {
            until = situation.Windows.SelectMany(window => new[] { window.From, window.Until }).Where(change => change > at)
                .Append(at + Stride).Min();
            int[] present =
            [
                .. Enumerable.Range(0, cars.Length)
                    .Where(i => wanted[i] > 0 && outlooks[i].LikelyHours > (at - situation.Now).TotalHours),
            ];
            if (present is [])
                yield break;

            var later = situation with { Now = at, Cars = [.. present.Select(index => cars[index])] };
            var offers = at == situation.Now
                ? [.. present.Select(index => decision.Allocation.Offers[index])]
                : policy.Propose(later, default).Amps;
            var amps = new double[cars.Length];
            foreach (var (index, offer) in present.Zip(offers))
            {
                var (car, kwhPerAmp) = (cars[index], situation.KwhPerAmpHour(cars[index]) * (until - at).TotalHours);
                amps[index] = Math.Min(Math.Min(offer, car.DrawsAtMost), wanted[index] / kwhPerAmp);
                wanted[index] -= amps[index] * kwhPerAmp + Current.Tolerance;
                cars[index] = car with { Amps = offer, Since = car.Amps > 0 == offer > 0 ? car.Since : at };
            }

            yield return new(at, until, amps);
        }
    }

    private IEnumerable<PlanStep> Enumerate()
    {
        for (var index = 0; StepAt(index) is { } step; index++)
            yield return step;
    }

    private PlanStep? StepAt(int index)
    {
        lock (gate)
        {
            if (index == steps.Count && coming.MoveNext())
                steps.Add(coming.Current);
            return steps.ElementAtOrDefault(index);
        }
    }
}
