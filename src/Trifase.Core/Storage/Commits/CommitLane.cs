namespace Trifase.Core.Storage.Commits;

/// <summary>
/// A thread that makes changes durable. Whatever arrives while it is at work shares its next turn, so a lone message waits for
/// nothing and a crowd pays for one flush to disk.
/// </summary>
internal sealed class CommitLane : IDisposable
{
    private const int MostWritesInBatch = 5000;

    /// <summary>A crowd has this many messages in a batch, on average.</summary>
    private const int Crowd = 12;

    private static readonly TimeSpan CrowdWait = TimeSpan.FromMilliseconds(1);

    private readonly Queue<PendingCommit> queue = [];
    private readonly int fullCrowd, mostCrowdWaits;
    private readonly Thread thread;
    private double usualCount;
    private bool isClosed;

    /// <param name="fullCrowd">A crowd is waited for until it has this many.</param>
    /// <param name="mostCrowdWaits">Of a millisecond each.</param>
    /// <param name="commit">It must end each of the batch, and not throw.</param>
    public CommitLane(string name, int fullCrowd, int mostCrowdWaits, Action<List<PendingCommit>> commit)
    {
        (this.fullCrowd, this.mostCrowdWaits) = (fullCrowd, mostCrowdWaits);
        thread = new(() => Run(commit)) { Name = name, IsBackground = true };
        thread.Start();
    }

    public Task Add(PendingCommit pending)
    {
        lock (queue)
        {
            ObjectDisposedException.ThrowIf(isClosed, this);
            queue.Enqueue(pending);
            if (queue.Count == 1 || queue.Count == fullCrowd)
                Monitor.Pulse(queue);
        }

        return pending.Task;
    }

    /// <summary>Returns once all that was added has been dealt with.</summary>
    public void Dispose()
    {
        lock (queue)
        {
            isClosed = true;
            Monitor.Pulse(queue);
        }

        thread.Join();
    }

    private void Run(Action<List<PendingCommit>> commit)
    {
        ThreadPolicy.WakeAtOnce();
        var batch = new List<PendingCommit>();
        while (TakeNext(batch))
            commit(batch);
    }

    /// <summary>Puts the next batch in place of the last. False once the queue is closed and empty.</summary>
    private bool TakeNext(List<PendingCommit> batch)
    {
        usualCount += (batch.Count - usualCount) / 4;
        batch.Clear();
        lock (queue)
        {
            while (queue.Count == 0 && !isClosed)
                Monitor.Wait(queue);

            if (usualCount >= Crowd)
                LetCrowdGather();
            for (var writes = 0; writes < MostWritesInBatch && queue.TryDequeue(out var next); writes += next.Writes.Count)
                batch.Add(next);
        }

        return batch.Count > 0;
    }

    /// <summary>A small commit costs nearly as much as a large one. So this waits while more keep coming.</summary>
    private void LetCrowdGather()
    {
        for (int waits = 0, before = 0; waits < mostCrowdWaits && queue.Count > before && queue.Count < fullCrowd; waits++)
        {
            before = queue.Count;
            Monitor.Wait(queue, CrowdWait);
        }
    }
}
