using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;

namespace Trifase.Core.Connections;

public enum ConnectionStatus
{
    /// <summary>No call has been made yet.</summary>
    Untried,
    Working,
    Failing,
    Disabled,
}

/// <param name="WorkedAt">Its last good call, to within 15 seconds.</param>
/// <param name="Waiting">Deliveries that are still to go.</param>
/// <param name="Failed">Deliveries that were given up.</param>
public sealed record ConnectionView(
    ConnectionKind Kind, string Id, string? Name, ConnectionStatus Status, DateTimeOffset? WorkedAt, DateTimeOffset? FailingSince,
    string? Error, int Waiting, int Failed);

public sealed record ConnectionFilter(ConnectionKind? Kind = null);

public sealed record Retried(int Count);

/// <summary>The health of all of an operator's connections.</summary>
public sealed class ConnectionBoard(Database database)
{
    private const string Kind = "connection";

    public async Task<Page<ConnectionView>> ListAsync(Caller caller, ConnectionFilter filter, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadNetwork);
        var all = await db.Set<Connection>().WhereGiven(filter.Kind, row => row.Kind == filter.Kind).ToListAsync();
        var counts = await db.Set<Delivery>().Where(row => row.DeliveredAt == null)
            .GroupBy(row => new { row.Channel, row.ConnectionId, IsWaiting = row.DueAt != null }, (key, rows) =>
                new { key, Count = rows.Count() })
            .ToDictionaryAsync(one => (one.key.Channel, one.key.ConnectionId, one.key.IsWaiting), one => one.Count);
        return all.OrderBy(row => row.Kind).ThenBy(row => row.Id, StringComparer.Ordinal).ToList().PageInMemory(page).Select(row =>
            new ConnectionView(
                row.Kind, row.Id, row.Name, StatusOf(row), row.WorkedAt, row.FailingSince, row.Error,
                counts.GetValueOrDefault((row.Kind, row.Id, true)), counts.GetValueOrDefault((row.Kind, row.Id, false))));
    }

    /// <summary>Calls it now, with all that waits and all that was given up.</summary>
    public Task<Retried> RetryAsync(Caller caller, string kind, string id) =>
        database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var row = (await change.Db.Set<Connection>().AsTracking().Where(one => one.Id == id).ToListAsync())
            .Find(one => Documents.NameOf(one.Kind) == kind) ?? throw ProblemException.NotFound(Kind, $"{kind}/{id}");
        row.RestsUntil = null;
        var done = new Retried(await Delivery.Of(change.Db, row.Kind, id).Where(one => one.DeliveredAt == null && one.Error != null)
            .ExecuteUpdateAsync(set => set.SetProperty(one => one.DueAt, change.Now).SetProperty(one => one.QueuedAt, change.Now)));
        change.Record(Kind, $"{kind}/{id}", null, done, "retry");
        return done;
    });

    private static ConnectionStatus StatusOf(Connection row) => row switch
    {
        { IsDisabled: true } => ConnectionStatus.Disabled,
        { FailingSince: not null } => ConnectionStatus.Failing,
        { WorkedAt: not null } => ConnectionStatus.Working,
        _ => ConnectionStatus.Untried,
    };
}
