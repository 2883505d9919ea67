using Trifase.Core.Access;
using Trifase.Core.Sites;
using Trifase.Core.Storage;

namespace Trifase.Core.Charging;

/// <summary>The sites as they stand now.</summary>
public sealed class SiteLoads(Database database, IGrainFactory grains)
{
    public async Task<SiteLoad> LoadAsync(Caller caller, string id) =>
        await (await FindAsync(caller, id, Permission.ReadDiagnostics)).LoadAsync();

    public async Task<SitePlan> PlanAsync(Caller caller, string id) =>
        await (await FindAsync(caller, id, Permission.ReadDiagnostics)).PlanAsync();

    public async Task<SiteQueue> QueueAsync(Caller caller, string id) => (await LoadAsync(caller, id)).Queue;

    /// <param name="phases">On which the car can draw; 3 by default.</param>
    public async Task<FreeOutlets> AdviseAsync(Caller caller, string id, int? phases)
    {
        var site = await FindAsync(caller, id, Permission.ReadStations);
        return new(await site.AdviseAsync(Check.Range(phases, "phases", 1, 3) ?? 3, publicOnly: caller.DriverId is not null));
    }

    public async Task ReadBuildingAsync(Caller caller, string id, BuildingReading reading) =>
        await (await FindAsync(caller, id, Permission.ReportLoad)).ReadBuildingAsync(reading);

    internal static ProblemException Unmanaged(string id) =>
        ProblemException.Conflict($"The site '{id}' shares no supply. Give it outlets, and a policy other than uncontrolled.");

    private async Task<ISiteGrain> FindAsync(Caller caller, string id, Permission needed)
    {
        await using var db = database.Open(caller, needed);
        await SiteCatalog.RequireAsync(db, caller, id);
        return grains.Site(caller.OperatorId, id);
    }
}
