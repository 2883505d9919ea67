using Microsoft.EntityFrameworkCore;
using Trifase.Core.Monitoring;
using Trifase.Core.Outbox;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

/// <summary>
/// What goes with each step of a reservation, in the same transaction: its event and news, the station's release, the driver's mail.
/// </summary>
internal sealed class ReservationSteps(TrifaseDb db, OperatorPolicy policy, ServerOptions options, DateTimeOffset now)
{
    /// <summary>Returns whether the station's desk must read the station again.</summary>
    public async Task<bool> PlaceAsync(Reservation reservation, Spot spot)
    {
        var (key, until) = (spot.Station.Key, reservation.Until);
        reservation.Place(spot.Station, spot.Evse);
        return await db.Stations.Where(station => station.Key == key && (station.BookedUntil == null || station.BookedUntil < until))
            .ExecuteUpdateAsync(set => set.SetProperty(station => station.BookedUntil, until)) > 0;
    }

    public void Release(Reservation reservation)
    {
        if (reservation.ReleaseAt(now) is { } release)
            db.Add(release);
    }

    public async Task AnnounceAsync(Reservation reservation, string type, bool tellsDriver = false)
    {
        var (key, station) = (reservation.Key, await db.Stations.FirstAsync(row => row.Key == reservation.StationKey));
        var message = type switch
        {
            EventTypes.Booked => $"Reservation {key} is booked",
            EventTypes.BookingChanged => $"Reservation {key} was changed",
            EventTypes.BookingConfirmed => $"Reservation {key} is confirmed by the station",
            EventTypes.BookingAtRisk => $"Reservation {key} is at risk: {reservation.Trouble}",
            EventTypes.BookingMoved => $"Reservation {key} was moved to another outlet",
            EventTypes.BookingInUse => $"Reservation {key} is in use",
            EventTypes.BookingCompleted => $"Reservation {key} is completed",
            EventTypes.BookingCancelled => $"Reservation {key} was cancelled",
            EventTypes.BookingExpired => $"Reservation {key} has expired, as nobody came",
            _ => $"Reservation {key} has failed: {reservation.Trouble}",
        };
        db.Add(StationEvent.Of(station, new(type, message, Evse: reservation.Evse), now, policy, reservation.TokenId));
        if (policy.Audience.Wants(type, policy.Audience.HasPartners))
        {
            db.Add(new News
            {
                At = now,
                Type = type,
                Subject = $"reservation/{key}",
                StationKey = station.Key,
                ObjectKey = key,
                Data = Documents.ToStored(reservation.ToView()),
                DriverId = reservation.DriverId,
                TokenId = reservation.TokenId,
            });
        }

        if (tellsDriver && options.SendsMail)
            await MailAsync(reservation, station, message);
    }

    private async Task MailAsync(Reservation reservation, Station station, string message)
    {
        if (await db.Drivers.FirstOrDefaultAsync(row => row.Id == reservation.DriverId) is not { Email: { } address } driver)
            return;

        var zone = (await db.Sites.FirstOrDefaultAsync(site => site.Id == station.SiteId))?.ToView().TimeZone ?? station.TimeZone;
        var others = reservation.ToView().Alternatives;
        string?[] lines =
        [
            message, "", Letter.LineFor(station), station.Address,
            $"Outlet {reservation.Evse}, from {Letter.TimeOf(reservation.From, zone)}", "",
            others is [] ? null : "You can book one of these instead.",
            .. others.Select(one => $"At '{one.Station}', outlet {one.Evse}, from {Letter.TimeOf(one.From, zone)}"),
            options.PublicUrl is { } url ? $"{url}drive/bookings" : null,
        ];
        db.Add(Delivery.OfMail(address, new(message, [.. lines.OfType<string>()], driver.Language ?? station.Language), now, driver.Id));
    }
}
