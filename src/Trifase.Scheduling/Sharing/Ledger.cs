namespace Trifase.Scheduling.Sharing;

/// <summary>A tally in which each outlet counts at its offer or at its floor, whichever is more. A floor lies on all its pins.</summary>
/// <param name="Floors">For each outlet.</param>
internal sealed record Ledger(Tally Tally, double[] Floors)
{
    public static Ledger Of(Situation situation, Tally buildings, double[] floors)
    {
        var tally = buildings.Copy();
        foreach (var outlet in situation.Site.Outlets)
            tally.Add(outlet.Circuit, outlet.Wiring.CouplingOf(), floors[outlet.Index]);
        return new(tally, floors);
    }

    public Ledger Copy() => this with { Tally = Tally.Copy() };

    public void Move(Car car, double from, double to) => Tally.Add(car.Outlet.Circuit, car.Coupling, Above(car, to) - Above(car, from));

    public Bottleneck? Against(Car car, double from, double to, Limits[] limits) =>
        Above(car, to) > 0 ? Tally.Against(car.Outlet.Circuit, car.Coupling, Above(car, to) - Above(car, from), limits) : null;

    private double Above(Car car, double amps) => Math.Max(0, amps - Floors[car.Outlet.Index]);
}
