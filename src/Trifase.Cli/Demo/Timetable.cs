using NodaTime;

namespace Trifase.Cli.Demo;

/// <param name="Arrival">In hours since local midnight.</param>
/// <param name="Insists">It starts again if its session is ended early.</param>
internal sealed record Visit(Regular Who, double Arrival, double Hours, int StateOfCharge, bool Insists = false);

/// <summary>Who comes to one EVSE on each day, in order.</summary>
internal sealed record Timetable(IReadOnlyList<Regular> Regulars, Func<LocalDate, Random, IEnumerable<Visit>> VisitsOn)
{
    /// <summary>On most working days, one in the morning and another in the afternoon.</summary>
    public static Timetable Office(Regular morning, Regular afternoon) => new([morning, afternoon], (day, random) =>
        new[] { (Who: morning, From: 7.5), (Who: afternoon, From: 14.0) }
            .Where(_ => day.DayOfWeek <= IsoDayOfWeek.Friday && random.NextDouble() < 0.7)
            .Select(turn =>
                new Visit(turn.Who, turn.From + 1.5 * random.NextDouble(), 3 + 1.8 * random.NextDouble(), random.Next(25, 75))));

    /// <summary>Four hours in every six, day and night. Two of these, three hours apart, leave no moment without a charging car.</summary>
    public static Timetable Shifts(Regular car, int firstHour) => new([car], (_, random) =>
        Enumerable.Range(0, 4).Select(shift => new Visit(car, firstHour + 6 * shift, Hours: 4, random.Next(20, 50), Insists: true)));

    public static Timetable Roadside(Regular[] taxis)
    {
        IEnumerable<Visit> VisitsOn(LocalDate day, Random random)
        {
            for (var hour = 6 + 2 * random.NextDouble(); hour < 23; hour += 1 + 3 * random.NextDouble())
                yield return new(taxis[random.Next(taxis.Length)], hour, 0.3 + 0.3 * random.NextDouble(), random.Next(10, 45));
        }

        return new(taxis, VisitsOn);
    }

    /// <summary>About every half hour from 6 to 22, for a few minutes.</summary>
    public static Timetable BusLine(Regular[] buses) => new(buses, (_, random) => Enumerable.Range(0, 33).Select(run =>
        new Visit(
            buses[run % buses.Length], 6 + run / 2.0 + 0.1 * random.NextDouble(), 0.06 + 0.03 * random.NextDouble(),
            random.Next(45, 75))));
}
