using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <param name="Token">The token concerned, in capitals. Null for a role that may not see drivers.</param>
/// <param name="Details">The station's own message, where the event is one.</param>
/// <param name="Code">OCPP's word for it: an error code, a kind of security event, a status or a variable.</param>
/// <param name="Camera">That of its station's site.</param>
public sealed record EventView(
    string Id, string Type, Severity Severity, DateTimeOffset At, DateTimeOffset ReceivedAt, string Station, int? Evse, string Message,
    string? Token, JsonElement? Details, string? Code, string? VendorCode, string? Remedy, string? Camera, bool Acknowledged,
    DateTimeOffset? AcknowledgedAt, string? AcknowledgedBy, string? Assignee, string? Note);

/// <param name="Search">Words of the message, the station's id or the note.</param>
/// <param name="Open">Warnings and errors that nobody has acknowledged.</param>
public sealed record EventFilter(
    string? Station = null, string? Type = null, Severity? Severity = null, string? Search = null, string? Site = null, bool? Open = null,
    string? Assignee = null);

/// <param name="Assignee">A person or a firm, in any words.</param>
public sealed record EventHandling(bool Acknowledged = false, string? Assignee = null, string? Note = null);

public sealed record Acknowledged(int Count);

public sealed record UnknownToken(string Uid, string Station, DateTimeOffset At);

public sealed class EventLog(Database database, OperatorPolicies policies, TimeProvider time)
{
    private const string Kind = "event";
    private const int MostAtOnce = 5000;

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
        return await ViewsAsync(db, caller, await (await MatchingAsync(db, caller, filter)).PageNewestFirstAsync(page, period));
    }

    public async Task<EventView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDiagnostics);
        return (await ViewsAsync(db, caller, new([await FindAsync(Visible(db, caller), id)], null))).Items[0];
    }

    public async Task<EventView> HandleAsync(Caller caller, string id, Func<EventHandling, EventHandling> edit)
    {
        await database.ChangeAsync(caller, Permission.Command, async change =>
        {
            var row = await FindAsync(Visible(change.Db, caller).AsTracking(), id);
            var before = new EventHandling(row.AcknowledgedAt is not null, row.Assignee, row.Note);
            var after = edit(before);
            (row.Assignee, row.Note) = (Check.Text(after.Assignee, "assignee"), Check.Text(after.Note, "note", 1000));
            if (after.Acknowledged != before.Acknowledged)
            {
                row.AcknowledgedAt = after.Acknowledged ? change.Now : null;
                row.AcknowledgedBy = after.Acknowledged ? caller.Name : null;
            }

            row.IsOpen = !after.Acknowledged && row.Severity > Severity.Info;
            return change.Record(Kind, id, before, after);
        });
        return await GetAsync(caller, id);
    }

    /// <summary>The newest open ones that match, up to a number that does not hold the stations up.</summary>
    public Task<Acknowledged> AcknowledgeAsync(Caller caller, EventFilter filter) =>
        database.ChangeAsync(caller, Permission.Command, async change =>
        {
            var open = await MatchingAsync(change.Db, caller, filter with { Open = true });
            var done = new Acknowledged(await open.OrderByDescending(row => row.At).Take(MostAtOnce).ExecuteUpdateAsync(set => set
                .SetProperty(row => row.IsOpen, false).SetProperty(row => row.AcknowledgedAt, change.Now)
                .SetProperty(row => row.AcknowledgedBy, caller.Name)));
            change.Record(Kind, filter.Station ?? "*", filter, done, "acknowledge");
            return done;
        });

    internal static IQueryable<StationEvent> Visible(TrifaseDb db, Caller caller)
    {
        var stations = db.Stations.VisibleTo(caller).Select(station => station.Key);
        return db.Events.WhereGiven(caller.Sites, row => stations.Contains(row.StationKey));
    }

    private static async Task<IQueryable<StationEvent>> MatchingAsync(TrifaseDb db, Caller caller, EventFilter filter)
    {
        var stationKey = await db.Stations.KeyOfAsync(filter.Station);
        var atSite = db.Stations.Where(station => station.SiteId == filter.Site).Select(station => station.Key);
        var events = Visible(db, caller)
            .WhereGiven(stationKey, row => row.StationKey == stationKey)
            .WhereGiven(filter.Site, row => atSite.Contains(row.StationKey))
            .WhereGiven(filter.Type, row => row.Type == filter.Type)
            .WhereGiven(filter.Severity, row => row.Severity == filter.Severity)
            .WhereGiven(filter.Assignee, row => row.Assignee == filter.Assignee)
            .WhereGiven(filter.Open, filter.Open == true ? row => row.IsOpen : row => !row.IsOpen);

        foreach (var word in WordPatterns.Of(filter.Search))
            events = events.Where(row => Regex.IsMatch(row.Message + " " + row.StationId + " " + row.Assignee + " " + row.Note, word));
        return events;
    }

    private static async Task<StationEvent> FindAsync(IQueryable<StationEvent> events, string id)
    {
        var key = Documents.KeyOf(id);
        return await events.FirstOrDefaultAsync(row => row.Key == key) ?? throw ProblemException.NotFound(Kind, id);
    }

    internal async Task<Page<EventView>> ViewsAsync(TrifaseDb db, Caller caller, Page<StationEvent> events)
    {
        var keys = events.Items.Select(row => row.StationKey).Distinct().ToList();
        var stations = await db.Stations.Where(station => keys.Contains(station.Key))
            .Select(station => new { station.Key, station.Vendor, station.SiteId }).ToDictionaryAsync(station => station.Key);
        var siteIds = stations.Values.Select(station => station.SiteId).Distinct().ToList();
        var cameras = await db.Sites.Where(site => siteIds.Contains(site.Id) && site.Camera != null)
            .Select(site => new { site.Id, site.Camera }).ToDictionaryAsync(site => site.Id, site => site.Camera);
        var (policy, seesDrivers) = (await policies.OfAsync(caller.OperatorId), caller.Can(Permission.ReadDrivers));
        return events.Select(row =>
        {
            var station = stations.GetValueOrDefault(row.StationKey);
            var moment = row.At.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);
            return new EventView(
                Documents.IdOf(row.Key), row.Type, row.Severity, row.At, row.ReceivedAt, row.StationId, row.Evse, row.Message,
                seesDrivers ? row.TokenId : null,
                row.Details is null ? null : Documents.ParseLeniently(seesDrivers ? row.Details : Redaction.WithoutPeople(row.Details)),
                row.Code, row.VendorCode, row.RemedyFor(station?.Vendor, policy),
                cameras.GetValueOrDefault(station?.SiteId ?? "")?.Replace("{time}", moment), row.AcknowledgedAt is not null,
                row.AcknowledgedAt, row.AcknowledgedBy, row.Assignee, row.Note);
        });
    }
}

internal static class OpenEvents
{
    /// <summary>Those that the map and the overview count. Older ones would bury the news.</summary>
    public static IQueryable<StationEvent> OpenAt(this IQueryable<StationEvent> events, DateTimeOffset now)
    {
        var since = now.AddDays(-7);
        return events.Where(row => row.IsOpen && row.ReceivedAt >= since);
    }
}
