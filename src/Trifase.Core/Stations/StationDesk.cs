using Trifase.Core.Billing;
using Trifase.Core.Charging;
using Trifase.Core.Cluster;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Outbox;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Stations;

/// <summary>What all stations' desks share.</summary>
internal sealed record DeskServices(
    Database Database, CommitQueue Commits, SessionKeys Keys, TokenAuthority Tokens, OutsideTokens Outside, IGrainFactory Grains,
    StationLinks Links, OperatorPolicies Policies, PrepaidCredit Credit, Nodes Nodes, Tenures Tenures, ServerOptions Options,
    StationLoader Loader, TimeProvider Time);

/// <summary>
/// The working copy of one station, changed by one turn at a time. The database is the truth, so the copy is dropped whenever a
/// change to it may not have been stored. The station's grain opens and closes the desk.
/// </summary>
/// <param name="resign">Has it closed, since another desk for the station has turned up.</param>
internal sealed class StationDesk(string operatorId, long stationKey, DeskServices services, Action resign)
{
    private Turnstile oneAtATime = new();
    private WorkingCopy? copy;
    private StationWatch? watch;
    private bool isClosed;

    /// <summary>Only to be touched in a turn.</summary>
    public StationVitals Vitals { get; } = new();

    /// <summary>What the next turn will touch. Its entries change with the working copy.</summary>
    public Footprint[] Footprints { get; } = new Footprint[5];

    public bool IsManaged => copy is { Station.IsManaged: true };

    public bool IsFree => oneAtATime.IsFree;

    /// <summary>Null if the desk has closed, and nothing was done.</summary>
    public ValueTask<StationAnswer?> HandleAsync(StationReport report, bool wasAskedFor) =>
        TakeTurnAsync((Vitals, services, report, wasAskedFor), static (turn, sessions, given) =>
        {
            // A rush of boots is one of connections too. Those go straight to the database, and boots can share their commits.
            turn.Changes.Origin = given.report is BootReport ? ChangeOrigin.Other : ChangeOrigin.Report;
            return ReportHandling.HandleAsync(turn, sessions, given.Vitals, given.report, given.wasAskedFor, given.services);
        });

    /// <summary>False if the desk has closed, and nothing was done.</summary>
    public async Task<bool> ConnectAsync(StationLink link, LinkFacts facts)
    {
        var previous = await TakeTurnAsync((turn, _) =>
        {
            var before = turn.Station.RequireInService().Link ?? link;
            turn.Changes.Edit(turn.Station).Connect(link, facts, turn.Now);
            turn.Raise(new(EventTypes.Connected, $"Connected with {facts.Protocol}"));
            Vitals.Connect(turn);
            return ValueTask.FromResult(before);
        });

        // Not awaited: closing waits for the old socket's last message, which may be queued behind this call.
        if (previous is not null && previous != link)
            services.Links.CloseAsync(previous, "A newer connection of this station took over").Ignore();
        return previous is not null;
    }

    /// <summary>Null if the desk has closed.</summary>
    public ValueTask<StationSighting?> LookAsync() => TakeTurnAsync((turn, sessions) => ValueTask.FromResult(Look(turn, sessions)));

    /// <summary>Does the work and commits its changes. Null if the desk has closed, and nothing was done.</summary>
    public ValueTask<T?> TakeTurnAsync<T>(Func<Turn, SessionBook, ValueTask<T>> work) where T : class =>
        TakeTurnAsync(work, static (turn, sessions, work) => work(turn, sessions));

    /// <summary>Drops the working copy, once the turn that is under way has ended.</summary>
    public async Task ClearAsync(bool andClose = false)
    {
        await oneAtATime.EnterAsync();
        DropCopy();
        isClosed |= andClose;
        oneAtATime.Leave();
    }

    private async ValueTask<T?> TakeTurnAsync<TGiven, T>(TGiven given, Func<Turn, SessionBook, TGiven, ValueTask<T>> work) where T : class
    {
        Turn? turn = null;
        await oneAtATime.EnterAsync();
        try
        {
            if (isClosed)
                return null;

            if (copy?.Departures != services.Nodes.Departures)
                copy = await LoadAsync();
            var (station, sessions, tenure, _) = copy.Value;
            var policy = await services.Policies.OfAsync(operatorId);
            turn = new(station, services.Time.Now(), policy);
            turn.Changes.Tenure = tenure;
            var result = await work(turn, sessions, given);
            await sessions.SettleTermsAsync(turn);
            TurnNews.Add(turn, services.Links);
            sessions.ForgetEnded();
            NoteFootprints(station, sessions);
            var isManaged = station.IsManaged;
            await services.Commits.CommitAsync(turn.Changes, isFollowedBriefly: true);
            if (isManaged)
                services.Grains.Site(operatorId, station.SiteId!).SeeAsync(Look(turn, sessions)).Ignore();
            return result;
        }
        catch (Exception error)
        {
            DropCopy();
            if (error is ProblemException { IsDeposition: true })
                resign();
            if (Database.IsFailure(error))
                throw Database.Unavailable(error);
            throw;
        }
        finally
        {
            oneAtATime.Leave();
            if (turn?.Afterwards is { } afterwards)
                await afterwards();
        }
    }

    private void DropCopy()
    {
        copy = null;
        Array.Clear(Footprints);
    }

    private void NoteFootprints(Station station, SessionBook sessions)
    {
        if (Footprints is [_, var known, .., var latest] && known.Start == station && latest.Start == sessions.Latest)
            return;

        ReadOnlySpan<Footprint> present =
            [new(this, Bytes: 400), new(station, Bytes: 700), new(sessions), sessions.HeldList, new(sessions.Latest, Bytes: 1150)];
        present.CopyTo(Footprints);
    }

    private StationSighting Look(Turn turn, SessionBook sessions) =>
        (watch ??= new()).Look(turn, sessions, services.Links.IsLive(turn.Station.Link));

    private async Task<WorkingCopy> LoadAsync()
    {
        var (departures, tenure) = (services.Nodes.Departures, await services.Tenures.TakeAsync(operatorId, $"station/{stationKey}"));
        var (station, active) = await services.Loader.LoadAsync(operatorId, stationKey);

        // The same text, but the one copy that all stations share.
        station.OperatorId = operatorId;
        return new(station, new(services.Database, services.Keys, new(services, active), station, active), tenure, departures);
    }

    private readonly record struct WorkingCopy(Station Station, SessionBook Sessions, Tenure? Tenure, int Departures);
}
