using System.Globalization;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <param name="Token">The token concerned, in capitals. Null for a role that may not see drivers.</param>
/// <param name="Details">The station's own message, where the event is one.</param>
public sealed record EventView(
    string Id, string Type, Severity Severity, DateTimeOffset At, DateTimeOffset ReceivedAt, string Station, int? Evse, string Message,
    string? Token, JsonElement? Details);

public sealed record EventFilter(string? Station = null, string? Type = null, Severity? Severity = null);

public sealed record UnknownToken(string Uid, string Station, DateTimeOffset At);

public sealed class EventLog(Database database, TimeProvider time)
{
    /// <summary>The last few of the past day that were refused and are still unknown, newest first.</summary>
    public async Task<List<UnknownToken>> UnknownTokensAsync(Caller caller)
    {
        await using var db = database.Open(caller, Permission.Manage);
        var since = time.Now().AddDays(-1);
        var refused = await db.Events
            .Where(row => row.Type == EventTypes.TokenRefused && row.At >= since && row.TokenId != null && row.TokenId != "")
            .Where(row => !db.Tokens.Any(token => token.Id == row.TokenId)).OrderByDescending(row => row.At).Take(100).ToListAsync();
        return [.. refused.DistinctBy(row => row.TokenId).Take(5).Select(row => new UnknownToken(row.TokenId!, row.StationId, row.At))];
    }

    public async Task<Page<EventView>> ListAsync(Caller caller, EventFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        var stationKey = await db.Stations.KeyOfAsync(filter.Station);
        var visible = db.Stations.VisibleTo(caller).Select(station => station.Key);
        var events = await db.Events
            .WhereGiven(caller.Sites, row => visible.Contains(row.StationKey))
            .WhereGiven(stationKey, row => row.StationKey == stationKey)
            .WhereGiven(filter.Type, row => row.Type == filter.Type)
            .WhereGiven(filter.Severity, row => row.Severity == filter.Severity)
            .PageNewestFirstAsync(page, period);

        var seesDrivers = caller.Can(Permission.ReadDrivers);
        return events.Select(row => new EventView(
            row.Key.ToString(CultureInfo.InvariantCulture), row.Type, row.Severity, row.At, row.ReceivedAt, row.StationId, row.Evse,
            row.Message,
            seesDrivers ? row.TokenId : null,
            row.Details is null ? null : Documents.ParseLeniently(seesDrivers ? row.Details : Redaction.WithoutPeople(row.Details))));
    }
}
