using Microsoft.EntityFrameworkCore;
using Trifase.Core;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Reservations;
using Trifase.Core.Roaming;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>A partner's reservations are ordinary ones, so that they keep out of the way of all others.</summary>
internal sealed class ReservationCommands(ChoreServices services, Bookings bookings)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    public async Task<CommandPlan> PlanAsync(OcpiCall call, ReserveNow reserve, string responseUrl)
    {
        await using var db = services.Database.Open(call.Partner.OperatorId);
        var spots = await CommandTargets.SpotsAsync(db, reserve.LocationId, reserve.EvseUid);
        var longest = (await NetworkSettings.OfAsync(db)).LongestReservationSeconds;
        CommandTargets.RequireOwn(call, reserve.Token);
        Check.RequiredText(reserve.ReservationId, "reservation_id", 36);
        return reserve.ExpiryDate <= services.Now || reserve.ExpiryDate > services.Now.AddSeconds(longest)
            ? CommandPlan.Refusing($"expiry_date must lie within the next {longest / 60} minutes.")
            : CommandPlan.Doing(deadline => ReserveAsync(call, reserve, spots, responseUrl, deadline));
    }

    public async Task<CommandPlan> PlanAsync(OcpiCall call, CancelReservation cancel)
    {
        var pass = await OpenPassAsync(call.Partner, cancel.ReservationId);
        return CommandPlan.Doing(async _ =>
        {
            if (pass is null)
                return CommandOutcome.UnknownReservation;
            await CancelAsync(call.Caller, pass);
            return CommandOutcome.Accepted;
        });
    }

    private async Task<CommandOutcome> ReserveAsync(
        OcpiCall call, ReserveNow reserve, List<Spot> spots, string responseUrl, CancellationToken deadline)
    {
        await using var db = services.Database.Open(call.Partner.OperatorId);
        var outcome = CommandOutcome.EvseInoperative;
        var earlier = await OpenPassAsync(call.Partner, reserve.ReservationId);
        foreach (var (station, evse) in spots.Where(spot =>
            services.Links.IsReachable(spot.Station) && spot.Station.OutOfService(spot.Evse) is null)
            .OrderBy(spot => (spot.Station.Key, spot.Evse) != (earlier?.StationKey, earlier?.Evse))
            .ThenBy(spot => spot.Station.Foremost(spot.Evse)?.Status != ConnectorStatus.Available))
        {
            var now = services.Now;
            if (!await LocationDocuments.IsReservableAsync(db, station, evse, now))
            {
                outcome = outcome == CommandOutcome.EvseOccupied ? outcome : CommandOutcome.NotSupported;
                continue;
            }

            var pass = await CommandTargets.PassAsync(
                db, call, reserve.Token, reserve.AuthorizationReference, new(station, evse), now, reserve.ReservationId.ToUpperInvariant());
            pass.Until = reserve.ExpiryDate;
            try
            {
                // One that is replaced keeps its beginning, and stays as it was if the new one cannot be had.
                var wanted = new ReservationInput(pass.Tag, now, reserve.ExpiryDate, station.Id, evse);
                await (earlier?.ReservationKey is { } key
                    ? bookings.ChangeAsync(call.Caller, Documents.IdOf(key), present => wanted with { From = present.From }, pass)
                    : bookings.BookAsync(call.Caller, wanted, pass));
                return await AwaitHoldAsync(db, call.Caller, pass, responseUrl, deadline);
            }
            catch (ProblemException problem) when (problem.Problem == Problem.Conflict)
            {
                outcome = CommandOutcome.EvseOccupied;
            }
        }

        return outcome;
    }

    /// <summary>A reservation that the partner is not told it has must not stay.</summary>
    private async Task<CommandOutcome> AwaitHoldAsync(
        TrifaseDb db, Caller caller, RoamingPass pass, string responseUrl, CancellationToken deadline)
    {
        Reservation reservation;
        do
        {
            await Task.Delay(PollInterval, services.Time, CancellationToken.None);
            reservation = await db.Set<Reservation>().FirstAsync(row => row.Key == pass.ReservationKey, CancellationToken.None);
        }
        while (reservation is { Status: ReservationStatus.Booked, Trouble: null } && !deadline.IsCancellationRequested);

        if (reservation.Status is ReservationStatus.Confirmed or ReservationStatus.InUse)
        {
            await NoteResponseUrlAsync(pass, responseUrl);
            return CommandOutcome.Accepted;
        }

        if (reservation.IsOpen)
            await CancelAsync(caller, pass);
        return reservation.Trouble switch
        {
            null => reservation.IsOpen ? CommandOutcome.Timeout : CommandOutcome.Failed,
            ReservationOutlook.Occupied => CommandOutcome.EvseOccupied,
            ReservationOutlook.Faulted or ReservationOutlook.Unavailable or ReservationOutlook.Offline => CommandOutcome.EvseInoperative,
            _ => CommandOutcome.Rejected,
        };
    }

    private async Task<RoamingPass?> OpenPassAsync(Connection partner, string reservationId)
    {
        await using var db = services.Database.Open(partner.OperatorId);
        var id = reservationId.ToUpperInvariant();
        return await db.Set<RoamingPass>().FirstOrDefaultAsync(pass => pass.PartnerId == partner.Id && pass.ReservationId == id
            && db.Set<Reservation>().Any(row => row.Key == pass.ReservationKey && row.IsOpen && row.SessionKey == null));
    }

    private async Task CancelAsync(Caller caller, RoamingPass pass)
    {
        await NoteResponseUrlAsync(pass, null);
        await bookings.CancelAsync(caller, Documents.IdOf(pass.ReservationKey!.Value));
    }

    private Task NoteResponseUrlAsync(RoamingPass pass, string? url) => services.Database.WriteAsync(pass.OperatorId, db =>
        db.Set<RoamingPass>().Where(row => row.Key == pass.Key).ExecuteUpdateAsync(set => set.SetProperty(row => row.ResponseUrl, url)));
}
