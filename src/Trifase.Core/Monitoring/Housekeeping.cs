using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Trifase.Core.Access;
using Trifase.Core.Charging;

namespace Trifase.Core.Monitoring;

/// <summary>Stores the traces and refusals that have gathered in memory, and keeps the histories within their bounds.</summary>
internal sealed partial class Housekeeping(
    TraceRecorder traces, RefusalRecorder refusals, SiteHistory sites, SignIns signIns, TimeProvider time, ILogger<Housekeeping> logger)
    : BackgroundService
{
    private static readonly TimeSpan FlushInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PurgeInterval = TimeSpan.FromMinutes(10);

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await TryAsync(FlushAsync);
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.WhenAll(
        RepeatAsync(FlushInterval, FlushAsync, stoppingToken),
        RepeatAsync(PurgeInterval, () => PurgeAsync(stoppingToken), stoppingToken));

    private async Task FlushAsync()
    {
        await traces.FlushAsync();
        await traces.TrimBusyAsync();
        await refusals.FlushAsync();
    }

    private async Task PurgeAsync(CancellationToken stopping)
    {
        await traces.PurgeAsync(stopping);
        await refusals.PurgeAsync();
        await sites.PurgeAsync(stopping);
        await signIns.PurgeAsync();
    }

    private async Task RepeatAsync(TimeSpan interval, Func<Task> chore, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            await TryAsync(chore);
            await Task.Delay(interval, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task TryAsync(Func<Task> chore)
    {
        try
        {
            await chore();
        }
        catch (Exception error)
        {
            LogFailed(error.GetBaseException().Message);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Housekeeping failed and will be tried again: {Reason}")]
    private partial void LogFailed(string reason);
}
