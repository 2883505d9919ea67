namespace Trifase.Scheduling.Planning;

/// <summary>Keeps room in the plan for cars that are yet to come, by what came at these hours on recent days of the same kind.</summary>
internal static class ExpectedArrivals
{
    private const int DaysBack = 21, MostDays = 9, Levels = 3;

    /// <summary>Past cars may have wanted more than they got.</summary>
    private const double Margin = 1.3;

    /// <summary>A car that is there comes before one that may come.</summary>
    private const double Discount = 0.5;

    public static void AddTo(Plan plan)
    {
        var situation = plan.Situation;
        if (situation.Habits is not { Visits: [var oldest, ..] } habits)
            return;

        var days = Enumerable.Range(1, DaysBack).Select(back => situation.Now.AddDays(-back))
            .Where(then => then >= oldest.Visit.Arrival.At.AddHours(-12) && habits.IsWeekend(then) == habits.IsWeekend(situation.Now))
            .Take(MostDays).ToList();
        var loads = new Dictionary<(Circuit Circuit, Wiring Wiring), double[,]>();
        foreach (var past in habits.Visits)
        {
            var outlet = past.Visit.Arrival.Outlet;
            for (var day = 0; day < days.Count; day++)
            {
                var from = (past.Visit.Arrival.At - days[day]).TotalHours;
                if (from <= 0 || from >= plan.Slots[^1].End)
                    continue;

                if (!loads.TryGetValue((outlet.Circuit, outlet.Wiring), out var amps))
                    loads[(outlet.Circuit, outlet.Wiring)] = amps = new double[plan.Slots.Count, days.Count];
                var steady = past.Kwh / past.Hours / situation.Site.KwPerAmp(outlet.Wiring.CouplingOf()) * Margin;
                foreach (var slot in plan.Slots)
                {
                    var hours = Math.Max(0, Math.Min(slot.End, from + past.Hours) - Math.Max(slot.Start, from));
                    amps[slot.Index, day] += steady * hours / slot.Hours;
                }
            }
        }

        foreach (var ((circuit, wiring), amps) in loads)
        {
            foreach (var slot in plan.Slots.Skip(1))
                KeepRoom(plan, slot, circuit, wiring.CouplingOf(), [.. days.Select((_, day) => amps[slot.Index, day]).Order()]);
        }
    }

    /// <summary>Room is worth keeping by the share of days on which it was needed.</summary>
    private static void KeepRoom(Plan plan, Slot slot, Circuit circuit, Coupling coupling, double[] ampsByDay)
    {
        var kept = 0.0;
        for (var level = 0; level < Levels; level++)
        {
            var (chance, amps) = (1 - (level + 0.5) / Levels, ampsByDay[(int)((level + 0.9) / Levels * ampsByDay.Length)]);
            if (amps < kept + 0.1)
                continue;

            var worth = Worth.Kwh * Discount * chance * slot.Hours * plan.Situation.Site.KwPerAmp(coupling);
            var room = plan.Program.AddVariable(amps - kept, worth);
            plan.Supply.Occupy(slot, circuit, coupling, room, amps: 1);
            plan.Supply.AddToPeak(slot, coupling, room, chance);
            kept = amps;
        }
    }
}
