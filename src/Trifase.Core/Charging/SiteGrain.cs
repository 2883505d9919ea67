using Microsoft.EntityFrameworkCore;
using Orleans.Concurrency;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Cluster;
using Trifase.Core.Sites;
using Trifase.Core.Storage;

namespace Trifase.Core.Charging;

/// <summary>The one place in the cluster where a site's current is shared out.</summary>
public interface ISiteGrain : IGrainWithStringKey
{
    [OneWay]
    Task SeeAsync(StationSighting station);

    /// <summary>Reads the site, its limits and its stations again.</summary>
    Task RefreshAsync();

    Task ReadBuildingAsync(BuildingReading reading);

    Task<SiteLoad> LoadAsync();

    Task<SitePlan> PlanAsync();

    Task<FreeOutlet[]> AdviseAsync(int phases, bool publicOnly);
}

public static class SiteGrains
{
    public static ISiteGrain Site(this IGrainFactory grains, string operatorId, string siteId) =>
        grains.GetGrain<ISiteGrain>($"{operatorId}/{siteId}");
}

[Reentrant]
internal sealed class SiteGrain : Grain, ISiteGrain
{
    private readonly SiteRunner runner;

    public SiteGrain(IGrainContext context, SiteServices services)
    {
        var key = context.GrainId.Key.ToString().Split('/', 2);
        runner = new(key[0], key[1], services, DeactivateOnIdle);
    }

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        runner.Start();
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => runner.StopAsync();

    public Task SeeAsync(StationSighting station)
    {
        runner.See(station);
        return Task.CompletedTask;
    }

    public Task RefreshAsync() => runner.RefreshAsync();

    public Task ReadBuildingAsync(BuildingReading reading) => runner.AskAsync(site => site.ReadBuilding(reading));

    public Task<SiteLoad> LoadAsync() => runner.AskAsync(site => site.Load());

    public Task<SitePlan> PlanAsync() => runner.AskAsync(site => site.Plan());

    public Task<FreeOutlet[]> AdviseAsync(int phases, bool publicOnly) => runner.AskAsync(site => site.Advise(phases, publicOnly));
}

/// <summary>Keeps every site with outlets awake, and lets each catch up on anything that it has missed.</summary>
internal sealed class SiteWaker(Database database, IGrainFactory grains, Nodes nodes, TimeProvider time) : IChore
{
    private static readonly TimeSpan Rest = TimeSpan.FromMinutes(1);

    private (long At, int Departures)? last;

    public async Task RunAsync(CancellationToken stopping)
    {
        // A node that has gone has taken its sites with it, and its stations' links.
        var departures = nodes.Departures;
        if (last?.Departures == departures && time.GetElapsedTime(last.Value.At) < Rest)
            return;

        await using var db = database.OpenLagging(Operator.Server);
        var sites = await db.OfAllOperators<ManagedOutlet>().Select(row => new { row.OperatorId, row.SiteId }).Distinct()
            .ToListAsync(stopping);
        var fewAtOnce = new ParallelOptions { MaxDegreeOfParallelism = 8, CancellationToken = stopping };
        await Parallel.ForEachAsync(sites, fewAtOnce, async (site, _) =>
            await grains.Site(site.OperatorId, site.SiteId).RefreshAsync().WaitAsync(stopping)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing));
        last = (time.GetTimestamp(), departures);
    }
}
