using System.Net.WebSockets;

namespace Trifase.ChargePoint.Link;

/// <summary>Keeps a connection to the server for as long as the charger runs.</summary>
internal sealed class ServerLink
{
    private readonly Controller charger;
    private readonly long startedAt;
    private Conversation? conversation;
    private LinkProblem? problem;
    private TimeSpan lostAt;
    private int failures;

    public ServerLink(Controller charger)
    {
        this.charger = charger;
        startedAt = charger.Options.LinkTime.GetTimestamp();
        Registration = new(charger, () => Elapsed);
        Delivery = new(charger, () => Elapsed);
    }

    public Registration Registration { get; }

    public SessionDelivery Delivery { get; }

    /// <summary>The link's clock.</summary>
    public TimeSpan Elapsed => charger.Options.LinkTime.GetElapsedTime(startedAt);

    /// <summary>Every heartbeat is sent, however busy the link, since its reply is what keeps the clock right.</summary>
    public TimeSpan LastHeartbeatAt { get; set; }

    public TimeSpan NextHeartbeatAt => LastHeartbeatAt + charger.Settings.Duration(Keys.HeartbeatInterval);

    public bool AwaitsHeartbeatReply { get; set; }

    public LinkState State => conversation is null ? LinkState.Offline : Registration.State;

    public LinkProblem? Problem => conversation is null ? problem : Registration.Problem;

    public bool IsOnline => State == LinkState.Online;

    public bool IsInSync => IsOnline && IsQuiet && !AwaitsHeartbeatReply && Elapsed < NextHeartbeatAt;

    /// <summary>Nothing that could be sent is waiting.</summary>
    public bool IsQuiet => conversation?.IsAnswering != true && (!IsOnline || (charger.Queue.Count == 0 && charger.Notices.IsEmpty));

    /// <summary>A charger that has not reached its server charges by its offline rules; one that was turned away does not.</summary>
    public bool AllowsCharging => Registration.State is LinkState.Booting or LinkState.Online;

    public bool IsFirstAttemptUnderWay => Registration is { State: LinkState.Booting, Problem: null } && problem is null;

    public void Wake() => conversation?.Wake();

    public Task CloseAsync(string reason) => conversation?.CloseAsync(reason) ?? Task.CompletedTask;

    public async Task RunAsync()
    {
        var (loop, options) = (charger.Loop, charger.Options);
        var pingInterval = loop.Read(() => charger.Settings.Duration(Keys.PingInterval));
        while (true)
        {
            LinkProblem ended;
            try
            {
                using var socket = await options.Uplink.ConnectAsync(options.Version, pingInterval, loop.Halted);
                ended = await ConverseAsync(socket);
            }
            catch (LinkException error)
            {
                ended = error.Problem;
            }

            await Task.Delay(loop.Run(() => Lose(ended)), options.LinkTime, loop.Halted);
        }
    }

    private async Task<LinkProblem> ConverseAsync(WebSocket socket)
    {
        using var cut = charger.Loop.Halted.Register(socket.Abort);
        using var opened = charger.Loop.Run(() =>
        {
            charger.Note(ChargerEventKind.Link, $"Connected with {charger.Protocol.Version}");
            if (Registration.State == LinkState.Online && Elapsed - lostAt > charger.Settings.Duration(Keys.OfflineThreshold))
                charger.Statuses.ReportAll();
            return conversation = Conversation.Open(charger, socket);
        });

        var reason = await opened.RunAsync();

        // A server that takes the connection and then drops it or falls silent earns no fresh start.
        if (opened.WasOfUse)
            failures = 0;
        return new($"Disconnected: {reason}");
    }

    /// <summary>Returns how long to wait: doubling with each failure, and partly random so that a fleet does not return at once.</summary>
    private TimeSpan Lose(LinkProblem cause)
    {
        if (conversation is not null)
            lostAt = Elapsed;
        if (conversation is not null || cause != problem)
            charger.Note(ChargerEventKind.Link, cause.Message);
        (conversation, problem, AwaitsHeartbeatReply) = (null, cause, false);
        charger.Notices.FinishUrgent();

        var settings = charger.Settings;
        var doublings = Math.Min(failures++, settings.Number(Keys.BackOffDoublings));
        return settings.Duration(Keys.BackOffMinimum) * (1 << doublings)
            + settings.Duration(Keys.BackOffRandomRange) * Random.Shared.NextDouble();
    }
}
