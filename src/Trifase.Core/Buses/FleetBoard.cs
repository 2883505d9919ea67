using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;

namespace Trifase.Core.Buses;

public enum BatteryStatus
{
    Unknown,
    Good,
    Fault,
}

/// <param name="StateOfCharge">The last that any of its sessions has had, in per cent.</param>
/// <param name="Battery">As it last said itself.</param>
public sealed record FleetVehicle(
    string Id, string? Name, string? Vin, string? Mac, double? StateOfCharge, DateTimeOffset? StateOfChargeAt, BatteryStatus Battery,
    DateTimeOffset? BatteryAt, string? BatteryInfo, SessionView? LastSession);

public sealed record FleetFilter(string? Search = null, BatteryStatus? Battery = null);

/// <summary>The vehicles that have no driver or have reported their battery, as they were last seen.</summary>
public sealed class FleetBoard(Database database)
{
    public async Task<Page<FleetVehicle>> ListAsync(Caller caller, FleetFilter filter, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        bool? isFaulty = filter.Battery is null or BatteryStatus.Unknown ? null : filter.Battery == BatteryStatus.Fault;
        var vehicles = db.Vehicles.Where(row => row.DriverId == null || row.BatteryAt != null).Matching(filter.Search)
            .WhereGiven(caller.DriverId, row => row.DriverId == caller.DriverId)
            .WhereGiven(filter.Battery, row => row.IsBatteryFaulty == isFaulty);
        var found = await vehicles.PageByIdAsync(page);

        var (ids, sessions) = (found.Items.Select(row => row.Id).ToList(), SessionLog.Visible(db, caller));
        var latest = await db.Vehicles.Where(row => ids.Contains(row.Id)).Select(row => new
        {
            row.Id,
            Any = sessions.Where(session => session.VehicleId == row.Id)
                .OrderByDescending(session => session.StartedAt).Select(session => session.Key).FirstOrDefault(),
            Measured = sessions.Where(session => session.VehicleId == row.Id && session.StateOfCharge != null)
                .OrderByDescending(session => session.StartedAt).Select(session => session.Key).FirstOrDefault(),
        }).ToDictionaryAsync(one => one.Id);
        var keys = latest.Values.SelectMany(one => new[] { one.Any, one.Measured }).ToList();
        var byKey = await db.Sessions.Where(session => keys.Contains(session.Key)).ToDictionaryAsync(session => session.Key);
        return found.Select(row => ViewOf(
            row, byKey.GetValueOrDefault(latest.GetValueOrDefault(row.Id)?.Any ?? 0),
            byKey.GetValueOrDefault(latest.GetValueOrDefault(row.Id)?.Measured ?? 0)));
    }

    private static FleetVehicle ViewOf(Vehicle row, Session? last, Session? measured) => new(
        row.Id, row.Name, row.Vin, row.Mac, measured?.StateOfCharge, measured?.StateOfChargeAt,
        row.IsBatteryFaulty switch { true => BatteryStatus.Fault, false => BatteryStatus.Good, null => BatteryStatus.Unknown },
        row.BatteryAt, row.BatteryInfo, last is null ? null : SessionView.Of(last));
}
