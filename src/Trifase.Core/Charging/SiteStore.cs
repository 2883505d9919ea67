using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Sessions;
using Trifase.Core.Sites;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;
using Trifase.Scheduling.Learning;
using Trifase.Scheduling.Live;
using Trifase.Scheduling.Sites;

namespace Trifase.Core.Charging;

/// <param name="Site">Null if it was deleted.</param>
/// <param name="Stations">The keys of those that its outlets name and that exist.</param>
internal sealed record StoredSite(
    Site? Site, List<StoredOutlet> Outlets, List<long> Stations, List<Window> GridLimits, Dictionary<string, int> GroupPriorities,
    List<Window> FedPrices);

/// <summary>An outlet's row, and what was last written to it.</summary>
internal sealed class StoredOutlet(ManagedOutlet row)
{
    private static readonly JsonSerializerOptions Format =
        new(JsonSerializerDefaults.Web) { Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) } };

    /// <summary>Null where a write may have failed.</summary>
    private (OutletMemory Memory, ProfileForms Forms)? written = (Parse<OutletMemory>(row.Memory), Parse<ProfileForms>(row.Forms));

    public ManagedOutlet Row => row;

    public (string Station, int Evse) Place => (row.StationId, row.Evse);

    public OutletMemory Memory => Parse<OutletMemory>(row.Memory);

    public ProfileForms Forms => Parse<ProfileForms>(row.Forms);

    public void Write(ChangeSet changes, OutletMemory memory, ProfileForms forms)
    {
        if (written == (memory, forms))
            return;

        changes.Edit(row).Memory = JsonSerializer.Serialize(memory, Format);
        (row.Forms, written) = (JsonSerializer.Serialize(forms, Format), (memory, forms));
    }

    public void DoubtWrite() => (row.Memory, row.Forms, written) = (null, null, null);

    private static T Parse<T>(string? json) => JsonSerializer.Deserialize<T>(json ?? "{}", Format)!;
}

/// <summary>The queries of one site's control.</summary>
internal sealed class SiteStore(string operatorId, string siteId, Database database, CommitQueue commits)
{
    public async Task<StoredSite> ReadAsync(DateTimeOffset now)
    {
        await using var db = database.Open(operatorId);
        Task<Site?> SiteAsync() => db.Sites.FirstOrDefaultAsync(row => row.Id == siteId);

        // The document and its outlets change together, and must be read as of one moment.
        Site? site;
        List<ManagedOutlet> outlets;
        do
        {
            site = await SiteAsync();
            outlets = await db.Outlets.Where(row => row.SiteId == siteId).ToListAsync();
        }
        while ((await SiteAsync())?.Document != site?.Document);

        var named = outlets.Select(row => row.StationId).Distinct().ToList();
        var limits = await db.GridLimits
            .Where(limit => limit.Until > now && limit.Sites.Contains(siteId))
            .OrderBy(limit => limit.Id)
            .ToListAsync();
        var prices = site?.PriceSeriesId is { } series ? await FedPrice.Overlapping(db, series, now, now.AddDays(3))
            .OrderBy(row => row.From).ToListAsync() : [];
        return new(
            site, outlets.ConvertAll(row => new StoredOutlet(row)),
            await db.Stations.Where(station => named.Contains(station.Id)).Select(station => station.Key).ToListAsync(),
            limits.ConvertAll(limit => limit.WindowOf(siteId)),
            await db.Groups.Where(group => group.Priority != null).ToDictionaryAsync(group => group.Id, group => group.Priority!.Value),
            prices.ConvertAll(price => new Window(price.From, price.Until) { PerKwh = (double)price.PerKwh }));
    }

    /// <summary>Oldest first.</summary>
    public async Task<List<Visit>> VisitsAsync(SiteLayout site)
    {
        await using var db = database.Open(operatorId);
        var sessions = await db.Sessions.Where(row => row.SiteId == siteId && row.EndReceivedAt != null && row.EnergyWh != null)
            .OrderByDescending(row => row.StartedAt).Take(Habits.MostVisits)
            .Select(row => new
            {
                row.StationId,
                row.Evse,
                row.StartedAt,
                row.EndedAt,
                row.TokenId,
                row.EnergyWh,
                row.StatedDeparture,
                row.StatedEnergyWh,
                row.WasCutShort,
            })
            .ToListAsync();
        var outlets = site.Outlets.ToDictionary(outlet => (outlet.Station, (int?)outlet.Evse));
        return
        [
            .. Enumerable.Reverse(sessions).Where(row => outlets.ContainsKey((row.StationId, row.Evse))).Select(row => new Visit(
                new(outlets[(row.StationId, row.Evse)], row.StartedAt, row.TokenId, new(row.StatedDeparture, row.StatedEnergyWh / 1000)),
                row.EndedAt!.Value, row.EnergyWh!.Value / 1000, WasFull: !row.WasCutShort)),
        ];
    }

    public async Task<double> PeakKwAsync(DateTimeOffset since)
    {
        await using var db = database.Open(operatorId);
        return await db.SiteRecords.Where(row => row.SiteId == siteId && row.Kind == SiteRecordKind.Load && row.At >= since)
            .MaxAsync(row => row.Kw) ?? 0;
    }

    /// <summary>Not in a transaction each, since after an outage there are hundreds at once.</summary>
    public async Task MarkCutShortAsync(long sessionKey)
    {
        var changes = new ChangeSet(operatorId);
        changes.Edit(new Session { Key = sessionKey, OperatorId = operatorId, StationId = "", TransactionId = "" }).NoteCutShort();
        await commits.CommitAsync(changes);
    }

    public Task ForgetAsync(ManagedOutlet retired) => database.WriteAsync(operatorId, db =>
        db.Outlets.Where(row => row.StationId == retired.StationId && row.Evse == retired.Evse && row.IsRetired).ExecuteDeleteAsync());
}
