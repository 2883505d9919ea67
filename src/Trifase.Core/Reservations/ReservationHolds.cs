using Microsoft.EntityFrameworkCore;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

/// <summary>Keeps others out of a reserved EVSE, whether or not the station does.</summary>
internal static class ReservationHolds
{
    /// <param name="evse">Null if it is not known yet. The token is then kept out only if it is from every EVSE.</param>
    public static async Task<bool> KeepOutAsync(
        TrifaseDb db, Station station, int? evse, string tokenId, string? groupId, DateTimeOffset at)
    {
        var holds = await db.Set<Reservation>()
            .Where(row => row.StationKey == station.Key && row.IsOpen && row.SessionKey == null && row.HoldFrom <= at && at < row.HoldUntil)
            .OrderBy(row => row.From).ToListAsync();
        return (evse is { } known ? [known] : EvseCalendars.EvsesOf(station))
            .All(number => holds.Find(hold => hold.Evse == number)?.Admits(tokenId, groupId) == false);
    }

    public static async Task<bool> KeepOutAsync(Database database, Station station, int? evse, Authorization token, DateTimeOffset at)
    {
        if (!token.IsAccepted || !(at < station.BookedUntil))
            return false;

        await using var db = database.Open(station.OperatorId);
        return await KeepOutAsync(db, station, evse, Token.IdOf(token.Token), token.GroupId, at);
    }

    /// <summary>The keeper draws the conclusion: it asks the station again, or lets the reservation expire.</summary>
    public static async ValueTask<StationAnswer> EndAsync(Turn turn, Database database, HoldEndReport report)
    {
        await using var db = database.Open(turn.Station.OperatorId);
        var held = await db.Set<Reservation>().FirstOrDefaultAsync(row =>
            row.Key == report.ReservationId && row.StationKey == turn.Station.Key && row.Status == ReservationStatus.Confirmed);
        if (held is not null && report.HasExpired)
            turn.Changes.Edit(held).HoldUntil = Clock.Earlier(held.HoldUntil, turn.Now);
        else if (held is not null)
            turn.Changes.Edit(held).HeldAt = null;
        turn.Raise(new(EventTypes.Message, $"The station has dropped reservation {report.ReservationId}", Evse: held?.Evse));
        return StationAnswer.Stored;
    }
}
