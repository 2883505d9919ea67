using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>The stations that it names, and those that meet all of its conditions if it has any.</summary>
public sealed class StationGroup : NamedRow
{
    internal const string Kind = "station group";

    private Func<Station, bool>? compiled;

    public string? Name { get; set; }

    public string[]? Stations { get; set; }

    public string[]? Sites { get; set; }

    public string? Vendor { get; set; }

    public string? Model { get; set; }

    public string? Firmware { get; set; }

    internal static async Task<StationGroup?> FindAsync(TrifaseDb db, string? id) => id is null
        ? null
        : await db.Set<StationGroup>().FirstOrDefaultAsync(group => group.Id == id)
            ?? throw ProblemException.Invalid($"stationGroup: there is no {Kind} '{id}'. Create it first.");

    internal Expression<Func<Station, bool>> Membership()
    {
        var (named, sites, vendor, model, firmware) = (Stations ?? [], Sites ?? [], Vendor, Model, Firmware);
        var (isAnySite, hasConditions) = (Sites is null, Sites is not null || (vendor ?? model ?? firmware) is not null);
        return station => named.Contains(station.Id)
            || (hasConditions && (isAnySite || sites.Contains(station.SiteId)) && (vendor == null || station.Vendor == vendor)
                && (model == null || station.Model == model) && (firmware == null || station.Firmware == firmware));
    }

    internal bool Has(Station station) => (compiled ??= Membership().Compile())(station);
}

/// <param name="Stations">Members whatever the other fields say.</param>
/// <param name="Sites">This and the rest are conditions. A station that meets all that are given is a member while it does.</param>
/// <param name="Vendor">Exactly as the stations report it, like the model and the firmware.</param>
public sealed record StationGroupInput(
    string? Name = null, string[]? Stations = null, string[]? Sites = null, string? Vendor = null, string? Model = null,
    string? Firmware = null);

public sealed record StationGroupView(
    string Id, string? Name, string[]? Stations, string[]? Sites, string? Vendor, string? Model, string? Firmware);

public sealed class StationGroupCatalog(Database database)
    : Catalog<StationGroup, StationGroupInput, StationGroupView>(database, StationGroup.Kind, Permission.ReadNetwork)
{
    private protected override async Task ApplyAsync(Change change, StationGroup row, string id, StationGroupInput input)
    {
        row.Name = Check.Text(input.Name, "name");
        row.Stations = await change.Db.Stations.RequireAllAsync("stations", input.Stations);
        row.Sites = await change.Db.Sites.RequireAllAsync("sites", input.Sites);
        row.Vendor = Check.Text(input.Vendor, "vendor", 255);
        row.Model = Check.Text(input.Model, "model", 255);
        row.Firmware = Check.Text(input.Firmware, "firmware", 255);
        row.MakeFindableBy(row.Name);
    }

    // Without its group, each of these would hold for every station.
    private protected override async Task BeforeDeleteAsync(Change change, StationGroup row)
    {
        Task<string?> UserAsync<T>() where T : StationScope =>
            change.Db.Set<T>().Where(user => user.StationGroupId == row.Id).Select(user => (string?)user.Id).MinAsync();

        if ((await UserAsync<LocalList>() ?? await UserAsync<Template>() ?? await UserAsync<Rule>() ?? await UserAsync<MaintenanceWindow>())
            is { } user)
        {
            throw ProblemException.Conflict($"The list, template, rule or maintenance window '{user}' uses this group. Change it first.");
        }
    }

    private protected override StationGroupView ToView(StationGroup row) =>
        new(row.Id, row.Name, row.Stations, row.Sites, row.Vendor, row.Model, row.Firmware);
}
