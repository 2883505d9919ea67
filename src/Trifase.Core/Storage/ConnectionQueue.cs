using System.Diagnostics.CodeAnalysis;

namespace Trifase.Core.Storage;

/// <summary>
/// Where queries wait for one of a node's connections to PostgreSQL, for as long as those ahead get on. Npgsql's own queue gives up after
/// a fixed time, so in a crowd most work would be begun, dropped and begun again. On .NET 10, a wait that is cancelled there can also
/// lose a connection for good (dotnet/runtime#129796).
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and late callers must still be able to use it.")]
internal sealed class ConnectionQueue(int poolSize, TimeProvider time)
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>A quarter of the pool is left to what does not queue: transactions, and the cluster's membership.</summary>
    private readonly SemaphoreSlim places = new(poolSize - poolSize / 4);

    private volatile bool isStalled;
    private long served;

    /// <summary>Somebody has given up, and nobody has been served since.</summary>
    public bool IsStalled => isStalled;

    /// <exception cref="ProblemException">Nobody was served for a while.</exception>
    public Task EnterAsync(CancellationToken cancellation) => places.Wait(0, cancellation) ? Task.CompletedTask : WaitAsync(cancellation);

    /// <summary>One that has entered has got its connection.</summary>
    public void NoteServed()
    {
        Interlocked.Increment(ref served);
        isStalled = false;
    }

    public void Leave() => places.Release();

    private async Task WaitAsync(CancellationToken cancellation)
    {
        using var givingUp = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var place = places.WaitAsync(givingUp.Token);
        while (!place.IsCompleted)
        {
            var before = Interlocked.Read(ref served);
            await place.WaitAsync(Patience, time, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (Interlocked.Read(ref served) == before)
                givingUp.Cancel();
        }

        if (place.IsCompletedSuccessfully)
            return;

        cancellation.ThrowIfCancellationRequested();
        isStalled = true;
        throw new ProblemException(Problem.StorageUnavailable, "The database is unavailable: none of the connections to it comes free.");
    }
}
