using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

/// <summary>Readings that come in a message of their own. They join a session by its id, or else by EVSE and time; all are kept.</summary>
internal static class LooseReadings
{
    public static async ValueTask<StationAnswer> RecordAsync(Turn turn, SessionBook book, MeterReport report)
    {
        var named = await book.NumberedAsync(report.TransactionId);
        foreach (var reading in TimedSamples.From(turn, report.Readings))
        {
            var session = named;

            // Some stations go on naming their previous transaction.
            if (report.Evse is > 0 and var evse && (named is null || reading.At.At > named.EndedAt))
                session = await book.RunningAsync(evse, reading.At) ?? named;

            if (session is not null)
                turn.Changes.Edit(session).Measure(reading);
            Reading.Keep(turn, reading, session, report.Evse);
        }

        return StationAnswer.Stored;
    }
}
