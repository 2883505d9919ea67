namespace Trifase.Scheduling.Live;

/// <summary>
/// Live control of one site, with no clock, storage or network of its own. Its owner tells it what happens, calls <see cref="Step"/>
/// after that and about once a second, stores each outlet's memory, and only then sends the orders. One thread at a time.
/// </summary>
public sealed class SiteController
{
    /// <summary>A limit is applied this long before it begins, so that it holds when it does.</summary>
    private static readonly TimeSpan Lead = TimeSpan.FromMinutes(1);

    private readonly Allocator allocator;
    private readonly Feeding feeding;
    private readonly OutletControl[] controls;
    private readonly Dictionary<(string Station, int Evse), OutletControl> byPlace;
    private readonly Dictionary<string, BuildingMeter> meters;
    private (DateTimeOffset Step, Window[] Windows) calendar = (default, []);
    private List<object> decidedOn = [];
    private Targets? targets;

    /// <param name="recall">What was stored of an outlet.</param>
    /// <param name="previous">The controller of the site as it was before a change, whose orders may still be under way.</param>
    public SiteController(SiteLayout site, Allocator allocator, Func<Outlet, OutletMemory?> recall, SiteController? previous = null)
    {
        (Site, this.allocator, Habits, feeding, meters) = (site, allocator, new(site), new(site), previous?.meters ?? []);
        controls = [.. site.Outlets.Select(outlet =>
            previous?.byPlace.GetValueOrDefault((outlet.Station, outlet.Evse)) ?? new(outlet, recall(outlet) ?? new()))];
        foreach (var (control, outlet) in controls.Zip(site.Outlets))
            control.Account.Outlet = outlet;
        byPlace = controls.ToDictionary(control => (control.Outlet.Station, control.Outlet.Evse));
    }

    public SiteLayout Site { get; }

    public Habits Habits { get; }

    public IReadOnlyList<Window> GridLimits { get; set; } = [];

    public IReadOnlyList<Window> FedPrices { get; set; } = [];

    public double MonthPeakKw { get; set; }

    /// <summary>Rises with each new decision.</summary>
    public long Decisions { get; private set; }

    /// <summary>Time alone changes nothing for a while.</summary>
    public bool IsIdle => controls.All(control => control.Session is null && control.Account.Ceiling == 0);

    public OutletMemory MemoryOf(Outlet outlet) => controls[outlet.Index].Account.Memory;

    /// <returns>The visit that has thereby ended, if any.</returns>
    public Visit? See(Outlet outlet, Sighting sighting, DateTimeOffset now)
    {
        var control = controls[outlet.Index];
        var ended = sighting.Session?.Id != control.Session?.Id ? control.Visit(now) : null;
        if (ended is not null)
            Habits.Learn(ended);
        control.See(sighting, now);
        return ended;
    }

    public void ReadBuilding(Circuit circuit, LineValues amps, DateTimeOffset at)
    {
        if (!meters.TryGetValue(circuit.Id, out var meter))
            meters[circuit.Id] = meter = new();
        meter.Read(amps, at);
    }

    public void Answer(Order order, Outcome outcome, DateTimeOffset now)
    {
        if (byPlace.GetValueOrDefault((order.Outlet.Station, order.Outlet.Evse)) is { } control
            && ReferenceEquals(control.Account.Pending, order))
        {
            control.Answer(outcome, now);
        }
    }

    public IReadOnlyList<Order> Step(DateTimeOffset now)
    {
        var signal = GridLimits.Where(window => window.DischargeKw > 0 && window.From <= now && now < window.Until)
            .MaxBy(window => window.DischargeKw);
        foreach (var control in controls)
        {
            control.Update(Site.Volts, now);
            control.Discharge.Update(control.Session, isSignalled: signal is not null, now);
        }

        var reliable = Array.FindAll(controls, control => control.Session is not null && control.Hindrance(now) is null);
        var situation = Describe(reliable, now);
        var grounds = GroundsOf(situation, reliable);
        if (targets is null || !grounds.SequenceEqual(decidedOn))
        {
            (targets, decidedOn, Decisions) = (new(allocator, situation, reliable), grounds, Decisions + 1);
            foreach (var (control, amps) in reliable.Zip(targets.Allocation.Offers))
                control.Aim(amps, now);
        }

        feeding.Aim(controls, reliable, signal, now);
        var orders = Dispatch.Orders(controls, targets, situation);
        foreach (var order in orders)
            controls[order.Outlet.Index].Send(order, now);
        return orders;
    }

    /// <summary>Such an order is safe to send even if the outlet's memory cannot be stored.</summary>
    public bool IsLowering(Order order) =>
        order.Kind == OrderKind.Measure
        || (order is { Kind: OrderKind.Grant, DischargeAmps: 0 } && order.Amps < MemoryOf(order.Outlet).Grant.Accepted);

    public List<Alert> TakeAlerts()
    {
        var alerts = controls.SelectMany(control => control.Alerts).ToList();
        Array.ForEach(controls, control => control.Alerts.Clear());
        return alerts;
    }

    /// <summary>As of the last step.</summary>
    public SiteStatus Status(DateTimeOffset now) =>
        StatusReader.Read(controls, targets ?? throw new InvalidOperationException("No step was taken yet."), meters, now);

    /// <summary>All that a decision depends on, but for the slow passing of time and energy.</summary>
    private static List<object> GroundsOf(Situation situation, OutletControl[] reliable) =>
    [
        Situation.StepAtOrBefore(situation.Now), situation.PriceAt(situation.Now), situation.WindowsInForce.Count(),
        .. situation.Cars.Zip(reliable, (car, control) => (object)(
            car with { DeliveredKwh = 0, Amps = 0, Since = default }, control.Appetite.IsProbeDue(situation.Now))),
        .. situation.Fixed.Select(load => (object)(load.Car.Outlet, load.Car.Pins, load.Amps)),
        .. situation.Reserves!.Cast<object>(), .. situation.Buildings.Cast<object>(), .. situation.Windows,
        .. situation.FedPrices,
    ];

    private Situation Describe(OutletControl[] reliable, DateTimeOffset now)
    {
        if (Situation.StepAtOrBefore(now) is var step && step != calendar.Step)
            calendar = (step, [.. Site.Calendar.Windows(step, step + Situation.Horizon)]);

        return new(Site, now, [.. reliable.Select(control => control.ToCar(Site, Habits, now))])
        {
            Fixed = [.. controls.Except(reliable).Where(control => control.Session is not null || control.Account.Ceiling > 0)
                .Select(control => new FixedLoad(control.ToCar(Site, Habits, now), control.Account.Ceiling))],
            Reserves = [.. controls.Select(control => control.Account.Reserve)],
            Buildings = Site.Circuits.Where(circuit => circuit.Building is not null)
                .Select(circuit => (Circuit: circuit, Amps: meters.GetValueOrDefault(circuit.Id)?.Counted(circuit.Building!, now)))
                .Where(reading => reading.Amps is not null).ToDictionary(reading => reading.Circuit, reading => reading.Amps!.Value),
            Windows = [.. calendar.Windows.Concat(GridLimits).Where(window => window.Overlaps(now, now + Situation.Horizon))],
            FedPrices = [.. FedPrices.Where(window => window.Overlaps(now, now + Situation.Horizon))],
            Lead = Lead,
            Habits = Habits,
            MonthPeakKw = MonthPeakKw,
        };
    }
}
