using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

/// <summary>Settings that some stations should have.</summary>
public sealed class Template : StationScope
{
    internal const string Kind = "template";

    /// <summary>A list of <see cref="TemplateSetting"/>, as JSON.</summary>
    public string Settings { get; set; } = "[]";

    public bool WatchesOnly { get; set; }

    public int Priority { get; set; }
}

/// <param name="Key">A 1.6 key, or <c>Component.Variable</c> on 2.x.</param>
public sealed record TemplateSetting(string Key, string Value = "");

/// <param name="Stations">With neither stations nor a station group, all.</param>
/// <param name="WatchOnly">Drift is shown, and nothing is changed.</param>
/// <param name="Priority">Where two templates have the same key, the higher wins, and then the first by id.</param>
public sealed record TemplateInput(
    TemplateSetting[] Settings, string? Name = null, string[]? Stations = null, string? StationGroup = null, bool WatchOnly = false,
    int Priority = 0);

public sealed record TemplateView(
    string Id, string? Name, TemplateSetting[] Settings, string[]? Stations, string? StationGroup, bool WatchOnly, int Priority);

public enum DriftCause
{
    /// <summary>Its template only watches.</summary>
    Differs,
    Rejected,
    ReadOnly,
    UnknownKey,
    RebootRequired,

    /// <summary>The station accepted the value, and reports another.</summary>
    NotApplied,
}

/// <summary>The names of its properties are a stored format.</summary>
public sealed record Drift(string Key, string Wanted, string? Actual, DriftCause Cause, string Template);

/// <param name="CheckedAt">Null if no template covers it, or it has not been online since one does.</param>
public sealed record StationDriftView(string Station, Drift[] Drift, DateTimeOffset? CheckedAt, string? Error);

public sealed class TemplateCatalog(Database database)
    : Catalog<Template, TemplateInput, TemplateView>(database, Template.Kind, Permission.ReadNetwork)
{
    public async Task<StationDriftView> OfStationAsync(Caller caller, string stationId)
    {
        await using var db = Database.Open(caller, Permission.ReadDiagnostics);
        var key = (await db.Stations.GetAsync(caller, stationId)).Key;
        return ViewOf(stationId, await db.Set<TemplateState>().FirstOrDefaultAsync(state => state.StationKey == key));
    }

    /// <summary>The stations that differ from their templates, or could not be read.</summary>
    public async Task<Page<StationDriftView>> DriftAsync(Caller caller, string? search, PageRequest page)
    {
        await using var db = Database.Open(caller, Permission.ReadDiagnostics);
        var drifting = db.Set<TemplateState>().Where(state => state.Drift != null || state.Error != null);
        var stations = await db.Stations.VisibleTo(caller).InService().Matching(search)
            .Where(station => drifting.Any(state => state.StationKey == station.Key)).PageByIdAsync(page);
        var keys = stations.Items.Select(station => station.Key).ToList();
        var states = await drifting.Where(state => keys.Contains(state.StationKey)).ToDictionaryAsync(state => state.StationKey);
        return stations.Select(station => ViewOf(station.Id, states.GetValueOrDefault(station.Key)));
    }

    /// <summary>Has the station read and set again, as soon as it is online.</summary>
    public Task RecheckAsync(Caller caller, string stationId) => Database.ChangeAsync(caller, Permission.Command, async change =>
    {
        var key = (await change.Db.Stations.GetAsync(caller, stationId)).Key;
        await change.Db.Set<TemplateState>().Where(state => state.StationKey == key)
            .ExecuteUpdateAsync(set => set.SetProperty(state => state.DueAt, change.Now));
        return change.Record(Station.Kind, stationId, null, null, "checkConfiguration");
    });

    private protected override async Task ApplyAsync(Change change, Template row, string id, TemplateInput input)
    {
        Check.Range(input.Settings.Length, "The number of keys", 1, 200);
        foreach (var (index, setting) in input.Settings.Index())
        {
            Check.RequiredText(setting.Key, $"settings[{index}].key");
            Check.Text(setting.Value, $"settings[{index}].value", 1000);
            if (Redaction.HoldsSecret(Documents.ToStored(setting)))
                throw ProblemException.Invalid($"settings[{index}].key names a secret, which would be stored. Set it on each station.");
            if (!input.WatchOnly && setting.Key.Equals("SecurityProfile", StringComparison.OrdinalIgnoreCase))
                throw ProblemException.Invalid($"settings[{index}].key could shut stations out. Use the command raise-security.");
            if (input.Settings.Take(index).Any(earlier => earlier.Key.Equals(setting.Key, StringComparison.OrdinalIgnoreCase)))
                throw ProblemException.Invalid($"settings[{index}].key is given twice.");
        }

        (row.Settings, row.WatchesOnly) = (Documents.ToStored(input.Settings), input.WatchOnly);
        row.Priority = Check.Range(input.Priority, "priority", -9, 9);
        await row.DescribeAsync(change, input.Name, input.Stations, input.StationGroup);
        await Revision.BeginAsync(change, SyncSubject.Templates);
    }

    private protected override TemplateView ToView(Template row) => new(
        row.Id, row.Name, Documents.FromStored<TemplateSetting[]>(row.Settings)!, row.Stations, row.StationGroupId, row.WatchesOnly,
        row.Priority);

    private static StationDriftView ViewOf(string stationId, TemplateState? state) =>
        new(stationId, Documents.FromStored<Drift[]>(state?.Drift) ?? [], state?.CheckedAt, state?.Error);
}
