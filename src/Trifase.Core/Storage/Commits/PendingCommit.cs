using Trifase.Core.Cluster;

namespace Trifase.Core.Storage.Commits;

/// <summary>Writes on their way to the disk, and the task of whoever waits for them.</summary>
internal sealed class PendingCommit(List<RowWrite> writes, Tenure? tenure = null, bool isFollowedBriefly = false)
    : TaskCompletionSource(isFollowedBriefly ? TaskCreationOptions.None : TaskCreationOptions.RunContinuationsAsynchronously)
{
    public Tenure? Tenure { get; } = tenure;

    public List<RowWrite> Writes { get; } = writes;

    /// <summary>It rests on what the database held, whatever the spool holds, and so may go first.</summary>
    public bool MayPassSpool { get; init; }

    /// <summary>The methods that wait for it are put on the heap just after it.</summary>
    private Footprint AndWaiters => new(this, Bytes: 900);

    /// <summary>They were made just before it.</summary>
    private Footprint AndWrites => new(this, Bytes: 768, Offset: -640);

    public static List<RowWrite> WritesOf(List<PendingCommit> batch)
    {
        batch.ForEach(static pending => pending.AndWrites.Prefetch());
        var writes = new List<RowWrite>(batch.Sum(pending => pending.Writes.Count));
        batch.ForEach(pending => writes.AddRange(pending.Writes));
        return writes;
    }

    /// <summary>On the thread pool, so that no caller's code runs on the writer's thread.</summary>
    public static void End(List<PendingCommit> batch, Action<PendingCommit> end) =>
        ThreadPool.UnsafeQueueUserWorkItem(ended => EndHere(ended, end), new List<PendingCommit>(batch), preferLocal: false);

    public static void EndHere(List<PendingCommit> batch, Action<PendingCommit> end)
    {
        for (var index = 0; index < batch.Count; index++)
        {
            if (index + 1 < batch.Count)
                batch[index + 1].AndWaiters.Prefetch();
            end(batch[index]);
        }
    }
}
