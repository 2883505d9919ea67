using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>Something that holds for the stations that it names and those of its group, or for all if it has neither.</summary>
public abstract class StationScope : NamedRow
{
    public string? Name { get; private set; }

    public string[]? Stations { get; private set; }

    public string? StationGroupId { get; private set; }

    internal static Task<Dictionary<string, StationGroup>> GroupsAsync(TrifaseDb db) =>
        db.Set<StationGroup>().ToDictionaryAsync(group => group.Id);

    internal bool Covers(Station station, Dictionary<string, StationGroup> groups) => (Stations, StationGroupId) is (null, null)
        || Stations?.Contains(station.Id) == true || groups.GetValueOrDefault(StationGroupId ?? "")?.Has(station) == true;

    internal async Task DescribeAsync(Change change, string? name, string[]? stations, string? groupId)
    {
        Name = Check.Text(name, "name");
        Stations = await change.Db.Stations.RequireAllAsync("stations", stations);
        StationGroupId = (await StationGroup.FindAsync(change.Db, groupId))?.Id;
        MakeFindableBy(Name);
    }
}
