namespace Trifase.Scheduling.Live;

/// <summary>
/// The orders that move the outlets towards their targets: every lowering at once, and each raise as far as there is room.
/// </summary>
internal static class Dispatch
{
    /// <summary>A smaller raise is not worth a message.</summary>
    private const double LeastRaise = 0.5;

    /// <summary>Under a building, a grant is safe only while the server watches the meter.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromMinutes(5);

    public static List<Order> Orders(IReadOnlyList<OutletControl> all, Targets targets, Situation situation)
    {
        var (now, controls) = (situation.Now, targets.Controls);
        var committed = new Lazy<Allocation>(() => Counted(situation, controls, control => control.Account.Ceiling));
        var orders = new Dictionary<OutletControl, Order>();
        foreach (var control in all.Where(IsReady))
        {
            if ((control.DefaultOrder(now) is { } order && HasRoom(control, order, committed) ? order : control.Errand(now)) is { } own)
                orders[control] = own;
        }

        double[] wanted = [.. controls.Select(control => IsReady(control) && !orders.ContainsKey(control) ? control.Target : 0)];
        var reachable = controls.Zip(wanted).Any(car => car.Second > car.First.Account.Ceiling)
            ? Reach(committed.Value, controls, wanted)
            : null;
        foreach (var (index, control) in controls.Index().Where(car => IsReady(car.Item) && !orders.ContainsKey(car.Item)))
        {
            var amps = Current.Offer(Math.Min(control.Target, reachable?.Offers[index] ?? control.Target));
            if (amps > control.Account.KnownOffer && amps <= control.Account.Ceiling)
                amps = ReachAlone(committed.Value, index, control.Account.KnownOffer, amps);
            var until = amps > control.Outlet.FallbackAmps ? LeaseEnd(control.Outlet, situation) : null;
            var grant = new Order(control.Outlet, OrderKind.Grant, amps) { Session = control.Session, Until = until };
            if (amps == 0 && control.Discharge.Amps > 0)
                grant = grant with { DischargeAmps = control.Discharge.Amps, Until = control.Discharge.Until };
            if (IsWorthSending(control, amps, grant.Until, targets.Allocation.Ceilings[index], now) || ChangesExport(control, grant, now))
                orders[control] = grant;
        }

        return [.. orders.Values];
    }

    private static bool IsReady(OutletControl control) => control.Sighting.IsOnline && control.Account.Pending is null;

    private static Allocation Counted(Situation situation, IReadOnlyList<OutletControl> controls, Func<OutletControl, double> amps)
    {
        var allocation = new Allocation(situation);
        foreach (var (index, control) in controls.Index())
            allocation.Set(index, amps(control));
        return allocation;
    }

    /// <summary>A higher default is a raise like any other. It is counted already, and waits until the others have made way.</summary>
    private static bool HasRoom(OutletControl control, Order order, Lazy<Allocation> committed) =>
        !(order.Amps > control.Account.Memory.Default.Accepted)
        || control.Outlet.Circuit.Path.All(circuit =>
            committed.Value.Reserved.IsWithin(circuit, committed.Value.Situation.Site.Circuits[circuit].Limits));

    private static Allocation Reach(Allocation committed, IReadOnlyList<OutletControl> controls, double[] wanted)
    {
        // Raises are accepted one by one, so each line rises only as far as the balance allows even if no other follows.
        var (start, situation) = (committed.Copy(), committed.Situation);
        var accepted = Counted(situation, controls, control => Math.Min(control.Account.Offer, control.Target));
        var leastKw = Current.Least * situation.Site.Volts / 1000;
        start.LineCaps =
            [.. start.Limits.Select((limits, circuit) => accepted.UnbalancedKwOf(circuit).Min + Math.Max(limits.MaxImbalanceKw, leastKw))];
        return EqualShares.Fill(start, wanted, Guard.ChargingFirst(situation));
    }

    /// <summary>A raise within what an outlet is counted at still needs room, since that count may be more than there is.</summary>
    private static double ReachAlone(Allocation committed, int car, double from, double to)
    {
        var alone = committed.Copy();
        alone.Set(car, from);
        while (to > from && alone.Against(car, to) is not null)
            to = Current.Offer(to - 0.1);
        return Math.Max(from, to);
    }

    /// <summary>A grant ends by itself before anything that only a living server could answer.</summary>
    private static DateTimeOffset? LeaseEnd(Outlet outlet, Situation situation)
    {
        var path = outlet.Circuit.Path;
        var byMeter = path.Any(situation.Site.IsMetered) ? situation.Now + Lease : (DateTimeOffset?)null;
        return situation.Windows
            .Where(window => window.From >= situation.Now + situation.Lead && window.Limits != Limits.None)
            .Where(window => window.Outlets?.Contains(outlet) ?? path.Contains(window.Circuit?.Index ?? 0))
            .Select(window => (DateTimeOffset?)window.From - situation.Lead / 2).Append(byMeter).Min();
    }

    private static bool ChangesExport(OutletControl control, Order grant, DateTimeOffset now) =>
        control.Account.Memory.Export is var held
        && (grant.DischargeAmps - (held.Accepted ?? 0) is < 0 or >= LeastRaise || held.CanBeSettled(now));

    private static bool IsWorthSending(OutletControl control, double amps, DateTimeOffset? until, double ceiling, DateTimeOffset now)
    {
        var (memory, offer) = (control.Account.Memory, control.Account.Offer);
        var isLeaseWrong = until < (memory.GrantUntil ?? DateTimeOffset.MaxValue)
            || (memory.GrantUntil != until && memory.GrantUntil - now < Lease / 2);
        return amps < offer || amps >= offer + LeastRaise || (amps > offer && amps == ceiling)
            || isLeaseWrong || control.MustResend || memory.Grant.CanBeSettled(now) || (memory.Grant.Accepted is null && amps > 0);
    }
}
