using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Commands;
using Trifase.Core.Storage;

namespace Trifase.Core.Stations;

/// <summary>One variable of a station as it was last read. Its id is its key.</summary>
internal sealed class StationVariable : NamedRow
{
    public long StationKey { get; init; }

    /// <summary>A <see cref="Setting"/>, as JSON.</summary>
    public required string Document { get; init; }

    public DateTimeOffset ReadAt { get; init; }
}

public sealed record VariableView(string Key, string? Value, bool? ReadOnly, VariableFacts? Facts, DateTimeOffset ReadAt);

/// <summary>All that a station has said of itself, kept so that it can be searched, also while the station is offline.</summary>
public sealed class DeviceModels(Database database, StationCommands commands, TimeProvider time)
{
    public async Task<Page<VariableView>> ListAsync(Caller caller, string stationId, string? search, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var key = (await db.Stations.GetAsync(caller, stationId)).Key;
        return (await db.Set<StationVariable>().Where(row => row.StationKey == key).Matching(search).PageByIdAsync(page)).Select(row =>
        {
            var (name, value, isReadOnly, facts) = Documents.FromStored<Setting>(row.Document)!;
            return new VariableView(name, value, isReadOnly, facts, row.ReadAt);
        });
    }

    /// <summary>What was kept is replaced only by a report that has come whole.</summary>
    public async Task<CommandResult> RefreshAsync(Caller caller, string stationId)
    {
        var result = await commands.SendAsync(caller, stationId, new ReadConfigurationCommand(Full: true));
        if (!result.IsPositive)
            return result with { Configuration = null, UnknownKeys = null };

        await database.WriteAsync(caller.OperatorId, async db =>
        {
            var (key, now) = ((await db.Stations.GetAsync(caller, stationId)).Key, time.Now());
            await db.Set<StationVariable>().Where(row => row.StationKey == key).ExecuteDeleteAsync();
            foreach (var same in result.Configuration!.GroupBy(setting => Station.Reported(setting.Key) ?? ""))
            {
                // A variable may hold the card that was last shown, and maintainers read these.
                var setting = same.Last();
                setting = same.Key.Contains("IdToken", StringComparison.OrdinalIgnoreCase) && setting.Value?.Length > 5
                    ? setting with { Value = Monitoring.Redaction.Mask }
                    : setting with { Value = Monitoring.Redaction.InProse(setting.Value) };
                db.Add(new StationVariable { Id = same.Key, StationKey = key, Document = Documents.ToStored(setting), ReadAt = now })
                    .Entity.MakeFindableBy();
            }
        });
        return new(result.Status, result.Detail);
    }
}
