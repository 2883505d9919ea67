using Microsoft.Extensions.Logging;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>Takes messages to the spool during a rush, and sees that they are applied soon even if nobody reads.</summary>
internal sealed partial class SpoolLane : IDisposable
{
    /// <summary>An append costs less than a commit, so it waits for fewer.</summary>
    private const int FullCrowd = 48, MostCrowdWaits = 8;

    private static readonly TimeSpan LongestDelay = TimeSpan.FromSeconds(1);

    private readonly Spool spool;
    private readonly CommitLane lane, direct;
    private readonly RushMeter rush;
    private readonly ITimer applyTimer;
    private readonly Telemetry telemetry;
    private readonly TimeProvider time;
    private readonly ILogger logger;

    /// <param name="direct">The lane that commits to the database. It must outlive this one.</param>
    public SpoolLane(Spool spool, CommitLane direct, RushMeter rush, Telemetry telemetry, TimeProvider time, ILogger logger)
    {
        (this.spool, this.direct, this.rush, this.telemetry, this.time, this.logger) = (spool, direct, rush, telemetry, time, logger);
        spool.Apply = () => direct.Add(new([]));
        applyTimer = time.CreateTimer(_ => ApplyAsync().Ignore(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        lane = new("Spool", FullCrowd, MostCrowdWaits, Append);
    }

    public bool IsInRush => rush.IsMeasuredRush;

    /// <summary>False if it must go straight to the database. A write that the database might refuse always does.</summary>
    public bool TryAdd(PendingCommit pending, ChangeOrigin origin)
    {
        if (!rush.IsRushWith(origin) || origin == ChangeOrigin.Other || !spool.IsUsable
            || !pending.Writes.TrueForAll(write => write.CannotBeRefused))
        {
            return false;
        }

        lane.Add(pending);
        return true;
    }

    public void Dispose()
    {
        lane.Dispose();
        applyTimer.Dispose();
        spool.CatchUpAsync().Ignore();
    }

    private void Append(List<PendingCommit> batch)
    {
        try
        {
            var started = time.GetTimestamp();
            if (spool.Append(PendingCommit.WritesOf(batch)))
                applyTimer.Change(LongestDelay, Timeout.InfiniteTimeSpan);
            telemetry.CommitDuration.Record(time.GetElapsedTime(started).TotalSeconds);
        }
        catch (Exception error)
        {
            telemetry.CommitFailures.Add(1);

            // Either the spool is broken, or it is full and the database takes no writes. The other lane reports that.
            if (!spool.IsUsable)
                LogBroken(logger, error.Message);
            batch.ForEach(pending => direct.Add(pending));
            return;
        }

        // The replies leave on this thread, while the next batch gathers.
        PendingCommit.EndHere(batch, static pending => pending.SetResult());
    }

    /// <summary>After a failure, which the writer reports, the next commit or query tries again.</summary>
    private async Task ApplyAsync()
    {
        try
        {
            await spool.CatchUpAsync();
        }
        catch (ProblemException)
        {
            spool.IsOverdue = true;
        }
    }

    [LoggerMessage(LogLevel.Warning, "The spool cannot be written, so until a restart all messages go straight to the database: {Reason}")]
    private static partial void LogBroken(ILogger logger, string reason);
}
