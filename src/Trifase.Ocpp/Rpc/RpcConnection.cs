using System.Net.WebSockets;
using System.Text;
using Trifase.Ocpp.Payloads;

namespace Trifase.Ocpp.Rpc;

/// <summary>
/// OCPP-J over one WebSocket, for either side and any version. One call is in flight each way; the peer's calls are handled in
/// order, also while ours waits for its answer. No frame, however broken, ends the connection unless it is too large.
/// </summary>
public sealed class RpcConnection : IRpcConnection
{
    private readonly RpcOptions options;
    private readonly FrameSocket socket;
    private readonly OutgoingCalls outgoing;
    private IncomingCall? current;
    private Task answering = Task.CompletedTask;

    /// <summary>Null until the connection is being closed.</summary>
    private TaskCompletionSource? lastAnswer;

    public RpcConnection(WebSocket webSocket, RpcOptions options)
    {
        this.options = options;
        socket = new(webSocket, options);
        outgoing = new(socket, options);
    }

    public OcppVersion Version => options.Version;

    /// <summary>
    /// How many of our calls have been answered. A caller resumes on another thread, so a handler can tell from this that an answer
    /// came ahead of its call and may not have been acted on yet.
    /// </summary>
    public long Answers => outgoing.Answers;

    public async Task<string> RunAsync(CallHandler handler)
    {
        var pacer = new FramePacer(options.MaxFramesPerSecond, options.Time);
        while (true)
        {
            if (options.WaitForData is { } waitForData)
                await waitForData().ConfigureAwait(false);
            if (await socket.ReceiveAsync().ConfigureAwait(false) is not { } message)
                break;

            options.Observer?.Invoke(FrameDirection.Received, message);
            var frame = Frame.Parse(message, Version);
            if (frame.Type is FrameType.ResultError or FrameType.Send && !Version.HasUnansweredFrames)
                frame.Type = FrameType.Unknown;

            if (frame.Type is FrameType.Result or FrameType.Error)
            {
                outgoing.Deliver(frame);
            }
            else if (frame.Type is FrameType.ResultError or FrameType.Send)
            {
                await TakeUnansweredAsync(frame, handler).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            else if (frame.Type != FrameType.Empty)
            {
                await FinishCurrentCallAsync().ConfigureAwait(false);
                answering = AnswerAsync(frame, handler);
            }

            if (pacer.Count() is { Ticks: > 0 } pause)
                await Task.Delay(pause, options.Time).ConfigureAwait(false);
        }

        outgoing.ConnectionClosed();
        await FinishCurrentCallAsync().ConfigureAwait(false);
        return socket.CloseReason!;
    }

    public Task<ReadOnlyMemory<byte>> CallAsync(string action, ReadOnlyMemory<byte> payload, CancellationToken cancellation = default)
    {
        var known = Version.ActionOf(action, sentBy: options.Side);
        Payload.EnsureValid(payload, known.Request);
        return known.IsAnswered
            ? outgoing.CallAsync(action, payload, cancellation)
            : throw new RpcException(RpcError.NotSupported, $"{action} gets no answer, so it is sent and not called.");
    }

    /// <summary>It passes a call that waits for its answer. On a closed connection it is lost.</summary>
    /// <exception cref="RpcException">This side has no such message, or it breaks its schema. Nothing was sent.</exception>
    public Task SendAsync<TNotification>(TNotification notification) where TNotification : IOcppNotification<TNotification>
    {
        var payload = Payload.Write(notification);
        Payload.EnsureValid(payload, Version.ActionOf(TNotification.Action, sentBy: options.Side).Request);
        return socket.SendAsync(Frame.Call(Guid.NewGuid().ToString(), TNotification.Action, payload, FrameType.Send));
    }

    /// <summary>Closes the connection, after a moment for an answer that is under way.</summary>
    public async Task CloseAsync(WebSocketCloseStatus status, string reason)
    {
        // Not the task of the answer: a handler may close before it has first waited, and so before there is one.
        var answered = LazyInitializer.EnsureInitialized(ref lastAnswer, () => new(TaskCreationOptions.RunContinuationsAsynchronously));
        if (Volatile.Read(ref current) is { } call)
        {
            call.Abandon();
            await answered.Task.WaitAsync(TimeSpan.FromSeconds(1), options.Time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await socket.CloseAsync(status, reason).ConfigureAwait(false);
    }

    public void Dispose() => socket.Dispose();

    private Task FinishCurrentCallAsync()
    {
        current?.Abandon();
        return answering;
    }

    /// <summary>Not even a fault in one is answered, and a call that is under way is not disturbed.</summary>
    private async Task TakeUnansweredAsync(Frame frame, CallHandler handler)
    {
        if (frame.Type == FrameType.ResultError)
        {
            await (options.OnResultError?.Invoke(frame.Name, frame.Description) ?? Task.CompletedTask).ConfigureAwait(false);
        }
        else if (Accept(frame) is { Action.IsAnswered: false } notification)
        {
            // Nobody waits for it, so its handler must not wait either.
            notification.Abandon();
            await handler(notification).ConfigureAwait(false);
        }
    }

    private async Task AnswerAsync(Frame frame, CallHandler handler)
    {
        IncomingCall? call = null;
        byte[]? answer;
        try
        {
            call = current = Accept(frame);
            answer = await handler(call).ConfigureAwait(false) is { } result ? Frame.Result(frame.RawId.Span, result) : null;
        }
        catch (RpcException error)
        {
            answer = Refusal(frame, error.Error, error.Message);
        }
        catch (Exception)
        {
            // The handler owns the logging of its faults; the peer only needs to know that its call failed.
            answer = Refusal(frame, RpcError.InternalError, "The call could not be handled.");
        }

        if (answer is not null)
            await socket.SendAsync(answer).ConfigureAwait(false);
        Interlocked.Exchange(ref current, null);
        lastAnswer?.TrySetResult();
        call?.AfterAnswer?.Invoke();
    }

    private IncomingCall Accept(Frame frame) => frame switch
    {
        { Type: FrameType.Unknown } => throw new RpcException(RpcError.MessageTypeNotSupported, "The message type must be 2, 3 or 4."),
        { Defect: { } defect } => throw new RpcException(RpcError.BrokenFrame, defect),
        _ => new(Version.ActionOf(frame.Name, options.Side == OcppSide.Server ? OcppSide.Station : OcppSide.Server), frame.Payload)
        {
            Request = frame.Request,
        },
    };

    /// <summary>Null where the version has such a frame ignored.</summary>
    private byte[]? Refusal(Frame frame, RpcError error, string description)
    {
        if (frame.Type == FrameType.Unknown && !Version.AnswersUnknownFrameTypes)
            return null;
        if (!frame.RawId.IsEmpty)
            return Frame.Error(frame.RawId.Span, Version.CodeOf(error), description);
        return Version.UnreadableId is { } id ? Frame.Error(Encoding.UTF8.GetBytes($"\"{id}\""), Version.CodeOf(error), description) : null;
    }
}
