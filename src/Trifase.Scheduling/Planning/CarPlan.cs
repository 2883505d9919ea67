namespace Trifase.Scheduling.Planning;

/// <summary>
/// One car's part of the programme. It has a current for each slot and tranche, which counts, both as energy and as load, by the
/// chance that the car is still there and still wants it: what a car leaves over will go to others.
/// </summary>
internal sealed class CarPlan
{
    /// <summary>Every car's first energy, and so much for each hour of its stay, comes before others' further energy.</summary>
    private const double OwedKwh = 1, OwedKw = 0.5;

    private const double LongestWaitHours = 1;

    /// <summary>Below this risk that the car has left, waiting for a better price counts as safe.</summary>
    private const double AcceptedRisk = 0.05;

    private const double Negligible = 0.02;

    private readonly Plan plan;
    private readonly Car car;
    private readonly double kwhPerAmpHour, ceiling, spareHours;
    private readonly List<Tranche> tranches;
    private readonly int[] trancheRows;
    private readonly int? owedRow;
    private readonly bool couldSave;
    private readonly List<(int Slot, int Variable, double Amps)> draws = [];

    // The offer is in parts, so that its first 6 A and what else the car has now can be prized, and all be switched on or off.
    private readonly (int Variable, double Amps)[] parts;

    public CarPlan(Plan plan, int index, Outlook outlook)
    {
        var (situation, program) = (plan.Situation, plan.Program);
        (this.plan, car, ceiling) = (plan, situation.Cars[index], plan.None.Ceilings[index]);
        kwhPerAmpHour = situation.KwhPerAmpHour(car);
        var fullKw = Math.Max(Current.Least, Math.Min(car.MaxAmps, car.Outlet.MaxAmps)) * kwhPerAmpHour;
        spareHours = Math.Max(0, outlook.LikelyHours - outlook.LikelyKwh / fullKw);
        tranches = outlook.Tranches(fullKw * plan.Slots[0].Hours, plan.IsCoarse);
        trancheRows = [.. tranches.Select(tranche => program.AddRow(tranche.Kwh))];
        var stayedHours = (situation.Now - car.ArrivedAt).TotalHours;
        if (OwedKwh + OwedKw * stayedHours - car.DeliveredKwh is > 0 and var owed)
            program.Put((owedRow = program.AddRow(0)).Value, program.AddVariable(owed, plan.Worth.OwedKwh), 1);

        var stay = plan.Slots.Where(slot => outlook.PresenceIn(slot).Chance > Negligible).ToList();
        var cheaper = stay.FindAll(slot => slot.Price < stay[0].Price);
        couldSave = (plan.Worth.PeakCost > 0 || cheaper is [_, ..]) && car.DeliveredKwh < car.Forecast.EnergyKwh[^1];

        // A plan can put a car off hour after hour, and one that may leave at any time would go away empty.
        var mayWait = outlook.IsDepartureSure ? outlook.LatestDeparture > LongestWaitHours
            : stayedHours < LongestWaitHours || cheaper.Exists(slot => outlook.PresenceIn(slot).Chance >= 1 - AcceptedRisk);
        var hasTurn = car.DeliveredKwh < OwedKwh && !mayWait;
        parts = AddOffer(hasTurn ? plan.Worth.Turn : IsCharging ? plan.Worth.Steadiness(cheaper is [_, ..]) : 0);
        foreach (var slot in stay.Skip(1))
            AddLater(slot, outlook.PresenceIn(slot));
    }

    /// <summary>
    /// The plan may have a reason to give it less than there is: a price, or that its load will balance other lines later.
    /// </summary>
    public bool IsHeldBack => couldSave || (!car.Coupling.IsBalanced && plan.None.Balanced.Intersect(car.Outlet.Circuit.Path).Any()
        && ExpectedAmps().Skip(1).Any(amps => amps > Negligible));

    public double Offer => parts.Sum(part => plan.Program[part.Variable]);

    public bool IsCharging => car.Amps > 0;

    public void Switch(bool on)
    {
        foreach (var (index, (variable, amps)) in parts.Index())
            plan.Program.Bound(variable, on && index == 0 ? amps : 0, on ? amps : 0);
    }

