// How long one decision takes, guard included: dotnet run -c Release --project bench/Decision
using System.Diagnostics;
using Trifase.Scheduling.Learning;
using Trifase.Scheduling.Sharing;
using Trifase.Scheduling.Sites;
using static System.FormattableString;

const int Rounds = 11;
var now = new DateTimeOffset(2026, 3, 26, 10, 0, 0, TimeSpan.Zero);

foreach (var cars in new[] { 100, 1000 })
{
    foreach (var (name, wirings, isLearnt) in new[]
    {
        ("to neutral, true statements", "L1 L2 L3 L1L2L3", false), ("to neutral, learnt habits", "L1 L2 L3 L1L2L3", true),
        ("line to line, learnt habits", "L1-L2 L2-L3 L3-L1", true),
    })
    {
        var situations = Enumerable.Range(0, Rounds + 2).Select(seed => Crowd(cars, wirings.Split(' '), isLearnt, new(seed))).ToList();
        var (fair, smart) = (Time(Policies.Fair, situations), Time(Policies.Smart, situations));
        Console.WriteLine(Invariant($"{cars,5} cars, {name,-28} smart {smart[Rounds / 2],5:0} ms (slowest {smart[^1]:0}), ")
            + Invariant($"{smart[Rounds / 2] / fair[Rounds / 2]:0} times fair"));
    }
}

// In rising order, after two rounds to warm up.
static List<double> Time(IPolicy policy, List<Situation> situations) => [.. situations.Select(situation =>
{
    var started = Stopwatch.GetTimestamp();
    return new Allocator(policy).Decide(situation).Failure is { } failure
        ? throw new InvalidOperationException(failure)
        : Stopwatch.GetElapsedTime(started).TotalMilliseconds;
}).ToList().Skip(2).Order()];

// Every outlet is taken, in rows of 25 under a main with three prices, and the supply is a fifth of what they could draw.
Situation Crowd(int cars, string[] wirings, bool isLearnt, Random random)
{
    var site = SiteLayout.Of(new()
    {
        Volts = 230,
        Prices = [new("00:00", 2), new("07:00", 5), new("18:00", 11)],
        Circuits =
        [
            new("main", MaxAmps: 3.5 * cars),
            .. Enumerable.Range(0, cars / 25).Select(row => new CircuitDocument($"row{row}", "main", MaxAmps: 125)),
        ],
        Outlets =
        [
            .. Enumerable.Range(0, cars)
                .Select(place =>
                    new OutletDocument($"CP{place}", wirings[place % wirings.Length], Circuit: $"row{place / 25}", MaxAmps: 32)),
        ],
    });
    Visit VisitOf(Outlet outlet, double daysAgo)
    {
        var (at, hours, kwh) =
            (now.AddDays(-daysAgo).AddHours(-2 * random.NextDouble()), 3 + 18 * random.NextDouble(), 5 + 35 * random.NextDouble());
        var error = isLearnt ? 0.6 + random.NextDouble() : 1;
        return new(new(outlet, at, Token: null, new(at.AddHours(hours * error), kwh * error)), at.AddHours(hours), kwh, WasFull: true);
    }

    var habits = new Habits(site);
    habits.Learn(Enumerable.Range(0, isLearnt ? 1000 : 0).Select(index => VisitOf(site.Outlets[random.Next(cars)], 21 - index / 50.0)));
    var arrivals = site.Outlets.Select(outlet => VisitOf(outlet, daysAgo: 0).Arrival);
    return new(site, now, [.. arrivals.Select(car => new Car(car.Outlet.Station, car.Outlet, car.At) { Forecast = habits.Expect(car) })])
    {
        Habits = habits,
    };
}
