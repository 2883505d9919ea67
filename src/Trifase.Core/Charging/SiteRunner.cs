using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;
using Trifase.Core.Cluster;
using Trifase.Core.Sites;
using Trifase.Core.Stations;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Charging;

/// <summary>What all sites share.</summary>
internal sealed record SiteServices(
    Database Database, CommitQueue Commits, IGrainFactory Grains, StationLinks Links, SitePolicies Policies, OperatorPolicies Operators,
    Tenures Tenures, TimeProvider Time, ILogger<SiteRunner> Logger);

/// <summary>
/// The loop that drives one site. Whatever happens is queued, and the site is touched by this loop alone, away from the grains' threads,
/// since a plan can take a second.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and late callers must still be able to use it.")]
internal sealed partial class SiteRunner
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1), IdleTick = TimeSpan.FromSeconds(15);

    private readonly ConcurrentQueue<Action> news = [];
    private readonly ConcurrentQueue<Action<Exception?>> questions = [];
    private readonly SemaphoreSlim bell = new(0);
    private readonly SiteServices services;
    private readonly LiveSite site;
    private readonly Action resign;
    private readonly string name;
    private Task loop = Task.CompletedTask;
    private volatile bool isStale = true, isStopped;
    private bool isFailing;

    /// <param name="resign">Has it stopped, since another controller has taken the site.</param>
    public SiteRunner(string operatorId, string siteId, SiteServices services, Action resign) =>
        (this.services, this.resign, site, name) = (services, resign, new(operatorId, siteId, services, Post), $"{operatorId}/{siteId}");

    public void Start() => loop = Task.Run(RunAsync);

    public Task StopAsync()
    {
        isStopped = true;
        bell.Release();
        return loop;
    }

    public void See(StationSighting station) => Post(() => site.See(station));

    public Task RefreshAsync()
    {
        isStale = true;
        return AskAsync(_ => true);
    }

    /// <summary>It is answered after a step that has taken in all that came before it.</summary>
    public Task<T> AskAsync<T>(Func<LiveSite, T> question)
    {
        var answer = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        questions.Enqueue(failure =>
        {
            try
            {
                answer.SetResult(failure is null ? question(site) : throw Database.Unavailable(failure));
            }
            catch (Exception error)
            {
                answer.SetException(error);
            }
        });
        bell.Release();
        return answer.Task;
    }

    private static List<T> Drain<T>(ConcurrentQueue<T> queue)
    {
        var items = new List<T>();
        for (var count = queue.Count; count > 0 && queue.TryDequeue(out var item); count--)
            items.Add(item);
        return items;
    }

    private void Post(Action happening)
    {
        news.Enqueue(happening);
        bell.Release();
    }

    private async Task RunAsync()
    {
        while (!isStopped)
        {
            // One turn serves all who have rung.
            while (bell.Wait(0))
                continue;

            var (asked, started) = (Drain(questions), services.Time.GetTimestamp());
            var failure = await TakeTurnAsync();
            asked.ForEach(answer => answer(failure));

            // A large site rests as long as it has worked, and so leaves a core to the stations.
            await Task.Delay(TimeSpan.FromMilliseconds(Math.Min(services.Time.GetElapsedTime(started).TotalMilliseconds, 250)));
            if (!isStopped)
                await bell.WaitAsync(site.IsIdle && !isStale ? IdleTick : Tick);
        }
    }

    /// <summary>Returns why the site is not known, if it is not. One that cannot be read again goes on as it was.</summary>
    private async Task<Exception?> TakeTurnAsync()
    {
        var failure = isStale ? await TryAsync(ReadAsync) : null;
        var fault = await TryAsync(() =>
        {
            Drain(news).ForEach(happening => happening());
            return site.StepAsync();
        });
        if (fault is ProblemException { IsDeposition: true })
            resign();
        else if ((failure ?? fault) is { } error && !isFailing && !isStopped)
            LogFailing(services.Logger, Database.IsFailure(error) ? null : error, name, error.GetBaseException().Message);
        isFailing = (failure ?? fault) is not null;
        return site.IsKnown ? null : failure;
    }

    private async Task ReadAsync()
    {
        isStale = false;
        try
        {
            await site.RefreshAsync();
        }
        catch
        {
            isStale = true;
            throw;
        }
    }

    private static async Task<Exception?> TryAsync(Func<Task> work)
    {
        try
        {
            await work();
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }

    [LoggerMessage(LogLevel.Error, "The site {Site} raises no offer until this is over: {Reason}")]
    private static partial void LogFailing(ILogger logger, Exception? error, string site, string reason);
}
