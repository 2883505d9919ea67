using Microsoft.EntityFrameworkCore;
using Orleans.Placement;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Stations;

/// <summary>The database is the truth. This holds a working copy, and drops it whenever a change to it may not have been stored.</summary>
[PreferLocalPlacement]
internal sealed class StationGrain(
    Database database, CommitQueue commits, SessionKeys keys, TokenAuthority tokens, StationLinks links, ServerOptions options, TimeProvider time)
    : Grain, IStationGrain
{
    /// <summary>Writing the time of every message would touch one more page for each.</summary>
    private static readonly TimeSpan LastSeenPrecision = TimeSpan.FromSeconds(15);

    private static readonly TimeSpan PendingRetry = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RejectedRetry = TimeSpan.FromMinutes(5);

    private WorkingCopy? copy;

    public async Task ConnectAsync(StationLink link, string protocol, string? remoteAddress)
    {
        var previous = await TakeTurnAsync((turn, _) =>
        {
            var before = turn.Station.Link;
            turn.Changes.Edit(turn.Station).Connect(link, protocol, remoteAddress, turn.Now);
            turn.Raise(new(EventTypes.Connected, Severity.Info, $"Connected with {protocol}"));
            return ValueTask.FromResult(before);
        });

        // Not awaited: closing waits for the old socket's last message, which may be queued behind this call.
        if (previous is not null && previous != link)
            links.CloseAsync(previous, "A newer connection of this station took over").Ignore();
    }

    public Task DisconnectAsync(StationLink link, string reason) => TakeTurnAsync((turn, _) =>
    {
        if (turn.Station.Link == link)
        {
            turn.Changes.Edit(turn.Station).Disconnect();
            turn.Raise(new(EventTypes.Disconnected, Severity.Info, reason));
        }

        return ValueTask.FromResult(true);
    }, evenIfRemoved: true).AsTask();

    public ValueTask<StationAnswer> HandleAsync(StationReport report, bool wasAskedFor) => TakeTurnAsync((turn, sessions) =>
    {
        var standing = turn.Station.Standing;
        if (report is not BootReport && standing != Registration.Accepted && !(wasAskedFor && standing == Registration.Pending))
            throw new ProblemException(Problem.StationNotAccepted, $"The station is {Documents.NameOf(standing)}; it may only send BootNotification.");
        if (!(turn.Now - turn.Station.LastSeenAt < LastSeenPrecision))
            turn.Changes.Edit(turn.Station).See(turn.Now);

        return report switch
        {
            MeterReport meter => LooseReadings.RecordAsync(turn, sessions, meter),
            StartReport start => ServerNumberedSessions.StartAsync(turn, sessions, start),
            StopReport stop => ServerNumberedSessions.StopAsync(turn, sessions, stop),
            TransactionReport step => StationNamedSessions.ApplyAsync(turn, sessions, step),
            AuthorizeReport card => AuthorizeAsync(turn, sessions, card),
            BootReport boot => new(Boot(turn, boot)),
            StatusReport status => new(ConnectorStatuses.Record(turn, sessions, status)),
            NoticeReport notices => new(Record(turn, notices)),
            _ => new(StationAnswer.Stored),
        };
    });

    public ValueTask<SessionView> AmendSessionAsync(Caller caller, long sessionKey, SessionAmendment amendment) =>
        TakeTurnAsync((turn, sessions) => SessionAmendments.ApplyAsync(turn, sessions, caller, sessionKey, amendment), evenIfRemoved: true);

    public Task ReloadAsync()
    {
        copy = null;
        return Task.CompletedTask;
    }

    private static async ValueTask<StationAnswer> AuthorizeAsync(Turn turn, SessionBook sessions, AuthorizeReport report) =>
        new(await sessions.Admission.AskAsync(turn, report.Token));

    private static StationAnswer Record(Turn turn, NoticeReport report)
    {
        foreach (var notice in report.Notices)
            turn.Raise(notice);
        return StationAnswer.Stored;
    }

    private StationAnswer Boot(Turn turn, BootReport boot)
    {
        var station = turn.Changes.Edit(turn.Station);
        station.Boot(boot, turn.Now);
        foreach (var connector in station.Connectors)
            turn.Changes.Edit(connector).ForgetClock();

        var cause = boot.Reason is null ? "" : $" ({boot.Reason})";
        turn.Raise(new(EventTypes.Booted, Severity.Info, $"Booted{cause}: {Documents.NameOf(station.Registration)}"));
        return new(Boot: new(station.Registration, station.Registration switch
        {
            Registration.Pending => PendingRetry,
            Registration.Rejected => RejectedRetry,
            _ => options.HeartbeatOf(station.HeartbeatSeconds),
        }));
    }

    private async ValueTask<T> TakeTurnAsync<T>(Func<Turn, SessionBook, ValueTask<T>> work, bool evenIfRemoved = false)
    {
        Turn? turn = null;
        try
        {
            var (station, sessions) = copy ??= await LoadAsync();
            if (station.IsRemoved && !evenIfRemoved)
                throw ProblemException.NotFound(Station.Kind, station.Id);

            turn = new(station, time.Now());
            var result = await work(turn, sessions);
            await commits.CommitAsync(turn.Changes);
            sessions.ForgetEnded();
            return result;
        }
        catch (Exception error)
        {
            copy = null;
            if (Database.IsFailure(error))
                throw Database.Unavailable(error);
            throw;
        }
        finally
        {
            if (turn?.Afterwards is { } afterwards)
                await afterwards();
        }
    }

    private async Task<WorkingCopy> LoadAsync()
    {
        var key = this.GetPrimaryKeyLong(out var operatorId);
        await using var db = database.Open(operatorId!);
        var station = await db.Stations.Include(row => row.Connectors).FirstOrDefaultAsync(row => row.Key == key)
            ?? throw ProblemException.NotFound(Station.Kind, $"#{key}");
        var active = await db.Sessions.Where(session => session.StationKey == key && session.EndedAt == null)
            .OrderByDescending(session => session.StartedAt).Take(SessionBook.MostHeld).ToListAsync();
        return new(station, new(database, keys, new(tokens, GrainFactory), station, active));
    }

    private sealed record WorkingCopy(Station Station, SessionBook Sessions);
}
