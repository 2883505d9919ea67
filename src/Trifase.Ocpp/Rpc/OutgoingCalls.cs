using System.Diagnostics.CodeAnalysis;

namespace Trifase.Ocpp.Rpc;

/// <summary>Our calls on one connection: one in flight, the others waiting their turn.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and late callers must still be able to use it.")]
internal sealed class OutgoingCalls(FrameSocket socket, RpcOptions options)
{
    private readonly SemaphoreSlim turn = new(1, 1);
    private volatile Pending? pending;
    private long answers;

    public long Answers => Interlocked.Read(ref answers);

    public async Task<ReadOnlyMemory<byte>> CallAsync(string action, ReadOnlyMemory<byte> payload, CancellationToken cancellation)
    {
        await WaitForTurnAsync(action, cancellation).ConfigureAwait(false);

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

    private async Task WaitForTurnAsync(string action, CancellationToken cancellation)
    {
        using var patience = new CancellationTokenSource(options.CallTimeout * 2, options.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(patience.Token, cancellation);
        try
        {
            await turn.WaitAsync(either.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new CallFailedException(CallFailure.Busy, $"{action} was not sent: earlier calls are still waiting for their answers.");
        }
    }

    private async Task<ReadOnlyMemory<byte>> ExchangeAsync(string action, ReadOnlyMemory<byte> payload)
    {
        try
        {
            await (options.ReadyForCall?.Invoke() ?? Task.CompletedTask).ConfigureAwait(false);

            // Ids must be unique across reconnections too.
            var call = pending = new(Guid.NewGuid().ToString(), new(TaskCreationOptions.RunContinuationsAsynchronously));
            if (socket.CloseReason is not null)
                throw new CallFailedException(CallFailure.Closed, $"{action} was not sent: the connection has closed.");

            // Not awaited: the timeout must also cover a peer that has stopped reading.
            var answer = call.Answer.Task.WaitAsync(options.CallTimeout, options.Time);
            _ = socket.SendAsync(Frame.Call(call.Id, action, payload.Span));
            return ResultOf(action, await answer.ConfigureAwait(false));
        }
        catch (TimeoutException)
        {
            throw new CallFailedException(CallFailure.Unanswered, $"{action} got no answer within {options.CallTimeout.TotalSeconds} s.");
        }
        finally
        {
            pending = null;
            turn.Release();
        }
    }

    private static ReadOnlyMemory<byte> ResultOf(string action, Frame? answer) => answer switch
    {
        null => throw new CallFailedException(CallFailure.Unanswered, $"The connection closed before {action} was answered."),
        { Type: FrameType.Error } error =>
            throw new CallFailedException(
                CallFailure.Refused, $"{action} was answered with {error.Name} {error.Description}".Trim(), error.Name),
        { Defect: { } defect } => throw new CallFailedException(CallFailure.Unreadable, $"The answer to {action} is unreadable: {defect}"),
        { } result => result.Payload,
    };

    private sealed record Pending(string Id, TaskCompletionSource<Frame?> Answer);
}
