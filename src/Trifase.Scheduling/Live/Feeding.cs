namespace Trifase.Scheduling.Live;

/// <summary>
/// Shares out what the cars feed back. It is counted apart from what they draw, and each of the two keeps the circuits' limits by
/// itself. A line carries their difference, so it stays within its limit even if either stops without warning.
/// </summary>
internal sealed class Feeding(SiteLayout site)
{
    /// <summary>A battery must not be drained by a server that has gone.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromMinutes(5);

    private readonly Limits[] limits = [.. site.Circuits.Select(circuit => circuit.Limits.And(Limits.Of(null, circuit.MaxExportKw)))];

    /// <param name="signal">The grid's, if one is in force.</param>
    public void Aim(OutletControl[] all, OutletControl[] reliable, Window? signal, DateTimeOffset now)
    {
        OutletControl[] feeding =
        [
            .. reliable.Where(control => control.Discharge.IsOn && KeepsBalance(control))
                .OrderBy(control => (control.Discharge.Kw is null, control.Outlet.MaxAmps * KwPerAmp(control.Outlet))),
        ];
        if (feeding is [])
            return;

        var (planned, committed) = (Count(all.Except(reliable), now), Count(all, now));
        foreach (var (index, control) in feeding.Index())
        {
            var (outlet, discharge, held) = (control.Outlet, control.Discharge, control.Account.ExportCeiling(now));
            var amps = discharge.Kw / KwPerAmp(outlet) / outlet.Efficiency
                ?? (signal!.DischargeKw - planned.KwOf(0)) / (feeding.Length - index) / KwPerAmp(outlet);
            var target = Current.Offer(Room(planned, outlet, Math.Clamp(amps, 0, outlet.MaxAmps)));
            planned.Add(outlet.Circuit, outlet.Wiring.CouplingOf(), target);

            // A raise waits until the others have come down.
            discharge.Amps = target <= held ? target : Current.Offer(held + Room(committed, outlet, target - held));
            discharge.Until = discharge.Kw is null && signal!.Until < now + Lease ? signal.Until : now + Lease;
            committed.Add(outlet.Circuit, outlet.Wiring.CouplingOf(), Math.Max(0, discharge.Amps - held));
        }
    }

    /// <summary>Feeding one line while cars draw on another would widen an imbalance that the sharing of current does not count.</summary>
    private bool KeepsBalance(OutletControl control) => control.Outlet.Wiring.CouplingOf(control.Account.Memory.Pins).IsBalanced
        || control.Outlet.Circuit.Path.All(circuit => double.IsInfinity(limits[circuit].MaxImbalanceKw));

    private double KwPerAmp(Outlet outlet) => site.KwPerAmp(outlet.Wiring.CouplingOf());

    private Tally Count(IEnumerable<OutletControl> controls, DateTimeOffset now)
    {
        var tally = new Tally(site);
        foreach (var control in controls)
            tally.Add(control.Outlet.Circuit, control.Outlet.Wiring.CouplingOf(), control.Account.ExportCeiling(now));
        return tally;
    }

    /// <summary>How many of these amps fit on top of the tally.</summary>
    private double Room(Tally tally, Outlet outlet, double amps)
    {
        bool Fits(double more) => tally.Against(outlet.Circuit, outlet.Wiring.CouplingOf(), more, limits) is null;

        var (fitting, tooMuch) = (Fits(amps) ? amps : 0, amps);
        while (tooMuch - fitting > 1e-7)
            (fitting, tooMuch) = (fitting + tooMuch) / 2 is var middle && Fits(middle) ? (middle, tooMuch) : (fitting, middle);
        return fitting;
    }
}
