using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Trifase.Core.Access;
using Trifase.Core.Storage;

namespace Trifase.Core.Cluster;

/// <summary>
/// A node leads once all that joined before it are dead, and until it dies itself. The dead cannot write, so no two ever overlap.
/// </summary>
internal sealed partial class Leadership(Database database, ServerOptions options, TimeProvider time, ILogger<Leadership> logger)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    /// <summary>Returns when this node leads, or is stopping.</summary>
    public async Task WaitAsync(CancellationToken stopping)
    {
        while (options.Cluster is not null && !stopping.IsCancellationRequested)
        {
            if (await IsFirstAsync())
            {
                LogLeading(logger);
                return;
            }

            await Task.Delay(Interval, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<bool> IsFirstAsync()
    {
        try
        {
            await using var db = database.Open(Operator.Server);
            return await db.LivingMembers().FirstOrDefaultAsync() is { } first && first.Key == database.MemberKey;
        }
        catch (Exception error) when (Database.IsFailure(error))
        {
            return false;
        }
    }

    [LoggerMessage(LogLevel.Information, "This node now does the cluster's timed work and deliveries")]
    private static partial void LogLeading(ILogger logger);
}
