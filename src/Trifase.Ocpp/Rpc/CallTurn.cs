using System.Diagnostics.CodeAnalysis;

namespace Trifase.Ocpp.Rpc;

/// <summary>Lets one of our calls leave at a time.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and late callers must still be able to use it.")]
internal sealed class CallTurn(RpcOptions options)
{
    private readonly SemaphoreSlim turn = new(1, 1);

    public async Task WaitAsync(string action, CancellationToken cancellation)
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

    public void Release() => turn.Release();
}
