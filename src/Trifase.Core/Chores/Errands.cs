using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;
using Trifase.Core.Storage;

namespace Trifase.Core.Chores;

/// <summary>A chore's calls to stations and other systems, which go on between its rounds. There is one at a time for each key.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and late callers must still be able to use it.")]
internal sealed class Errands(ILogger logger, int atOnce = 200)
{
    private const int MostQueued = 2000;

    private readonly ConcurrentDictionary<long, bool> keys = [];
    private readonly SemaphoreSlim places = new(atOnce);

    public int Room => Math.Max(0, MostQueued - keys.Count);

    /// <summary>Take this before asking what is due: an errand that ends in between would otherwise be run again.</summary>
    public long[] Busy() => [.. keys.Keys];

    public void Start(long key, Func<Task> errand, CancellationToken stopping)
    {
        if (keys.TryAdd(key, true))
            Task.Run(() => RunAsync(key, errand, stopping), CancellationToken.None).Ignore();
    }

    private async Task RunAsync(long key, Func<Task> errand, CancellationToken stopping)
    {
        await places.WaitAsync(stopping);
        try
        {
            await errand();
        }
        catch (Exception error) when (!stopping.IsCancellationRequested && !Database.IsFailure(error))
        {
            ChoreRunner.LogFailed(logger, error, "Errand", error.GetBaseException().Message);
        }
        finally
        {
            places.Release();
            keys.TryRemove(key, out _);
        }
    }
}
