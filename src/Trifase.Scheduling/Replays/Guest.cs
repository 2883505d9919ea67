namespace Trifase.Scheduling.Replays;

/// <summary>A car in a replay: the truth about it, and the part of that which the policy sees.</summary>
internal sealed class Guest
{
    private readonly SiteLayout site;
    private readonly Arrival arrival;
    private readonly double kwhPerAmpStep;
    private double cost;
    private int pauses;

    public Guest(SiteLayout site, PastSession session, Knowledge knows)
    {
        (this.site, Session) = (site, session);
        var stated = knows switch
        {
            Knowledge.Actual => new(session.Departure, session.EnergyKwh),
            Knowledge.Stated => session.Stated,
            _ => new(),
        };

        // A stated departure is rounded like a real one, or even the truth would seem wrong.
        arrival = new(session.Outlet, session.From, session.Token, stated with
        {
            Departure = stated.Departure is { } departure ? Situation.StepAtOrBefore(departure) : null,
        });
        Car = new(session.Id, session.Outlet, session.From) { Priority = session.Priority ?? session.Outlet.Priority };
        kwhPerAmpStep = site.KwPerAmp(Car.Coupling) * session.Outlet.Efficiency * Situation.Step.TotalHours;
        var steps = Math.Max(0, (session.Until - session.From) / Situation.Step);
        DemandKwh = Math.Min(session.EnergyKwh, steps * session.Outlet.MaxAmps * kwhPerAmpStep);
    }

    public PastSession Session { get; }

    public Car Car { get; private set; }

    public double DemandKwh { get; }

    public bool IsFull => Car.DeliveredKwh >= Session.EnergyKwh - 1e-9;

    public Visit Visit => new(arrival, Session.Until, Car.DeliveredKwh, IsFull);

    public SessionResult Result => new(Session, DemandKwh, Car.DeliveredKwh, cost, pauses);

    public void Expect(Habits habits) => Car = Car with { Forecast = habits.Expect(arrival) };

    /// <returns>What the step cost.</returns>
    public double Charge(DateTimeOffset now, double amps)
    {
        var kwh = Math.Min(amps * kwhPerAmpStep, Session.EnergyKwh - Car.DeliveredKwh);
        var price = kwh / Session.Outlet.Efficiency * site.Calendar.PriceAt(now);
        cost += price;
        pauses += Car.Amps > 0 && amps == 0 ? 1 : 0;
        Car = Car with { Amps = amps, DeliveredKwh = Car.DeliveredKwh + kwh, Since = Car.Amps > 0 == amps > 0 ? Car.Since : now };
        return price;
    }
}
