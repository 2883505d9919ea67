using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Fleet;

internal sealed class TemplateState : SyncState
{
    /// <summary>Of what was wanted at the last check.</summary>
    public long? Digest { get; set; }

    /// <summary>A list of <see cref="Fleet.Drift"/> as JSON; null if there is none.</summary>
    public string? Drift { get; set; }

    public bool HasMasterPass { get; set; }
}

internal sealed record WantedSetting(string Key, string Value, string Template, bool WatchesOnly);

/// <summary>Reads what the templates name, sets what differs, and reads that back.</summary>
internal sealed class TemplateSync(ChoreServices services)
    : StationSync<TemplateState, Func<Station, WantedSetting[]>>(services, SyncSubject.Templates)
{
    private const int KeysAtOnce = 20;
    private const string MasterPassKey = "AuthCtrlr.MasterPassGroupId";

    private static readonly TimeSpan Recheck = TimeSpan.FromDays(1);

    /// <summary>Stations give a value back in their own spelling: <c>True</c>, <c>60.0</c>, or a list with spaces.</summary>
    internal static bool IsSame(string wanted, string? actual)
    {
        static string[] Items(string text) => [.. text.Split(',', StringSplitOptions.TrimEntries).Select(item =>
            bool.TryParse(item, out var flag) ? $"{flag}"
            : decimal.TryParse(item, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out _) && item.Contains('.')
                ? item.TrimEnd('0').TrimEnd('.')
            : item)];

        return Items(wanted).SequenceEqual(Items(actual ?? ""));
    }

    protected override async Task<Func<Station, WantedSetting[]>> ReadWishesAsync(TrifaseDb db)
    {
        var groups = await StationScope.GroupsAsync(db);
        var templates = (await db.Set<Template>().OrderByDescending(row => row.Priority).ThenBy(row => row.Id).ToListAsync())
            .ConvertAll(row => (Row: row, Settings: Documents.FromStored<TemplateSetting[]>(row.Settings)!));
        var masterPass = await db.Groups.Where(group => group.IsMasterPass).Select(group => group.Id).FirstOrDefaultAsync();
        return station =>
        [
            .. masterPass is null || station.Speaks1x ? [] : new[] { MasterPass(Group.TagOf(masterPass)) },
            .. templates.Where(template => template.Row.Covers(station, groups))
                .SelectMany(one =>
                    one.Settings.Select(setting => new WantedSetting(setting.Key, setting.Value, one.Row.Id, one.Row.WatchesOnly)))
                .DistinctBy(setting => setting.Key, StringComparer.OrdinalIgnoreCase),
        ];
    }

    protected override async Task SyncAsync(Turn turn, TemplateState state, Func<Station, WantedSetting[]> wishes, bool isInDoubt)
    {
        var wanted = wishes(turn.Station);
        var hasMasterPass = Array.Exists(wanted, setting => setting.Key == MasterPassKey);

        // Unlike a template's setting, it must not outlive its reason: the group's tokens would go on ending all sessions.
        if (state.HasMasterPass && !hasMasterPass)
            wanted = [.. wanted, MasterPass("")];
        var digest = Fingerprint.Of($"{Documents.ToStored(wanted)}");
        if (wanted is [])
        {
            (state.Digest, state.Drift, state.CheckedAt, state.DueAt) = (null, null, null, null);
            turn.Changes.Edit(turn.Station).TemplateHeartbeatSeconds = null;
        }

        if (wanted is [] || (digest == state.Digest && !isInDoubt))
            return;

        var drift = await ApplyAsync(turn, wanted);
        var document = drift is [] ? null : Documents.ToStored(drift);
        if (document is not null && document != state.Drift)
            turn.Raise(new(EventTypes.Drift, $"It differs from its templates in: {string.Join(", ", drift.Select(one => one.Key))}"));
        (state.Digest, state.Drift, state.CheckedAt, state.DueAt) = (digest, document, turn.Now, turn.Now + Recheck);
        state.HasMasterPass = hasMasterPass || drift.Exists(one => one.Key == MasterPassKey && one.Cause != DriftCause.UnknownKey);
    }

    private static WantedSetting MasterPass(string groupTag) => new(MasterPassKey, groupTag, Template: "", WatchesOnly: false);

    private async Task<List<Drift>> ApplyAsync(Turn turn, WantedSetting[] wanted)
    {
        var (found, causes) = (await ReadAsync(turn, wanted), new Dictionary<WantedSetting, DriftCause>());
        bool Differs(WantedSetting setting) => !found.TryGetValue(setting.Key, out var actual) || !IsSame(setting.Value, actual.Value);

        foreach (var setting in wanted.Where(Differs))
        {
            causes[setting] = !found.TryGetValue(setting.Key, out var actual) ? DriftCause.UnknownKey
                : setting.WatchesOnly ? DriftCause.Differs
                : actual.ReadOnly == true ? DriftCause.ReadOnly
                : await ChangeAsync(turn, setting);
        }

        var accepted = causes.Keys.Where(setting => causes[setting] == DriftCause.NotApplied).ToList();
        foreach (var (key, actual) in await ReadAsync(turn, accepted))
            found[key] = actual;
        var heartbeat = found.Values.FirstOrDefault(setting =>
            setting.Key.EndsWith("HeartbeatInterval", StringComparison.OrdinalIgnoreCase));
        turn.Changes.Edit(turn.Station).TemplateHeartbeatSeconds =
            int.TryParse(heartbeat?.Value, CultureInfo.InvariantCulture, out var seconds) && seconds > 0 ? seconds : null;
        if (accepted.FindAll(setting => !Differs(setting)) is [_, ..] applied)
            turn.Raise(new(EventTypes.Configured, $"Set from its templates: {string.Join(", ", applied.Select(setting => setting.Key))}"));
        return
        [
            .. wanted.Where(setting => Differs(setting) && causes.ContainsKey(setting)).Select(setting => new Drift(
                setting.Key, setting.Value, Station.Reported(Redaction.InProse(found.GetValueOrDefault(setting.Key)?.Value), 1000),
                causes[setting], setting.Template)),
        ];
    }

    /// <summary>Why the setting differs if it still does afterwards.</summary>
    private async Task<DriftCause> ChangeAsync(Turn turn, WantedSetting setting)
    {
        var (result, problem, error) =
            await Services.Links.TrySendAsync(turn.Station.Link!, new ChangeConfigurationCommand(setting.Key, setting.Value));
        return problem is Problem.StationOffline or Problem.StationSilent ? throw new ProblemException(problem.Value, error!)
            : result?.Status switch
            {
                CommandResult.Accepted => DriftCause.NotApplied,
                CommandResult.RebootRequired => DriftCause.RebootRequired,
                CommandResult.NotSupported => DriftCause.UnknownKey,
                _ => DriftCause.Rejected,
            };
    }

    private async Task<Dictionary<string, Setting>> ReadAsync(Turn turn, IEnumerable<WantedSetting> settings)
    {
        var found = new Dictionary<string, Setting>(StringComparer.OrdinalIgnoreCase);
        foreach (var keys in settings.Select(setting => setting.Key).Chunk(KeysAtOnce))
        {
            foreach (var setting in await ReadAsync(turn, keys))
                found[setting.Key] = setting;
        }

        return found;
    }

    /// <summary>A key that the station's version cannot even name is unknown there, and must not hold the others up.</summary>
    private async Task<Setting[]> ReadAsync(Turn turn, string[] keys)
    {
        try
        {
            return (await Services.Links.SendAsync(turn.Station.Link!, new ReadConfigurationCommand(keys))).Configuration ?? [];
        }
        catch (ProblemException problem) when (problem.Problem == Problem.InvalidInput)
        {
            return keys is [_] ? [] : [.. await ReadAsync(turn, keys[..1]), .. await ReadAsync(turn, keys[1..])];
        }
    }
}
