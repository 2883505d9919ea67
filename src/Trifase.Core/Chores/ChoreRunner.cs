using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Trifase.Core.Cluster;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Chores;

/// <summary>Work that waits or repeats. Each round asks the database what is due, so a restart loses nothing.</summary>
internal interface IChore
{
    TimeSpan Interval => TimeSpan.FromSeconds(1);

    /// <summary>Its rounds may come two seconds later: it keeps no deadline, and what a round starts goes on until all is done.</summary>
    bool GivesWayToRush => false;

    /// <summary>
    /// Each is <c>table WHERE condition</c>, for both databases and all operators, and may use <c>@now</c>. It gets no rounds while none
    /// of them has a row, so they must cover all its work, and an index must serve them. Without any, it gets every round.
    /// </summary>
    string[] Cues => [];

    /// <summary>It must not wait for a station: <see cref="Errands"/> do that.</summary>
    Task RunAsync(CancellationToken stopping);
}

/// <summary>Gives each chore its rounds, one at a time, on the node that leads.</summary>
internal sealed partial class ChoreRunner(
    IEnumerable<IChore> chores, Leadership leadership, Database database, CommitQueue commits, IHostApplicationLifetime lifetime,
    TimeProvider time, ILogger<ChoreRunner> logger) : BackgroundService
{
    private const ConfigureAwaitOptions Quietly = ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding;

    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(2);

    private readonly Lookout lookout = new(chores, database, time);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStopping, stoppingToken);
        using var started = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStarted, stopping.Token);
        await Task.Delay(Timeout.Infinite, started.Token).ConfigureAwait(Quietly);
        await leadership.WaitAsync(stopping.Token);
        await Task.WhenAll(chores.Append(lookout).Select(chore => Task.Run(() => RepeatAsync(chore, stopping.Token))));
    }

    private async Task RepeatAsync(IChore chore, CancellationToken stopping)
    {
        for (var isFailing = false; !stopping.IsCancellationRequested;)
        {
            await lookout.CueAsync(chore).WaitAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (stopping.IsCancellationRequested)
                return;

            var began = time.GetTimestamp();
            try
            {
                await chore.RunAsync(stopping);
                isFailing = false;
            }
            catch (Exception error)
            {
                if (!isFailing && !stopping.IsCancellationRequested)
                    LogFailed(logger, Database.IsFailure(error) ? null : error, chore.GetType().Name, error.GetBaseException().Message);
                isFailing = true;
            }

            // Rounds come less often on a large network, where they take longer, and in a rush, which needs the processor.
            var rest = chore.GivesWayToRush && commits.IsInRush ? LongestRest : 10 * time.GetElapsedTime(began);
            await Task.Delay(chore.Interval + (rest < LongestRest ? rest : LongestRest), time, stopping).ConfigureAwait(Quietly);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Chore} failed and will be tried again: {Reason}")]
    internal static partial void LogFailed(ILogger logger, Exception? error, string chore, string reason);
}
