using System.Net.WebSockets;
using System.Text;
using Trifase.Ocpp.Payloads;

namespace Trifase.Ocpp.Rpc;

/// <summary>
/// OCPP-J over one WebSocket, for either side and any version. One call is in flight each way; the peer's calls are handled in
/// order, also while ours waits for its answer. No frame, however broken, ends the connection unless it is too large.
/// </summary>
public sealed class RpcConnection : IDisposable
{
    private readonly RpcOptions options;
    private readonly FrameSocket socket;
    private readonly OutgoingCalls outgoing;
    private IncomingCall? current;
    private Task answering = Task.CompletedTask;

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

    /// <summary>Serves the connection until it closes, and returns why it did.</summary>
    public async Task<string> RunAsync(CallHandler handler)
    {
        var pacer = new FramePacer(options.MaxFramesPerSecond, options.Time);
        while (await socket.ReceiveAsync().ConfigureAwait(false) is { } message)
        {
            options.Observer?.Invoke(FrameDirection.Received, message);
            var frame = Frame.Parse(message);
            if (frame.Type is FrameType.Result or FrameType.Error)
            {
                outgoing.Deliver(frame);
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

    /// <summary>Sends a request and reads its response leniently.</summary>
    /// <exception cref="RpcException">The request breaks the schema, and was not sent.</exception>
    /// <exception cref="CallFailedException">No usable response came.</exception>
    public async Task<TResponse> CallAsync<TRequest, TResponse>(
        IOcppRequest<TRequest, TResponse> request, CancellationToken cancellation = default)
        where TRequest : IOcppRequest<TRequest, TResponse>
        where TResponse : IOcppPayload<TResponse>
    {
        var result = await CallAsync(TRequest.Action, Payload.Write((TRequest)request), cancellation).ConfigureAwait(false);
        try
        {
            return Payload.Read<TResponse>(result);
        }
        catch (RpcException error)
        {
            throw new CallFailedException(CallFailure.Unreadable, $"The answer to {TRequest.Action} is unreadable: {error.Message}");
        }
    }

    /// <summary>Sends a call by name and returns the result's payload as it came.</summary>
    /// <exception cref="RpcException">This side has no such action, or the payload breaks its schema. Nothing was sent.</exception>
    /// <exception cref="CallFailedException">No result came.</exception>
    public Task<ReadOnlyMemory<byte>> CallAsync(string action, ReadOnlyMemory<byte> payload, CancellationToken cancellation = default)
    {
        Payload.EnsureValid(payload, Find(action, sentBy: options.Side).Request);
        return outgoing.CallAsync(action, payload, cancellation);
    }

    /// <summary>Closes the connection, after a moment for an answer that is under way.</summary>
    /// <param name="reason">At most 123 bytes.</param>
    public async Task CloseAsync(WebSocketCloseStatus status, string reason)
    {
        current?.Abandon();
        await answering.WaitAsync(TimeSpan.FromSeconds(1), options.Time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await socket.CloseAsync(status, reason).ConfigureAwait(false);
    }

    public void Dispose() => socket.Dispose();

    private Task FinishCurrentCallAsync()
    {
        current?.Abandon();
        return answering;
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
        current = null;
        call?.AfterAnswer?.Invoke();
    }

    private IncomingCall Accept(Frame frame) => frame switch
    {
        { Type: FrameType.Unknown } => throw new RpcException(RpcError.MessageTypeNotSupported, "The message type must be 2, 3 or 4."),
        { Defect: { } defect } => throw new RpcException(RpcError.BrokenFrame, defect),
        _ => new(Find(frame.Name, sentBy: options.Side == OcppSide.Server ? OcppSide.Station : OcppSide.Server), frame.Payload),
    };

    private OcppAction Find(string name, OcppSide sentBy)
    {
        if (!Version.Actions.TryGetValue(name, out var action))
            throw new RpcException(RpcError.NotImplemented, $"{Version} has no action {name}.");
        return action.SentBy.HasFlag(sentBy)
            ? action
            : throw new RpcException(RpcError.NotSupported, $"In {Version} a {sentBy.ToString().ToLowerInvariant()} does not send {name}.");
    }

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
