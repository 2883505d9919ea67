using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Charging;

/// <inheritdoc cref="ChargingWishes"/>
/// <param name="Outlet">What it gets now, and why. Null once it has ended, or where no supply is shared.</param>
/// <param name="QueuePlace">From 1, while it waits.</param>
public sealed record ChargingView(
    string Session, DateTimeOffset? Departure, double? EnergyWh, int? Priority, bool Paused, double? MaxAmps, double? MaxKw,
    PowerStep[]? Schedule, double? DischargeKw, double? DischargeDownTo, bool CanDischarge, OutletLoad? Outlet, int? QueuePlace);

/// <summary>One session's place in its site's sharing, and what its driver and the operator want of it.</summary>
public sealed class SessionCharging(Database database, IGrainFactory grains)
{
    public async Task<ChargingView> GetAsync(Caller caller, string id)
    {
        var (session, site, canDischarge) = await FindAsync(caller, id);
        var load = site is null || !session.IsActive ? null : await grains.Site(caller.OperatorId, site).LoadAsync();
        var (departure, energyWh, priority, isPaused, maxAmps, maxKw, schedule, dischargeKw, downTo) = session.Wishes;
        var key = SessionView.Of(session).Id;
        var place = Array.FindIndex(load?.Queue.Items ?? [], outlet => outlet.Session == key) + 1;
        return new(
            key, departure, energyWh, priority, isPaused, maxAmps, maxKw, schedule, dischargeKw, downTo, canDischarge,
            load?.Outlets!.FirstOrDefault(outlet => outlet.Session == key), place > 0 ? place : null);
    }

    /// <summary>A driver may state a departure, an amount, and how far the battery may be drained. The rest is the operator's.</summary>
    public async Task<ChargingView> ChangeAsync(Caller caller, string id, Func<ChargingWishes, ChargingWishes> edit)
    {
        caller.Require(Permission.Charge);
        var (session, _, _) = await FindAsync(caller, id);
        var (before, after) = (session.Wishes, edit(session.Wishes));
        var rest = after with { Departure = before.Departure, EnergyWh = before.EnergyWh, DischargeDownTo = before.DischargeDownTo };
        if (!SessionWishes.IsSame(rest, before))
            caller.Require(Permission.Command);

        await grains.Station(caller.OperatorId, session.StationKey).WishAsync(caller, session.Key, before, after);
        return await GetAsync(caller, id);
    }

    private async Task<(Session Session, string? ManagingSite, bool CanDischarge)> FindAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var session = await SessionLog.FindAsync(db, caller, id);
        var site = db.Outlets.Where(outlet => outlet.StationId == session.StationId && !outlet.IsRetired).Select(outlet => outlet.SiteId);
        var station = await db.Stations.FirstAsync(row => row.Key == session.StationKey);
        return (session, await site.FirstOrDefaultAsync(), station.Speaks21);
    }
}
