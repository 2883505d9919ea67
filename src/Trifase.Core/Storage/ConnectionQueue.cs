using System.Diagnostics.CodeAnalysis;
using Npgsql;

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

    /// <summary>A quarter of the pool is left to what does not queue: a few transactions, and the cluster's membership.</summary>
    private readonly SemaphoreSlim places = new(poolSize - poolSize / 4);

    private volatile bool hasFailed;
    private long servedAt = time.GetTimestamp();
    private int passing;

    /// <summary>Nobody has got a connection for a while, although somebody has tried.</summary>
    public bool IsStalled => hasFailed && IsStanding;

    private bool IsStanding => time.GetElapsedTime(Interlocked.Read(ref servedAt)) >= Patience;

    /// <exception cref="NpgsqlException">Nobody was served for a while.</exception>
    public Task EnterAsync(CancellationToken cancellation) => places.Wait(0, cancellation) ? Task.CompletedTask : WaitAsync(cancellation);

    /// <summary>One that has entered has got its connection.</summary>
    public void NoteServed()
    {
        Interlocked.Exchange(ref servedAt, time.GetTimestamp());
        hasFailed = false;
    }

    public void NoteFailure() => hasFailed = true;

    public void Leave() => places.Release();

    /// <summary>Lets the transaction pass the queue if there is room, since all of its operator's others wait while it does.</summary>
    public async Task FavourAsync(PostgresDb db, Func<Task> transaction)
    {
        db.Queue = Interlocked.Increment(ref passing) < poolSize / 4 ? null : this;
        try
        {
            await transaction();
        }
        finally
        {
            Interlocked.Decrement(ref passing);
            db.Queue = this;
        }
    }

    private async Task WaitAsync(CancellationToken cancellation)
    {
        using var givingUp = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var place = places.WaitAsync(givingUp.Token);
        while (!place.IsCompleted)
        {
            await place.WaitAsync(Patience, time, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (IsStanding)
                givingUp.Cancel();
        }

        if (place.IsCompletedSuccessfully)
            return;

        cancellation.ThrowIfCancellationRequested();
        NoteFailure();
        throw new NpgsqlException("None of the connections to it comes free.");
    }
}
