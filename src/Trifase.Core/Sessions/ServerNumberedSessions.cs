using System.Globalization;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

/// <summary>Sessions that come as a start and a stop, and get their id from us (OCPP 1.x). Neither message is ever refused.</summary>
internal static class ServerNumberedSessions
{
    public static async ValueTask<StationAnswer> StartAsync(Turn turn, SessionBook book, StartReport start)
    {
        var at = turn.Resolve(start.Time);
        var evse = start.Evse > 0 ? start.Evse : null;
        var session = await FindRepeatAsync(book, start, evse, at);
        if (session is null)
        {
            var authorization = await book.Admission.AdmitAsync(turn, start.Token, evse, at);
            session = await book.OpenAsync(turn, at, Numbering.Server);
            session.Start(at, start.MeterWh);
            session.Present(authorization);
            if (evse is not null)
                book.Place(session, evse.Value, connector: 1);
            else
                session.Doubt(Doubts.IncompleteMessage);
            if (turn.Station.Connectors.Exists(connector => connector.Evse == evse && connector.Status == ConnectorStatus.SuspendedEvse))
                session.Withhold(at.At);
            await book.OccupyAsync(turn, session);
        }

        return new(session.Authorization, int.Parse(session.TransactionId, CultureInfo.InvariantCulture));
    }

    public static async ValueTask<StationAnswer> StopAsync(Turn turn, SessionBook book, StopReport stop)
    {
        var at = turn.Resolve(stop.Time);
        var token = stop.Token is null ? null : await book.Admission.LookUpAsync(turn, stop.Token);
        var session = turn.Changes.Edit(
            await book.NumberedAsync(stop.TransactionId) ?? await PlaceStrayStopAsync(turn, book, stop, at, token));
        if (session.HasStop && stop.MeterWh is { } meterWh && meterWh != session.MeterStopWh)
            NoteConflictingStop(turn, session, meterWh, stop.Time);

        var readings = TimedSamples.From(turn, stop.Readings, stop.Time);
        session.Stop(at, stop.MeterWh, stop.Reason, readings);
        foreach (var reading in readings)
            Reading.Keep(turn, reading, session, evse: null);
        return new(token);
    }

    public static void NoteConflictingStop(Turn turn, Session session, double meterWh, StationTime time)
    {
        session.Doubt(Doubts.ConflictingStop);
        var message = string.Create(
            CultureInfo.InvariantCulture, $"Session {session.Key} was stopped again, with the meter at {meterWh} Wh");
        turn.Raise(new(EventTypes.ConflictingStop, message, time, session.Evse));
    }

    private static async ValueTask<Session?> FindRepeatAsync(SessionBook book, StartReport start, int? evse, Moment at)
    {
        if (!await book.MayHaveSeenAsync(at))
            return null;

        // Without a time, only a session that is still open can be the same one.
        var twins = await book.QueryAsync(rows => rows
            .Where(session => session.ReportedStartAt == at.Stated && session.Numbering == Numbering.Server && session.Evse == evse)
            .Where(session => (start.MeterWh == null || session.MeterStartWh == start.MeterWh)
                && (at.Stated != null || session.EndedAt == null))
            .OrderByDescending(session => session.Key).Take(20));
        return twins.Find(session => !CouldFollow(session, at)
            && (Station.Reported(start.Token) is { } token ? session.HasToken(token) : session.Token is null));
    }

    /// <summary>With a clock that stands still and a register that does too, or restarts, each start looks like the one before.</summary>
    private static bool CouldFollow(Session twin, Moment at) =>
        !at.IsBelieved && twin.HasStop && twin.ReportedEndAt == twin.ReportedStartAt
        && (twin.MeterStartWh is null or 0 || twin.MeterStartWh == twin.MeterStopWh);

    /// <summary>A stop under an id that we never gave: a repeat, the stop of the one session that fits, or a session of its own.</summary>
    private static async Task<Session> PlaceStrayStopAsync(Turn turn, SessionBook book, StopReport stop, Moment at, Authorization? token)
    {
        var id = (stop.TransactionId ?? -1).ToString(CultureInfo.InvariantCulture);
        var sameStops = await book.QueryAsync(rows => rows
            .Where(session => session.EndReceivedAt != null && session.ReportedEndAt == at.Stated)
            .Where(session => stop.MeterWh == null || session.MeterStopWh == stop.MeterWh)
            .OrderByDescending(session => session.Key).Take(20));
        var repeated = sameStops.Find(session => CouldEnd(token, session) && (session.Numbering == Numbering.Unknown
            ? session.TransactionId == id
            : stop.TransactionId is not > 0 || session.Flags.HasFlag(Doubts.GuessedStop)));
        if (repeated is not null)
            return repeated;

        var unstopped = await book.QueryAsync(rows => rows
            .Where(session => session.EndReceivedAt == null && (session.EndedAt == null || session.EndedAt >= at.At))
            .OrderByDescending(session => session.StartedAt).Take(SessionBook.MostHeld));
        if (unstopped.FindAll(session => session.CouldStop(at, stop.MeterWh) && CouldEnd(token, session)) is [var only])
        {
            turn.Changes.Edit(only).Doubt(Doubts.GuessedStop);
            return only;
        }

        var stray = await book.OpenAsync(turn, at, Numbering.Unknown, id);
        if (token is not null)
            stray.Present(token);
        return stray;
    }

    private static bool CouldEnd(Authorization? token, Session session) =>
        token is null || session.Token is null || session.HasToken(token.Token)
        || (token.GroupId is not null && token.GroupId == session.GroupId);
}
