using Trifase.Core.Buses;
using Trifase.Core.Charging;
using Trifase.Core.Monitoring;
using Trifase.Core.Reservations;
using Trifase.Core.Sessions;

namespace Trifase.Core.Stations;

/// <summary>Takes each kind of report to the rules for it.</summary>
internal static class ReportHandling
{
    /// <summary>Writing the time of every message would touch one more page for each.</summary>
    private static readonly TimeSpan LastSeenPrecision = TimeSpan.FromSeconds(15);

    private static readonly TimeSpan PendingRetry = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RejectedRetry = TimeSpan.FromMinutes(5);

    public static ValueTask<StationAnswer> HandleAsync(
        Turn turn, SessionBook sessions, StationVitals vitals, StationReport report, bool wasAskedFor, DeskServices services)
    {
        var standing = turn.Station.RequireInService().Standing;
        if (report is not BootReport && standing != Registration.Accepted && !(wasAskedFor && standing == Registration.Pending))
        {
            throw new ProblemException(
                Problem.StationNotAccepted, $"The station is {Documents.NameOf(standing)}; it may only send BootNotification.");
        }
        if (!(turn.Now - turn.Station.LastSeenAt < LastSeenPrecision))
            turn.Changes.Edit(turn.Station).See(turn.Now);
        vitals.Hear(turn, report);

        return report switch
        {
            MeterReport meter => LooseReadings.RecordAsync(turn, sessions, meter),
            StartReport start => ServerNumberedSessions.StartAsync(turn, sessions, start),
            StopReport stop => ServerNumberedSessions.StopAsync(turn, sessions, stop),
            TransactionReport step => StationNamedSessions.ApplyAsync(turn, sessions, step),
            AuthorizeReport card => AuthorizeAsync(turn, sessions, card),
            BootReport boot => new(Boot(turn, boot, services.Options)),
            StatusReport status => new(ConnectorStatuses.Record(turn, sessions, status)),
            NeedsReport needs => new(SessionWishes.Record(turn, sessions, needs)),
            NoticeReport notices => new(Record(turn, notices)),
            TransferReport transfer => BusMessages.RecordAsync(turn, sessions, transfer, services),
            HoldEndReport end => ReservationHolds.EndAsync(turn, services.Database, end),
            _ => new(StationAnswer.Stored),
        };
    }

    private static async ValueTask<StationAnswer> AuthorizeAsync(Turn turn, SessionBook sessions, AuthorizeReport report)
    {
        var authorization = await sessions.Admission.AskAsync(turn, report.Token, report.IsTokenSecret, [.. sessions.Active]);

        // A later version's station does this by itself.
        if (authorization.Verdict == Drivers.Verdict.MasterPass)
        {
            foreach (var session in sessions.Active)
                turn.Changes.Edit(session).AskToStop();
        }

        return new(authorization);
    }

    private static StationAnswer Record(Turn turn, NoticeReport report)
    {
        foreach (var notice in report.Notices)
        {
            turn.Raise(notice);
            if (notice is { Type: EventTypes.Firmware, Code: not "Idle" })
            {
                var station = turn.Changes.Edit(turn.Station);
                (station.FirmwareStatus, station.FirmwareStatusAt) = (Station.Reported(notice.Code), turn.Now);
                station.FirmwareRequestId = notice.RequestId;
            }

            if (notice is { Type: EventTypes.LogUpload, Severity: Severity.Warning })
                turn.Changes.Edit(turn.Station).UploadFailedAt = turn.Now;
        }

        return StationAnswer.Stored;
    }

    private static StationAnswer Boot(Turn turn, BootReport boot, ServerOptions options)
    {
        var station = turn.Changes.Edit(turn.Station);
        station.Boot(boot, turn.Now);
        foreach (var connector in station.Connectors)
            turn.Changes.Edit(connector).ForgetClock();

        var cause = boot.Reason is null ? "" : $" ({boot.Reason})";
        turn.Raise(new(EventTypes.Booted, $"Booted{cause}: {Documents.NameOf(station.Registration)}"));
        return new(Boot: new(station.Registration, station.Registration switch
        {
            Registration.Pending => PendingRetry,
            Registration.Rejected => RejectedRetry,
            _ => options.HeartbeatOf(station.HeartbeatSeconds),
        }));
    }
}
