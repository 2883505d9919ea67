namespace Trifase.Ocpp.Rpc;

/// <summary>Our calls on one connection: one in flight, the others waiting their turn.</summary>
internal sealed class OutgoingCalls(FrameSocket socket, RpcOptions options)
{
    private readonly CallTurn turn = new(options);
    private volatile Pending? pending;
    private long answers;

    public long Answers => Interlocked.Read(ref answers);

    public async Task<ReadOnlyMemory<byte>> CallAsync(string action, ReadOnlyMemory<byte> payload, CancellationToken cancellation)
    {
        await turn.WaitAsync(action, cancellation).ConfigureAwait(false);

        // Once a call has left, only its answer or its timeout frees the turn, whatever becomes of the caller.
        return await ExchangeAsync(action, payload).WaitAsync(cancellation).ConfigureAwait(false);
    }

    /// <summary>An answer that nobody waits for any more is dropped.</summary>
    public void Deliver(Frame answer)
    {
        if (pending is not { } call || call.Id != answer.Id)
            return;

        Interlocked.Increment(ref answers);
        call.Answer.TrySetResult(answer);
    }

    public void ConnectionClosed() => pending?.Answer.TrySetResult(null);

    private async Task<ReadOnlyMemory<byte>> ExchangeAsync(string action, ReadOnlyMemory<byte> payload)
    {
        try
        {
            await (options.ReadyForCall?.Invoke() ?? Task.CompletedTask).ConfigureAwait(false);

            // Ids must be unique across reconnections too.
            var call = pending = new(Guid.NewGuid().ToString(), new(TaskCreationOptions.RunContinuationsAsynchronously));
            if (socket.CloseReason is not null)
                throw CallFailedException.Closed(action);

            // Not awaited: the timeout must also cover a peer that has stopped reading.
            var answer = call.Answer.Task.WaitAsync(options.CallTimeout, options.Time);
            _ = socket.SendAsync(Frame.Call(call.Id, action, payload.Span));
            var frame = await answer.ConfigureAwait(false);
            if (options.Version.HasUnansweredFrames && frame is { Type: FrameType.Result } result)
                ReportIfUnusable(action, result);
            return ResultOf(action, frame);
        }
        catch (TimeoutException)
        {
            throw CallFailedException.TimedOut(action, options.CallTimeout);
        }
        finally
        {
            pending = null;
            turn.Release();
        }
    }

    private void ReportIfUnusable(string action, Frame result)
    {
        var fault = result.Defect is { } defect
            ? new RpcException(RpcError.BrokenFrame, defect)
            : Payloads.Payload.FaultBeyondMending(result.Payload, options.Version.Actions[action].Response);
        if (fault is not null)
            _ = socket.SendAsync(Frame.Error(result.RawId.Span, options.Version.CodeOf(fault.Error), fault.Message, FrameType.ResultError));
    }

    private static ReadOnlyMemory<byte> ResultOf(string action, Frame? answer) => answer switch
    {
        null => throw new CallFailedException(CallFailure.Unanswered, $"The connection closed before {action} was answered."),
        { Type: FrameType.Error } error => throw CallFailedException.Refused(action, error.Name, error.Description),
        { Defect: { } defect } => throw CallFailedException.Unreadable(action, defect),
        { } result => result.Payload,
    };

    private sealed record Pending(string Id, TaskCompletionSource<Frame?> Answer);
}
