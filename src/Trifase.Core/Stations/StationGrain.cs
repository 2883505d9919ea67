using Orleans.Placement;
using Orleans.Runtime.Placement;
using Trifase.Core.Access;
using Trifase.Core.Charging;
using Trifase.Core.Cluster;
using Trifase.Core.Monitoring;
using Trifase.Core.Outbox;
using Trifase.Core.Sessions;

namespace Trifase.Core.Stations;

/// <summary>Owns a station's desk, and is the way to it from anywhere in the cluster.</summary>
[PreferLocalPlacement]
internal sealed class StationGrain : Grain, IStationGrain
{
    private readonly StationDesk desk;
    private readonly StationInbox inbox;
    private readonly StationLinks links;
    private readonly Nodes nodes;
    private readonly long key;

    public StationGrain(IGrainContext context, DeskServices services, StationInbox inbox, StationLinks links)
    {
        key = context.GrainId.GetIntegerKey(out var operatorId);

        // Every row of every message has the operator's id, so all stations share one copy, which stays in the processor's cache.
        desk = new(string.Intern(operatorId!), key, services, DeactivateOnIdle);
        (this.inbox, this.links, nodes) = (inbox, links, services.Nodes);
    }

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        inbox.Open(key, desk);
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        inbox.Close(key, desk);
        return desk.ClearAsync(andClose: true);
    }

    public Task FollowAsync(string node)
    {
        if (node != nodes.Own)
        {
            RequestContext.Set(IPlacementDirector.PlacementHintKey, SiloAddress.FromParsableString(node));
            MigrateOnIdle();
        }

        return Task.CompletedTask;
    }

    public Task ConnectAsync(StationLink link, LinkFacts facts) => desk.ConnectAsync(link, facts);

    public async Task DisconnectAsync(StationLink link, string reason) => await desk.TakeTurnAsync((turn, _) =>
    {
        if (turn.Station.Link == link)
        {
            turn.Changes.Edit(turn.Station).Disconnect();
            desk.Vitals.StoreLastCall(turn);
            turn.Raise(new(EventTypes.Disconnected, reason));
        }

        return ValueTask.FromResult(link);
    });

    public async Task NoteSoapUrlAsync(string url) =>
        await desk.TakeTurnAsync((turn, _) => ValueTask.FromResult(turn.Changes.Edit(turn.Station).ReportedSoapUrl = url));

    public async Task<StationAnswer> HandleAsync(StationReport report, bool wasAskedFor) => (await desk.HandleAsync(report, wasAskedFor))!;

    public async Task AmendSessionAsync(Caller caller, long sessionKey, SessionAmendment amendment) =>
        await desk.TakeTurnAsync((turn, sessions) => SessionAmendments.ApplyAsync(turn, sessions, caller, sessionKey, amendment));

    public async Task WishAsync(Caller caller, long sessionKey, ChargingWishes before, ChargingWishes after) =>
        await desk.TakeTurnAsync((turn, sessions) => SessionWishes.ChangeAsync(turn, sessions, caller, sessionKey, before, after));

    public async Task LimitAsync(Caller caller, long sessionKey, SessionLimits limits, LimitKinds supported) =>
        await desk.TakeTurnAsync((turn, sessions) => SessionLimiter.ApplyAsync(turn, sessions, caller, sessionKey, limits, supported));

    public async Task DoubtSessionAsync(long sessionKey, Doubts doubts) => await desk.TakeTurnAsync(async (turn, sessions) =>
    {
        var session = await sessions.FirstAsync(rows => rows.Where(row => row.Key == sessionKey).OrderBy(row => row.Key));
        turn.Changes.Edit(session!).Doubt(doubts);
        turn.Raise(new(EventTypes.SignatureFailed, $"The signed readings of session {sessionKey} do not hold", Evse: session!.Evse));
        return session;
    });

    public async Task CheckSilenceAsync(TimeSpan allowed) => await desk.TakeTurnAsync((turn, _) =>
    {
        desk.Vitals.CheckSilence(turn, allowed);
        return ValueTask.FromResult(turn);
    });

    public async Task TellIfLostAsync() => await desk.TakeTurnAsync((turn, _) =>
    {
        if (!links.IsLive(turn.Station.Link))
            TurnNews.AddStatus(turn, isOnline: false);
        return ValueTask.FromResult(turn);
    });

    public async Task<StationSighting> LookAsync() => (await desk.LookAsync())!;

    public async Task ReloadAsync()
    {
        var isManaged = desk.IsManaged;
        await desk.ClearAsync();

        // Any turn shows the station to its site, which would otherwise go on with its old settings for up to a minute.
        if (isManaged)
            desk.LookAsync().AsTask().Ignore();
    }
}
