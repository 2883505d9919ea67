namespace Trifase.Scheduling.Replays;

/// <summary>
/// Runs past sessions through a policy, step by step. The policy learns of a car when it arrives, and of its true stay and demand
/// only as they end. The same input gives the same result.
/// </summary>
public sealed class Replay
{
    private readonly SiteLayout site;
    private readonly Allocator allocator;
    private readonly Habits habits;
    private readonly List<Guest> present = [];
    private readonly List<StepResult> steps = [];
    private (DateTimeOffset Month, double Kw) peak;
    private int failures;

    private Replay(SiteLayout site, IPolicy policy) => (this.site, allocator, habits) = (site, new(policy), new(site));

    /// <param name="sessions">At outlets of this site, or of one that differs only in its limits.</param>
    /// <param name="onProgress">Gets the share of the sessions that have arrived.</param>
    public static ReplayResult Run(
        SiteLayout site, IReadOnlyList<PastSession> sessions, IPolicy policy, Knowledge knows = Knowledge.Stated,
        Action<double>? onProgress = null, CancellationToken cancellation = default)
    {
        var replay = new Replay(site, policy);
        var guests = sessions
            .Select(session => new Guest(site, session with { Outlet = site.Outlets[session.Outlet.Index] }, knows))
            .ToList();
        var coming = new Queue<Guest>(guests.Where(guest => guest.DemandKwh > 0).OrderBy(guest => guest.Session.Arrival));
        for (var now = DateTimeOffset.MinValue; ; now += Situation.Step)
        {
            cancellation.ThrowIfCancellationRequested();
            if (replay.present.TrueForAll(guest => guest.IsFull || guest.Session.Until <= now))
            {
                if (!coming.TryPeek(out var next))
                    break;
                now = next.Session.From;
            }

            replay.SeeOff(now);
            while (coming.TryPeek(out var next) && next.Session.From <= now)
            {
                replay.Welcome(coming.Dequeue());
                onProgress?.Invoke(1 - (double)coming.Count / guests.Count);
            }

            replay.TakeStep(now);
        }

        return new(site, policy, guests.ConvertAll(guest => guest.Result), replay.steps, replay.failures);
    }

    private void SeeOff(DateTimeOffset now)
    {
        var gone = present.FindAll(guest => guest.Session.Until <= now);
        if (gone is [])
            return;

        habits.Learn(gone.Select(guest => guest.Visit));
        present.RemoveAll(gone.Contains);
    }

    private void Welcome(Guest guest)
    {
        guest.Expect(habits);
        present.Add(guest);
    }

    private void TakeStep(DateTimeOffset now)
    {
        var wanting = present.FindAll(guest => !guest.IsFull);
        var month = site.PeakPrice > 0 ? site.Calendar.MonthStart(now) : default;
        peak = (month, month == peak.Month ? peak.Kw : 0);
        var situation = new Situation(site, now, wanting.ConvertAll(guest => guest.Car))
        {
            Windows = [.. site.Calendar.Windows(now, now + Situation.Horizon)],
            Habits = habits,
            MonthPeakKw = peak.Kw,
        };

        var decision = allocator.Decide(situation);
        failures += decision.Failure is null ? 0 : 1;
        var cost = wanting.Zip(decision.Allocation.Offers, (guest, amps) => guest.Charge(now, amps)).Sum();
        var offers = wanting.Where(guest => guest.Car.Amps > 0).Select(guest => (guest.Session, guest.Car.Amps));
        steps.Add(Measure(decision.Allocation, [.. offers]) with { Cost = cost });
        peak.Kw = Math.Max(peak.Kw, steps[^1].Kw.Sum);
    }

    private StepResult Measure(Allocation allocation, (PastSession Session, double Amps)[] offers)
    {
        var load = new Tally(site);
        foreach (var circuit in site.Circuits)
            load.AddBuilding(circuit, allocation.Situation.BuildingOf(circuit));
        foreach (var (session, amps) in offers)
            load.Add(session.Outlet.Circuit, session.Outlet.Wiring.CouplingOf(), amps);

        double ImbalanceOf(Circuit circuit) => load.LineKwOf(circuit.Index) is var kw ? kw.Max - kw.Min : 0;
        var isOverloaded = site.Circuits.Any(circuit => !load.IsWithin(circuit.Index, allocation.Limits[circuit.Index])
            || ImbalanceOf(circuit) > circuit.Limits.MaxImbalanceKw + 1e-3);
        var topmost = site.Circuits.Where(circuit => circuit.Parent == site.Circuits[0]).DefaultIfEmpty(site.Circuits[0]);
        return new(allocation.Situation.Now, load.LineKwOf(0), topmost.Max(ImbalanceOf), isOverloaded, offers);
    }
}
