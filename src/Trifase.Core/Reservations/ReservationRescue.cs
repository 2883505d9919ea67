using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

/// <summary>Moves a reservation in trouble within what was asked for. Failing that, its driver is told, and offered others.</summary>
internal sealed class ReservationRescue(TrifaseDb db, ReservationSteps steps, StationLinks links, DateTimeOffset now)
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(10);

    /// <summary>Returns the station to which it has moved, if it has.</summary>
    public async Task<long?> TryAsync(Reservation reservation, NextMove next)
    {
        reservation.RetryAt = now + Retry;
        if (!next.IsFinal && reservation.Trouble == next.Trouble)
            return null;
        if (reservation.Status == ReservationStatus.Confirmed || next.IsFinal)
            steps.Release(reservation);

        var finder = next.Trouble == ReservationOutlook.Invalid ? null : await FinderAsync(reservation);
        if (finder is not null && await OtherSpotAsync(finder, reservation) is { } other)
        {
            reservation.Moves++;
            await steps.PlaceAsync(reservation, other);
            await steps.AnnounceAsync(reservation, EventTypes.BookingMoved, tellsDriver: true);
            return other.Station.Key;
        }

        var alternatives = finder?.AlternativesAsync(reservation.WantedPlace(), reservation.From, reservation.Until, shunned: reservation);
        reservation.Doubt(next.Trouble!, alternatives is null ? [] : await alternatives);
        if (next.IsFinal)
            reservation.End(ReservationStatus.Failed, now);
        await steps.AnnounceAsync(reservation, next.IsFinal ? EventTypes.BookingFailed : EventTypes.BookingAtRisk, tellsDriver: true);
        return null;
    }

    /// <summary>From a public station, a driver is sent only to others that are.</summary>
    private async Task<SlotFinder?> FinderAsync(Reservation reservation)
    {
        var isPublic = await db.Stations.AnyAsync(station => station.Key == reservation.StationKey && station.IsPublic);
        var viewer = new Caller("", "", Role.Operator, db.OperatorId, DriverId: isPublic ? reservation.DriverId : null);
        return await TokenFacts.FindAsync(db, reservation.TokenId) is (_, var token)
            ? new(db, viewer, links, token, reservation.Key, now) : null;
    }

    private async Task<Spot?> OtherSpotAsync(SlotFinder finder, Reservation reservation)
    {
        if (now >= reservation.HoldUntil || reservation.Moves >= Reservation.MostMoves)
            return null;

        var wanted = reservation.WantedPlace();
        var spots = await finder.SpotsAsync(await finder.StationsAsync(wanted), wanted.Evse, wanted.Connector);
        var free = await finder.FreeAsync(spots, reservation.From, reservation.Until);
        return free.Find(spot => !spot.Has(reservation) && finder.IsPromising(spot, now));
    }
}
