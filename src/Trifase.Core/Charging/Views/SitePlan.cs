using Trifase.Scheduling.Live;
using Trifase.Scheduling.Sharing;

namespace Trifase.Core.Charging;

/// <summary>What the cars that are there now are expected to draw. It is made anew at least every five minutes.</summary>
[GenerateSerializer, Immutable]
public sealed record SitePlan(DateTimeOffset At, string Policy, PlannedStep[] Steps)
{
    internal static SitePlan Of(SiteStatus status)
    {
        var situation = status.Decision.Allocation.Situation;
        PlannedStep Describe(PlanStep step)
        {
            var (load, draws) = (new Tally(status.Site), situation.Cars.Zip(step.Amps).Where(draw => draw.Second >= 0.05).ToList());
            foreach (var (car, amps) in draws)
                load.Add(car.Outlet.Circuit, car.Coupling, amps);
            return new(
                step.From.ToStoredPrecision(), step.Until.ToStoredPrecision(), SiteLoad.ByLine(load.LineKwOf(0)),
                situation.PriceAt(step.From + (step.Until - step.From) / 2),
                [
                    .. draws.Select(draw => new PlannedDraw(
                        draw.First.Id, Math.Round(draw.Second, 1), Math.Round(draw.Second * situation.KwhPerAmpHour(draw.First), 2))),
                ]);
        }

        return new(status.At, status.Decision.Policy.Name, [.. status.Plan().Select(Describe)]);
    }
}

/// <param name="Kw">On each line.</param>
/// <param name="PerKwh">0 without prices.</param>
[GenerateSerializer, Immutable]
public sealed record PlannedStep(DateTimeOffset From, DateTimeOffset Until, double[] Kw, double PerKwh, PlannedDraw[] Sessions);

/// <param name="Amps">On average, and weighed by the chance that the car is still there and wants it.</param>
[GenerateSerializer, Immutable]
public sealed record PlannedDraw(string Session, double Amps, double Kw);
