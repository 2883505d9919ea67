using Microsoft.EntityFrameworkCore;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

/// <summary>Keeps others out of a reserved EVSE, whether or not the station does.</summary>
internal static class ReservationHolds
{
    /// <summary>A station hands in its queue within this time of connecting.</summary>
    private static readonly TimeSpan QueueTime = TimeSpan.FromMinutes(2);

    /// <param name="evse">Null if it is not known yet. The token is then kept out only if it is from every EVSE.</param>
    /// <param name="at">The station's time counts only for a start that may come from its queue, since its clock may be slow.</param>
    public static async Task<bool> KeepOutAsync(TrifaseDb db, Station station, int? evse, string tokenId, string? groupId, Moment at)
    {
        var (now, mayBeQueued) = (at.Received, at.At < station.ConnectedAt && at.Received - station.ConnectedAt < QueueTime);
        var holds = await db.Set<Reservation>()
            .Where(row => row.StationKey == station.Key && row.IsOpen && row.SessionKey == null && row.HoldFrom <= now
                && now < row.HoldUntil)
            .OrderBy(row => row.From).ToListAsync();
        holds.RemoveAll(hold => mayBeQueued && at.At < hold.HoldFrom && hold.HoldFrom < station.ConnectedAt);
        return (evse is { } known ? [known] : EvseCalendars.EvsesOf(station))
            .All(number => holds.Find(hold => hold.Evse == number)?.Admits(tokenId, groupId) == false);
    }

    public static async Task<bool> KeepOutAsync(Database database, Station station, int? evse, Authorization token, Moment at)
    {
        if (!token.IsAccepted || !(at.Received < station.BookedUntil))
            return false;

        await using var db = database.Open(station.OperatorId);
        return await KeepOutAsync(db, station, evse, Token.IdOf(token.Token), token.GroupId, at);
    }

    /// <summary>The keeper draws the conclusion: it asks the station again, or lets the reservation expire.</summary>
    public static async ValueTask<StationAnswer> EndAsync(Turn turn, Database database, HoldEndReport report)
    {
        await using var db = database.Open(turn.Station.OperatorId);
        var held = await db.Set<Reservation>().FirstOrDefaultAsync(row =>
            row.Key == report.ReservationId && row.StationKey == turn.Station.Key && row.IsOpen);
        if (held is not null && report.HasExpired)
            turn.Changes.Edit(held).HoldUntil = Clock.Earlier(held.HoldUntil, turn.Now);
        else if (held is not null)
            turn.Changes.Edit(held).DroppedAt = turn.Now;
        turn.Raise(new(EventTypes.Message, $"The station has dropped reservation {report.ReservationId}", Evse: held?.Evse));
        return StationAnswer.Stored;
    }
}
