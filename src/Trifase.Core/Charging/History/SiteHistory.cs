using System.Globalization;
using System.Text.Json;
using Trifase.Core.Access;
using Trifase.Core.Sites;
using Trifase.Core.Storage;

namespace Trifase.Core.Charging;

/// <summary>What the sites have carried, planned and decided.</summary>
public sealed class SiteHistory(Database database, ServerOptions options, TimeProvider time)
{
    public Task<Page<SiteLoad>> LoadsAsync(Caller caller, string id, Period period, PageRequest page) =>
        RecordsAsync<SiteLoad>(caller, id, SiteRecordKind.Load, period, page);

    public Task<Page<SitePlan>> PlansAsync(Caller caller, string id, Period period, PageRequest page) =>
        RecordsAsync<SitePlan>(caller, id, SiteRecordKind.Plan, period, page);

    public Task<Page<SiteQueue>> QueuesAsync(Caller caller, string id, Period period, PageRequest page) =>
        RecordsAsync<SiteQueue>(caller, id, SiteRecordKind.Queue, period, page);

    public async Task<Page<DecisionView>> DecisionsAsync(Caller caller, string id, DecisionFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        await SiteCatalog.RequireAsync(db, caller, id);
        var session = long.TryParse(filter.Session, CultureInfo.InvariantCulture, out var key) ? key : -1;
        var rows = db.Decisions.Where(row => row.SiteId == id)
            .WhereGiven(filter.Station, row => row.StationId == filter.Station)
            .WhereGiven(filter.Session, row => row.SessionKey == session);
        return (await rows.PageNewestFirstAsync(page, period)).Select(row => new DecisionView(
            row.At, row.StationId, row.Evse, row.SessionKey?.ToString(CultureInfo.InvariantCulture), row.State, row.Amps, row.Reason));
    }

    internal async Task PurgeAsync(CancellationToken stopping)
    {
        await database.PurgeAsync<SiteRecord>(time.Now() - options.SiteHistory, stopping);
        await database.PurgeAsync<OutletDecision>(time.Now() - options.SiteHistory, stopping);
    }

    private async Task<Page<T>> RecordsAsync<T>(Caller caller, string id, SiteRecordKind kind, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        await SiteCatalog.RequireAsync(db, caller, id);
        return (await db.SiteRecords.Where(row => row.SiteId == id && row.Kind == kind).PageNewestFirstAsync(page, period))
            .Select(row => JsonSerializer.Deserialize<T>(row.Document, Documents.Options)!);
    }
}
