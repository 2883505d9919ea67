using Microsoft.EntityFrameworkCore;
using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Buses;

/// <summary>A bus shows no card. Its tag is its VIN or its controller's MAC address.</summary>
internal static class BusTags
{
    /// <summary>
    /// A vehicle whose tag is no token charges as the token of its other address does. Without any, it charges if it is the fleet's,
    /// which is to say that it has no driver. A block on any of its addresses counts for all.
    /// </summary>
    public static async Task<Authorization> WithVehicleAsync(Database database, Station station, Authorization judged, DateTimeOffset now)
    {
        await using var db = database.Open(station.OperatorId);
        var tag = TokenAlias.Of(judged.Token);
        if (tag.Length == 0)
            return judged;
        var vehicle = await db.Vehicles.FirstOrDefaultAsync(row => row.Vin == tag || row.Mac == tag);
        var (vehicleId, vin, mac) = (judged.VehicleId ?? vehicle?.Id, vehicle?.Vin, vehicle?.Mac);
        var own = new List<Authorization>();
        var tokens = db.Tokens.Where(token => token.Alias == tag || token.Alias == vin || token.Alias == mac
            || (vehicleId != null && token.VehicleId == vehicleId && token.Type == TokenType.MacAddress));
        foreach (var id in await tokens.OrderBy(token => token.Id).Select(token => token.Id).Take(10).ToListAsync())
        {
            if (await TokenFacts.FindAsync(db, id) is var (_, facts))
                own.Add(facts.Judge(station, now));
        }

        if (judged.Verdict != Verdict.Unknown || vehicle is null)
        {
            var isBlocked = own.Exists(token => token.Verdict == Verdict.Blocked);
            return judged with { VehicleId = vehicleId, Verdict = isBlocked ? Verdict.Blocked : judged.Verdict };
        }

        var verdict = own.MinBy(token => token.IsAccepted) ?? new(vehicle.DriverId is null ? Verdict.Accepted : Verdict.Unknown, tag);
        return verdict with { Token = tag, VehicleId = vehicle.Id };
    }
}
