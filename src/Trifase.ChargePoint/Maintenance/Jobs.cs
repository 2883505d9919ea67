namespace Trifase.ChargePoint.Maintenance;

/// <summary>Named as in 2.0.1.</summary>
internal enum JobAnswer
{
    Accepted,

    /// <summary>Accepted, in place of the job that was under way.</summary>
    AcceptedCanceled,
    Rejected,
}

/// <summary>Long work beside the control loop, of which one runs at a time and the newest wins.</summary>
internal sealed class Jobs<TJob>(Controller charger, TJob? stored) where TJob : class
{
    public TJob? Current { get; private set; } = stored;

    public JobAnswer Replace(TJob job)
    {
        var answer = Current is null ? JobAnswer.Accepted : JobAnswer.AcceptedCanceled;
        Current = job;
        return answer;
    }

    /// <summary>A turn on behalf of a job.</summary>
    /// <exception cref="OperationCanceledException">The job has been replaced.</exception>
    public void Step(TJob job, Action change) => charger.Loop.Run(() =>
    {
        if (!ReferenceEquals(Current, job))
            throw new OperationCanceledException();
        change();
    });

    public async Task RunAsync(Func<TJob, CancellationToken, Task> carryOut)
    {
        var loop = charger.Loop;
        while (true)
        {
            await loop.WhenAsync(() => Current is not null);
            var job = loop.Read(() => Current!);
            using var replaced = CancellationTokenSource.CreateLinkedTokenSource(loop.Halted);
            var work = carryOut(job, replaced.Token);
            await Task.WhenAny(work, loop.WhenAsync(() => !ReferenceEquals(Current, job)));
            await replaced.CancelAsync();
            loop.Nudge();
            try
            {
                await work;
                Step(job, () => Current = null);
            }
            catch (OperationCanceledException) when (!loop.Halted.IsCancellationRequested)
            {
                // Replaced: the next job is waiting.
            }
        }
    }
}
