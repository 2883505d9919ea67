using NodaTime;

namespace Trifase.Scheduling.Learning;

/// <summary>A car as it comes.</summary>
public sealed record Arrival(Outlet Outlet, DateTimeOffset At, string? Token, Needs Stated);

/// <summary>A session that has ended.</summary>
/// <param name="WasFull">Otherwise it wanted more than it got.</param>
public sealed record Visit(Arrival Arrival, DateTimeOffset Departure, double EnergyKwh, bool WasFull);

/// <summary>
/// A site's past visits. A car's forecast is what became of the visits that were like it, which also shows how far statements can be
/// trusted here.
/// </summary>
public sealed class Habits(SiteLayout site)
{
    public const int MostVisits = 3000;

    /// <summary>With fewer, all cars count as alike.</summary>
    private const int FewestVisits = 20;

    // How much more a past visit counts. Where nothing else tells who has come, the outlet does: at home each has their own.
    private const double SameDriverWeight = 30, SameOutletWeight = 2, OnlyClueWeight = 50, OtherDayWeight = 0.3;

    /// <summary>Long stays end by the clock: who comes an hour later stays so much less.</summary>
    private const double ClockBound = 0.7;

    private const double Least = 1.0 / 60;

    // Replaced whole, since a policy that is late may still be reading it.
    private Past[] visits = [];

    internal IReadOnlyList<Past> Visits => visits;

    public void Learn(params IEnumerable<Visit> ended) => visits =
    [
        .. visits.Concat(ended.Where(visit => visit.Departure > visit.Arrival.At).Select(visit => new Past(Describe(visit.Arrival), visit)))
            .TakeLast(MostVisits),
    ];

    public Forecast Expect(Arrival arrival)
    {
        var car = Describe(arrival);
        var likeness = Array.ConvertAll(visits, past => Likeness(car, past.Traits));
        return new(
            Estimate(car.StatedHours, Forecast.Uninformed.StayHours, likeness, past => past.Traits.StatedHours, past => past.Hours, car),
            Estimate(car.StatedKwh, Forecast.Uninformed.EnergyKwh, likeness, past => past.Traits.StatedKwh, past => past.Kwh, null),
            IsInformed: car.StatedHours is not null || car.StatedKwh is not null || visits.Length >= FewestVisits);
    }

    internal bool IsWeekend(DateTimeOffset at) => site.Calendar.LocalOf(at).DayOfWeek >= IsoDayOfWeek.Saturday;

    private static double Bell(double distance, double width) => Math.Exp(-0.5 * distance * distance / (width * width));

    private static double HoursBetween(Traits one, Traits other) => Math.IEEERemainder(other.Hour - one.Hour, 24);

    private static double Likeness(Traits car, Traits past)
    {
        static double Near(double? one, double? other, double width) =>
            one is null || other is null ? 1 : 0.05 + Bell(Math.Log(one.Value / other.Value), width);

        // Drivers' apps remember their last statement, so the very same one is most likely the same driver's.
        var isSameDriver = car.Arrival.Token is not null && past.Arrival.Token is not null
            ? car.Arrival.Token == past.Arrival.Token
            : car.StatedKwh is not null && car.StatedKwh == past.StatedKwh && Math.Abs(car.StatedHours - past.StatedHours ?? 1) < 0.1;
        var outletTells = car is { Arrival.Token: null, StatedHours: null } ? OnlyClueWeight : SameOutletWeight;
        return (0.02 + Bell(HoursBetween(car, past), width: 1.5))
            * (car.IsWeekend == past.IsWeekend ? 1 : OtherDayWeight)
            * (isSameDriver ? SameDriverWeight : 1)
            * (car.Arrival.Outlet == past.Arrival.Outlet ? outletTells : 1)
            * Near(car.StatedHours, past.StatedHours, 0.25) * Near(car.StatedKwh, past.StatedKwh, 0.25);
    }

    /// <summary>By what power of the statement the outcome grows: 1 where drivers are right, 0 where they tell nothing.</summary>
    private static double Trust(IEnumerable<(double Stated, double Actual)> outcomes)
    {
        var logs = outcomes.Select(outcome => (X: Math.Log(outcome.Stated), Y: Math.Log(outcome.Actual))).ToList();
        if (logs is [])
            return 1;

        var (x, y) = (logs.Average(log => log.X), logs.Average(log => log.Y));
        return Math.Clamp((1 + logs.Sum(log => (log.X - x) * (log.Y - y))) / (1 + logs.Sum(log => (log.X - x) * (log.X - x))), 0, 1);
    }

    private double[] Estimate(
        double? stated, IReadOnlyList<double> prior, double[] likeness, Func<Past, double?> statedBy, Func<Past, double> outcome,
        Traits? timed)
    {
        var usable = visits.Index().Where(past => stated is null || statedBy(past.Item) is not null).ToList();
        var trust = stated is null ? 0
            : Trust(usable.Select(past => past.Item)
                .Where(past => timed is not null || past.Visit.WasFull)
                .Select(past => (statedBy(past)!.Value, outcome(past))));
        var observations = usable.ConvertAll(item =>
        {
            var past = item.Item;
            var value = outcome(past) * (stated is null ? 1 : Math.Pow(stated.Value / statedBy(past)!.Value, trust));
            if (timed is not null && past.Hours > 4)
                value += ClockBound * (1 - trust) * Math.Clamp(HoursBetween(timed, past.Traits), -3, 3);
            return new Observation(value, likeness[item.Index], IsAtLeast: timed is null && !past.Visit.WasFull);
        });

        var priorWeight = usable is [] ? 1 : 2 * observations.Average(observation => observation.Weight);
        observations.AddRange(prior.Select(value => new Observation(stated ?? value, priorWeight / prior.Count)));
        return Quantiles.Of(observations);
    }

    private Traits Describe(Arrival arrival) => new(
        arrival, site.Calendar.LocalOf(arrival.At).TimeOfDay.TickOfDay / (double)TimeSpan.TicksPerHour, IsWeekend(arrival.At),
        (arrival.Stated.Departure - arrival.At)?.TotalHours is { } hours ? Math.Max(Least, hours) : null,
        arrival.Stated.EnergyKwh is { } kwh ? Math.Max(Least, kwh) : null);

    internal sealed record Traits(Arrival Arrival, double Hour, bool IsWeekend, double? StatedHours, double? StatedKwh);

    internal sealed record Past(Traits Traits, Visit Visit)
    {
        public double Hours { get; } = Math.Max(Least, (Visit.Departure - Visit.Arrival.At).TotalHours);

        public double Kwh { get; } = Math.Max(Least, Visit.EnergyKwh);
    }
}
