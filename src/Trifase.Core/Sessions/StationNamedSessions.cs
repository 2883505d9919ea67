using Trifase.Core.Drivers;
using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

/// <summary>Sessions that come as numbered events under the station's own id (OCPP 2.x): in any order, repeated, or with gaps.</summary>
internal static class StationNamedSessions
{
    public static async ValueTask<StationAnswer> ApplyAsync(Turn turn, SessionBook book, TransactionReport report)
    {
        var at = turn.Resolve(report.Time);
        var session = turn.Changes.Edit(await FindOrOpenAsync(turn, book, report, at));
        var wasSettled = session is { HasStart: true, Evse: not null };
        var readings = TimedSamples.From(turn, report.Readings, report.Time);

        // Every phase that the message shows is known before any of its sums is trusted.
        foreach (var reading in readings)
            session.RegisterOf(reading);
        session.CountEvent(report.Sequence, at);
        if (report.Evse is > 0 and var evse)
            book.Place(session, evse, report.Connector > 0 ? report.Connector : null);
        if (report.State is { } state)
            session.ChangeState(state, at, report.Sequence);
        var authorization = report.Token is null ? null : await AuthorizeAsync(turn, book, session, report, report.Token);

        if (report.Step == TransactionStep.Started)
            session.Start(at, Registers(session, readings, Sample.Begin).Concat(Registers(session, readings, null)).FirstOrDefault());
        if (report.Step == TransactionStep.Ended)
            Stop(turn, session, report, at, readings);
        foreach (var reading in readings)
        {
            session.Measure(reading);
            Reading.Keep(turn, reading, session, evse: null);
        }

        if (!wasSettled)
            await book.OccupyAsync(turn, session);
        var isPriced = report.Step == TransactionStep.Ended && session.TariffKey is not null;
        return new(authorization, Limits: session.ExchangeLimits(report.Limits), PricedSession: isPriced ? session.Key : null);
    }

    private static void Stop(Turn turn, Session session, TransactionReport report, Moment at, TimedSamples[] readings)
    {
        // The last event may also carry the whole session's readings; one that is not marked as the end must at least be recent.
        var recent = Array.FindAll(
            readings, reading => at.At - reading.At.At <= TimeSpan.FromMinutes(1) && session.RegisterOf(reading, Sample.Begin) is null);
        var meterWh = Registers(session, readings, Sample.End).LastOrDefault() ?? Registers(session, recent, null).LastOrDefault();
        if (session is { HasStop: true, MeterStopWh: { } first } && meterWh is { } second && second != first)
            ServerNumberedSessions.NoteConflictingStop(turn, session, second, report.Time);
        session.Stop(at, meterWh, report.StopReason ?? "local", readings);
    }

    private static IEnumerable<double?> Registers(Session session, TimedSamples[] readings, string? context) =>
        readings.Select(reading => session.RegisterOf(reading, context)).Where(wh => wh is not null);

    private static async Task<Authorization> AuthorizeAsync(
        Turn turn, SessionBook book, Session session, TransactionReport report, string token)
    {
        var isKnown = session.Verdict is not null && (token.Length == 0 ? session.Token is null : session.HasToken(token));
        if (isKnown && report.Sequence == session.TokenSequence)
            return session.Authorization;

        var isLastEvent = report.Step == TransactionStep.Ended;
        var authorization = isLastEvent || !session.IsActive || session.Verdict == Verdict.Accepted
            ? await book.Admission.LookUpAsync(turn, token, session.Verdict is null ? new TokenUse(session.Evse, session.StartedAt) : null)
            : await book.Admission.AdmitAsync(turn, token, session.Evse, turn.Resolve(report.Time), report.IsTokenSecret);
        session.Present(authorization, report.Sequence, isLastEvent);
        return authorization;
    }

    private static async ValueTask<Session> FindOrOpenAsync(Turn turn, SessionBook book, TransactionReport report, Moment at)
    {
        // Events without an id can only be told apart by their EVSE.
        var named = Station.Reported(report.TransactionId);
        var id = named ?? (report.Evse is { } evse ? book.ActiveOn(evse)?.TransactionId : null) ?? $"unnamed-{report.Evse ?? 0}";
        var session = book.ActiveWith(id) is { } active && at.At >= active.StartedAt
            ? active
            : await FindStoredAsync(book, id, report.Step, at) ?? book.ActiveWith(id)
                ?? await book.OpenAsync(turn, at, Numbering.Station, id);
        if (named is null)
            turn.Changes.Edit(session).Doubt(Doubts.IncompleteMessage);
        return session;
    }

    /// <summary>An id should never come again, but does after a factory reset: a new start under an old id is a new session.</summary>
    private static async Task<Session?> FindStoredAsync(SessionBook book, string id, TransactionStep step, Moment at)
    {
        var namesakes = await book.QueryAsync(rows => rows
            .Where(session => session.TransactionId == id && session.Numbering == Numbering.Station)
            .OrderByDescending(session => session.Key).Take(20));
        return step == TransactionStep.Started
            ? namesakes.Find(session =>
                !session.HasStart || session.ReportedStartAt == at.Stated || (at.IsBelieved && session.Covers(at.At)))
            : namesakes.Find(session => session.StartedAt <= at.At) ?? namesakes.FirstOrDefault();
    }
}
