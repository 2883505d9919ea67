using System.Diagnostics.CodeAnalysis;

namespace Trifase;

/// <summary>
/// Lets one through at a time. It lives within its owner and touches its semaphore only when somebody must wait, because a station's
/// objects are seldom in the processor's cache, and each further one costs as much as some hundred instructions.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and late callers must still be able to use it.")]
internal struct Turnstile()
{
    private readonly SemaphoreSlim queue = new(0);
    private int present;

    public bool IsFree => Volatile.Read(ref present) == 0;

    public Task EnterAsync() => Interlocked.Increment(ref present) == 1 ? Task.CompletedTask : queue.WaitAsync();

    public void Leave()
    {
        if (Interlocked.Decrement(ref present) > 0)
            queue.Release();
    }
}
