using static System.FormattableString;

namespace Trifase.Scheduling.Live;

/// <summary>Puts a controller's state into figures and words.</summary>
internal static class StatusReader
{
    public static SiteStatus Read(
        IReadOnlyList<OutletControl> controls, Targets targets, IReadOnlyDictionary<string, BuildingMeter> meters, DateTimeOffset now)
    {
        var (situation, limits) = (targets.Allocation.Situation, targets.Allocation.Limits);
        var (site, reasons) = (situation.Site, new Reasons(targets.Decision));
        var outlets = controls.Select(control => Describe(control, targets, reasons, now)).ToList();

        var (committed, flowing) = (new Tally(site), new Tally(site));
        foreach (var (control, status) in controls.Zip(outlets))
        {
            var (outlet, account) = (control.Outlet, control.Account);
            committed.Add(outlet.Circuit, outlet.Wiring.CouplingOf(), account.Reserve);
            committed.Add(outlet.Circuit, outlet.Wiring.CouplingOf(status.Pins), status.CommittedAmps - account.Reserve);
            var amps = Math.Min(
                status.Amps ?? (control.Appetite.IsResting ? 0 : account.Offer), Math.Max(account.Ceiling, account.Reserve));
            flowing.Add(outlet.Circuit, outlet.Wiring.CouplingOf(status.Pins), amps);
        }

        foreach (var circuit in site.Circuits.Where(circuit => circuit.Building is not null))
        {
            committed.AddBuilding(circuit, situation.BuildingOf(circuit));
            flowing.AddBuilding(circuit, situation.Buildings.ContainsKey(circuit) ? meters[circuit.Id].Latest!.Value : default);
        }

        var circuits = site.Circuits.Select(circuit => new CircuitStatus(
            circuit, limits[circuit.Index], committed.AmpsOf(circuit.Index), committed.KwOf(circuit.Index), flowing.AmpsOf(circuit.Index),
            flowing.LineKwOf(circuit.Index), circuit.Building is null ? null : situation.BuildingOf(circuit)));
        return new(now, targets.Decision, [.. circuits], outlets, [.. Warnings(controls, targets)]) { Plan = targets.Projection.Steps };
    }

    private static OutletStatus Describe(OutletControl control, Targets targets, Reasons reasons, DateTimeOffset now)
    {
        var (account, index) = (control.Account, targets.IndexOf(control.Outlet));
        var state = control.Hindrance(now) ?? (control.Session is not { } session ? OutletState.Free
            : control.Discharge.IsOn ? OutletState.Discharging
            : session.Wishes.IsPausedAt(now) ? OutletState.Paused
            : index is null ? OutletState.Resting
            : control.Target > 0 ? OutletState.Charging
            : OutletState.Waiting);
        var committed = Math.Max(account.Ceiling, account.Reserve);
        var start = state == OutletState.Waiting ? targets.Projection.StartOf(index!.Value) : null;
        var counted = Invariant($"counted at {committed:0.#} A");
        var kwPerAmp = targets.Allocation.Situation.Site.KwPerAmp(control.Outlet.Wiring.CouplingOf()) * control.Outlet.Efficiency;
        var dischargeKw = Math.Round((account.Memory.Export.Accepted ?? 0) * kwPerAmp, 1);
        var reason = state switch
        {
            OutletState.Offline => $"{(control.Sighting.IsMissing ? "no such station is registered" : "offline")}: {counted}",
            OutletState.Silent => $"it does not answer: {counted}",
            OutletState.Refusing => $"it refuses its limit: {counted}",
            OutletState.Overdrawing => $"it draws more than its limit: {counted}",
            OutletState.Free when account.Memory.IsSuspect => $"free, but it has ignored a limit: {counted}",
            OutletState.Free => account.Memory.Default.Accepted is null ? $"free, but it holds no default limit: {counted}" : "free",
            OutletState.Paused => "paused by the operator",
            OutletState.Discharging =>
                dischargeKw > 0 ? Invariant($"feeding back {dischargeKw} kW")
                : Invariant($"waiting to feed back: its setpoint or its share is below the least, {Current.Least * kwPerAmp:0.#} kW"),
            OutletState.Resting => "resting: the car draws nothing, so others may have its share",
            OutletState.Charging when control.Appetite.WantedAmps < control.Outlet.MaxAmps && reasons.HasAllItMay(index!.Value) =>
                "charging: the car takes less than it could have",
            _ => reasons.Explain(index!.Value, start),
        };
        return new(
            control.Outlet, state, reason, control.Session?.Id, account.Memory.Pins, account.Offer,
            index is null && state >= OutletState.Offline ? account.Offer : control.Target,
            committed, control.Flow?.Likely, control.TargetSince ?? control.Session?.StartedAt, start)
        { DischargeKw = dischargeKw };
    }

    private static IEnumerable<string> Warnings(IReadOnlyList<OutletControl> controls, Targets targets)
    {
        var situation = targets.Allocation.Situation;
        if (targets.Decision.Failure is { } failure)
            yield return $"{failure}, so fair decides.";

        var unset = controls.Where(control => control.Account.Memory.Default.Accepted is null).Select(control => control.Outlet).ToList();
        if (unset is [_, ..])
        {
            var names = string.Join(", ", unset.Take(5)) + (unset.Count > 5 ? $" and {unset.Count - 5} more" : "");
            yield return $"These have not accepted a default limit yet, and count at their maximum: {names}.";
        }

        var none = new Allocation(situation);
        foreach (var circuit in situation.Site.Circuits)
        {
            if (circuit.Building is { } building && !situation.Buildings.ContainsKey(circuit))
                yield return Invariant($"The building on '{circuit.Id}' has no fresh reading, and counts at {building.SafeAmps} A.");
            if (!none.Reserved.IsWithin(circuit.Index, none.Limits[circuit.Index]))
                yield return $"What cannot be lowered may pass the limit of {(circuit.Index == 0 ? "the site" : $"'{circuit.Id}'")}.";
        }
    }
}
