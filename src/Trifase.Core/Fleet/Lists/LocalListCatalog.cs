using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>Tokens that some stations are to keep. A station's one list is made of all that cover it.</summary>
public sealed class LocalList : StationScope
{
    internal const string Kind = "local list";

    public string[]? Tokens { get; set; }

    public string[]? Groups { get; set; }
}

/// <param name="Tokens">With neither tokens nor groups, all of the operator's.</param>
/// <param name="Groups">Of drivers and tokens.</param>
/// <param name="Stations">With neither stations nor a station group, all.</param>
public sealed record LocalListInput(
    string? Name = null, string[]? Tokens = null, string[]? Groups = null, string[]? Stations = null, string? StationGroup = null);

public sealed record LocalListView(string Id, string? Name, string[]? Tokens, string[]? Groups, string[]? Stations, string? StationGroup);

public enum ListStatus
{
    /// <summary>No list is wanted there.</summary>
    Unused,

    /// <summary>It has not been looked at since the last change, as when it is offline.</summary>
    Pending,
    Current,

    /// <summary>It is up to date, but some tokens did not fit.</summary>
    Partial,
    Unsupported,

    /// <summary>It will be tried again.</summary>
    Failed,
}

/// <param name="Version">As the station has it.</param>
/// <param name="Capacity">Null if the station does not tell.</param>
/// <param name="LeftOut">How many valid tokens did not fit, by their number or their length.</param>
/// <param name="LeftOutTokens">The first hundred of those. Null for a role that may not see drivers.</param>
/// <param name="WorksOffline">False if the station is set not to use its list while offline.</param>
public sealed record StationListView(
    string Station, ListStatus Status, int? Version = null, int Entries = 0, int? Capacity = null, int LeftOut = 0,
    string[]? LeftOutTokens = null, bool? WorksOffline = null, DateTimeOffset? CheckedAt = null, string? Error = null);

public sealed class LocalListCatalog(Database database)
    : Catalog<LocalList, LocalListInput, LocalListView>(database, LocalList.Kind, Permission.ReadNetwork)
{
    public async Task<StationListView> OfStationAsync(Caller caller, string stationId)
    {
        await using var db = Database.Open(caller, Permission.ReadDiagnostics);
        return (await ViewsAsync(db, caller, new([await db.Stations.GetAsync(caller, stationId)], null))).Items[0];
    }

    public async Task<Page<StationListView>> OfStationsAsync(Caller caller, string? search, PageRequest page)
    {
        await using var db = Database.Open(caller, Permission.ReadDiagnostics);
        return await ViewsAsync(db, caller, await db.Stations.VisibleTo(caller).InService().Matching(search).PageByIdAsync(page));
    }

    /// <summary>Has the whole list sent again, as soon as the station is online.</summary>
    public Task ResendAsync(Caller caller, string stationId) => Database.ChangeAsync(caller, Permission.Command, async change =>
    {
        var key = (await change.Db.Stations.GetAsync(caller, stationId)).Key;
        await ListState.ForgetAsync(change.Db, key, change.Now);
        return change.Record(Station.Kind, stationId, null, null, "resendList");
    });

    private protected override async Task ApplyAsync(Change change, LocalList row, string id, LocalListInput input)
    {
        // One that has been deleted since it was named is no reason to refuse another change.
        var tokens = input.Tokens?.Select(Token.IdOf).Distinct().ToArray();
        await change.Db.Tokens.RequireAllAsync("tokens", tokens?.Except(row.Tokens ?? []).ToArray());
        await change.Db.Groups.RequireAllAsync("groups", input.Groups?.Except(row.Groups ?? []).ToArray());
        (row.Tokens, row.Groups) = (tokens, input.Groups?.Distinct().ToArray());
        await row.DescribeAsync(change, input.Name, input.Stations, input.StationGroup);
        await Revision.BeginAsync(change, SyncSubject.Lists);
    }

    private protected override LocalListView ToView(LocalList row) =>
        new(row.Id, row.Name, row.Tokens, row.Groups, row.Stations, row.StationGroupId);

    private static async Task<Page<StationListView>> ViewsAsync(TrifaseDb db, Caller caller, Page<Station> stations)
    {
        var keys = stations.Items.Select(station => station.Key).ToList();
        var states = await db.Set<ListState>().Where(state => keys.Contains(state.StationKey)).ToDictionaryAsync(state => state.StationKey);
        var revision = await db.Set<Revision>().Where(row => row.Subject == SyncSubject.Lists).Select(row => row.Value).SumAsync();
        var (lists, groups) = (await db.Set<LocalList>().ToListAsync(), await StationScope.GroupsAsync(db));
        return stations.Select(station =>
        {
            var isWanted = station.KeepsAllTokens || lists.Exists(list => list.Covers(station, groups));
            var state = states.GetValueOrDefault(station.Key) ?? new();
            var status = !isWanted && !state.IsInUse ? ListStatus.Unused
                : state.IsUnsupported ? ListStatus.Unsupported
                : state.Error is not null ? ListStatus.Failed
                : state.Revision != revision || state.LinkId is null ? ListStatus.Pending
                : state.LeftOut > 0 ? ListStatus.Partial
                : ListStatus.Current;
            return new StationListView(
                station.Id, status, state.Version, state.Entries, state.Capacity, state.LeftOut,
                caller.Can(Permission.ReadDrivers) ? Documents.FromStored<string[]>(state.LeftOutTokens) ?? [] : null,
                state.WorksOffline, state.CheckedAt, state.Error);
        });
    }
}
