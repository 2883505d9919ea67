using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

/// <summary>
/// Judges a reservation again when its token or station has changed, so that its driver need not learn of it at the last moment.
/// </summary>
internal sealed class ReservationChecks(ChoreServices services) : IChore
{
    public string[] Cues => ["reservations WHERE is_in_doubt"];

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var reader = services.Database.OpenLagging(Operator.Server);
        var doubtful = reader.OfAllOperators<Reservation>().Where(row => row.IsInDoubt).Select(row => new { row.OperatorId, row.Key });
        foreach (var one in await doubtful.OrderBy(one => one.Key).Take(200).ToListAsync(stopping))
        {
            var (policy, movedTo) = (await services.Policies.OfAsync(one.OperatorId), (long?)null);
            await services.Database.WriteAsync(one.OperatorId, async db => movedTo = await CheckAsync(db, policy, one.Key));
            if (movedTo is { } station)
                await services.Grains.Station(one.OperatorId, station).ReloadAsync();
        }
    }

    /// <summary>Returns the station to which it has moved, if it has.</summary>
    private async Task<long?> CheckAsync(TrifaseDb db, OperatorPolicy policy, long key)
    {
        var (reservation, now) = (await db.Set<Reservation>().AsTracking().FirstAsync(row => row.Key == key), services.Now);
        reservation.IsInDoubt = false;
        if (reservation is not { IsOpen: true, SessionKey: null })
            return null;

        var station = await db.Stations.FirstAsync(row => row.Key == reservation.StationKey);
        var holder = (await TokenFacts.FindAsync(db, reservation.TokenId))?.Facts.Judge(station, Clock.Later(reservation.From, now));
        var isValid = holder is { IsAccepted: true } && (reservation.DriverId ?? holder.DriverId) == holder.DriverId;
        if (!isValid || station.IsRemoved)
        {
            var trouble = new NextMove(
                Move.Trouble, Trouble: isValid ? ReservationOutlook.Unavailable : ReservationOutlook.Invalid, IsFinal: true);
            return await new ReservationRescue(db, new(db, policy, services.Options, now), services.Links, now)
                .TryAsync(reservation, trouble);
        }

        if (holder!.GroupId != reservation.GroupId)
            reservation.Regroup(holder.GroupId);
        return null;
    }
}
