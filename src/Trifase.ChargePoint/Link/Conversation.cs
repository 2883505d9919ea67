using System.Net.WebSockets;
using System.Threading.Channels;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;

namespace Trifase.ChargePoint.Link;

/// <summary>One connection: sends what is due, one call at a time, and answers the server's commands meanwhile.</summary>
internal sealed class Conversation : IDisposable
{
    private readonly Controller charger;
    private readonly RpcConnection rpc;
    private readonly Exchanges exchanges;
    private readonly Channel<bool> wakes =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly ITimer timer;
    private readonly TimeSpan openedAt;
    private volatile bool isClosed;
    private int answering;

    private Conversation(Controller charger, WebSocket socket)
    {
        var time = charger.Options.LinkTime;
        (this.charger, openedAt) = (charger, charger.Link.Elapsed);
        rpc = new(socket, new()
        {
            Version = charger.Protocol.Version,
            Side = OcppSide.Station,
            CallTimeout = charger.Settings.Duration(Keys.MessageTimeout),
            Time = time,

            // What comes in is mostly the answers to our own backlog, which should leave as fast as the server takes it.
            MaxFramesPerSecond = 100_000,
        });
        exchanges = new(charger, rpc);
        timer = time.CreateTimer(_ => Wake(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    /// <summary>The answer to a command leaves before anything that the command has caused.</summary>
    public bool IsAnswering => answering > 0;

    public bool WasOfUse => rpc.Answers > 0 || charger.Link.Elapsed - openedAt > TimeSpan.FromMinutes(1);

    /// <summary>Within a turn. The caller disposes it.</summary>
    public static Conversation Open(Controller charger, WebSocket socket) => new(charger, socket);

    /// <summary>Returns why the connection closed.</summary>
    public async Task<string> RunAsync()
    {
        var (receiving, sending) = (rpc.RunAsync(AnswerAsync), SendAsync());
        if (await Task.WhenAny(receiving, sending) == sending)
            await sending;

        var reason = await receiving;
        isClosed = true;
        Wake();
        await sending;
        return reason;
    }

    public void Wake() => wakes.Writer.TryWrite(true);

    public Task CloseAsync(string reason) => rpc.CloseAsync(WebSocketCloseStatus.NormalClosure, reason);

    public void Dispose()
    {
        timer.Dispose();
        rpc.Dispose();
    }

    private async Task SendAsync()
    {
        try
        {
            while (!isClosed)
            {
                if (charger.Loop.Read(NextExchange) is { } exchange)
                    await exchange();
                else
                    await wakes.Reader.ReadAsync();
            }
        }
        catch (CallFailedException)
        {
            // Silence is all that shows of a link that has died without closing.
            await CloseAsync("A call got no answer");
        }
    }

    private Func<Task>? NextExchange()
    {
        var (link, now, wakeAt) = (charger.Link, charger.Link.Elapsed, TimeSpan.MaxValue);
        bool IsDue(TimeSpan? moment)
        {
            if (moment > now && moment < wakeAt)
            {
                wakeAt = moment.Value;
                timer.Change(TimeSpan.FromTicks(Math.Min((wakeAt - now).Ticks, TimeSpan.TicksPerDay)), Timeout.InfiniteTimeSpan);
            }

            return moment <= now;
        }

        if (IsAnswering || charger.Loop.Halted.IsCancellationRequested)
            return null;
        if (IsDue(link.Registration.BootDueAt))
            return exchanges.Boot();
        if (link.State != LinkState.Online)
            return link.State != LinkState.Rejected && charger.Notices.FirstAskedFor() is { } asked ? exchanges.Send(asked) : null;
        if (IsDue(link.NextHeartbeatAt))
            return exchanges.Send(new Notices.Entry(new HeartbeatNotice(), afterKey: 0));

        var head = IsDue(link.Delivery.NotBefore) ? charger.Queue.Head : null;
        return charger.Notices.FirstAheadOf(head?.Key) is { } notice ? exchanges.Send(notice)
            : head is var (_, message) ? exchanges.Send(message)
            : null;
    }

    private async ValueTask<byte[]?> AnswerAsync(IncomingCall call)
    {
        // Always on another thread than the socket's, since a turn may wait for the disk.
        await exchanges.AnswersTaken.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        return await charger.Loop.Run(() =>
        {
            answering++;
            call.AfterAnswer = () => _ = Task.Run(() => charger.Loop.TryRun(() => answering--));
            return CommandIntake.AnswerAsync(charger, call);
        });
    }
}