    /// <summary>For each slot.</summary>
    public double[] ExpectedAmps()
    {
        var amps = new double[plan.Slots.Count];
        foreach (var draw in draws)
            amps[draw.Slot] += plan.Program[draw.Variable] * draw.Amps;
        return amps;
    }

    private (int Variable, double Amps)[] AddOffer(double prizeOfLeast)
    {
        var (program, slot) = (plan.Program, plan.Slots[0]);
        var (kwh, cost) = (kwhPerAmpHour * slot.Hours, plan.Worth.CostIn(slot) + plan.Worth.Delay(0.001, 24));
        (int, double) Part(double amps, double prize) => (program.AddVariable(amps, kwh * (prize - cost)), amps);

        var least = Math.Min(ceiling, Current.Least);
        var present = Math.Clamp(car.Amps, least, ceiling);
        (int Variable, double Amps)[] offer =
        [
            Part(least, prizeOfLeast), Part(present - least, plan.Worth.Calm),
            Part(ceiling - present, prize: 0),
        ];

        // A car takes what it is offered, until it is full. Else an offer could balance a line now and be kept for later too.
        var taken = program.AddRow(0, least: Math.Min(0, tranches.Take(2).Sum(tranche => tranche.Kwh) / kwh - ceiling));
        foreach (var (part, _) in offer)
        {
            program.Put(taken, part, -1);
            Load(slot, part, amps: 1);
        }

        for (var tranche = 0; tranche < Math.Min(2, tranches.Count); tranche++)
            program.Put(taken, AddDraw(tranche, ceiling, slot.Hours, presence: 1, plan.Worth.Of(car)), 1);
        UseReserve(slot, offer.Select(part => part.Variable), share: 1);
        return offer;
    }

    private void AddLater(Slot slot, (double Hours, double Chance) presence)
    {
        var most = plan.Situation.CeilingOf(car, slot.Windows);
        var chance = plan.Worth.IsPriced && presence.Chance >= 1 - AcceptedRisk ? 1 : presence.Chance;
        var worth = plan.Worth.Of(car) - plan.Worth.CostIn(slot) - plan.Worth.Delay(slot.Start + presence.Hours / 2, spareHours);
        var share = chance * presence.Hours / slot.Hours;
        List<int> own = [];
        for (var tranche = 0; tranche < tranches.Count && chance * tranches[tranche].Chance > Negligible; tranche++)
        {
            own.Add(AddDraw(tranche, most, presence.Hours, chance, worth));
            Load(slot, own[^1], share * tranches[tranche].Chance);
        }

        if (own.Count > 1)
        {
            var rate = plan.Program.AddRow(most);
            own.ForEach(variable => plan.Program.Put(rate, variable, 1));
        }

        UseReserve(slot, own.Take(1), share);
    }

    private int AddDraw(int tranche, double most, double hours, double presence, double worth)
    {
        var kwh = kwhPerAmpHour * hours;
        var variable = plan.Program.AddVariable(most, worth * kwh * presence * tranches[tranche].Chance);
        plan.Program.Put(trancheRows[tranche], variable, kwh);
        if (owedRow is { } owed && tranche == 0)
            plan.Program.Put(owed, variable, -kwh * presence);
        return variable;
    }

    private void Load(Slot slot, int variable, double amps)
    {
        plan.Supply.Occupy(slot, car.Outlet.Circuit, car.Coupling, variable, amps);
        plan.Supply.Unbalance(slot, car.Outlet.Circuit, car.Coupling, variable, amps);
        plan.Supply.AddToPeak(slot, car.Coupling, variable, amps);
        draws.Add((slot.Index, variable, amps));
    }

    /// <summary>What is set aside for the outlet anyway takes no further room.</summary>
    private void UseReserve(Slot slot, IEnumerable<int> currents, double share)
    {
        if (plan.Situation.ReserveOf(car.Outlet) is not (> 0 and var reserve))
            return;

        var (used, row) = (plan.Program.AddVariable(reserve, worth: 0), plan.Program.AddRow(0));
        plan.Program.Put(row, used, 1);
        foreach (var current in currents)
            plan.Program.Put(row, current, -1);
        plan.Supply.Occupy(slot, car.Outlet.Circuit, car.Coupling, used, -share);
    }
}
