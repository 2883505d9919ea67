using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Outbox;

/// <summary>Numbers an operator's fresh news, and queues it for each connection that wants it. Both are one commit.</summary>
internal sealed class Relay(ChoreServices services, SessionCosts costs, EventLog events) : IChore
{
    private const int PageSize = 200;

    private readonly Errands errands = new(services.Logger, atOnce: 2);

    public string[] Cues => ["news WHERE number IS NULL", "events WHERE awaits_relay"];

    public TimeSpan Interval => TimeSpan.FromMilliseconds(300);

    public bool GivesWayToRush => true;

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var db = services.Database.OpenLagging(Operator.Server);
        var owners = await db.OfAllOperators<News>().Where(row => row.Number == null).Select(row => row.OperatorId)
            .Union(db.OfAllOperators<StationEvent>().Where(row => row.AwaitsRelay).Select(row => row.OperatorId)).ToListAsync(stopping);
        foreach (var owner in owners)
            errands.Start(Fingerprint.Of($"{owner}"), () => PassOnAsync(owner, stopping), stopping);
    }

    private static IEnumerable<Connection> ReceiversOf(News news, Audience audience) => audience.Webhooks
        .Where(webhook => webhook.Types.Contains(news.Type)).Select(webhook => webhook.Connection)
        .Concat(news.Type == NewsTypes.EventRaised ? audience.Connections[ConnectionKind.Broker] : [])
        .Where(connection => connection.CreatedAt <= news.At);

    private async Task PassOnAsync(string operatorId, CancellationToken stopping)
    {
        await using var db = services.Database.Open(operatorId);
        for (var count = PageSize; count >= PageSize;)
        {
            var changes = new ChangeSet(operatorId);
            var fresh = await db.Set<News>().Where(row => row.Number == null).OrderBy(row => row.Key).Take(PageSize).ToListAsync(stopping);
            fresh.ForEach(news => changes.Edit(news));
            await AddCostsAsync(db, fresh);
            fresh.AddRange(await NewsOfEventsAsync(db, changes));

            var stored = await db.Set<Journal>().FirstOrDefaultAsync(stopping);
            var journal = stored is null ? changes.Add(new Journal()) : changes.Edit(stored);
            var audience = (await services.Policies.OfAsync(operatorId)).Audience;
            foreach (var news in fresh)
            {
                news.Number = ++journal.LastNumber;
                foreach (var connection in ReceiversOf(news, audience))
                    changes.Add(Delivery.Of(connection, news, services.Now));
            }

            await services.Commits.CommitAsync(changes);
            count = fresh.Count;
        }
    }

    /// <summary>Pricing reads the session's readings, so it cannot be done in the turn that writes them.</summary>
    private async Task AddCostsAsync(TrifaseDb db, List<News> fresh)
    {
        var ofSessions = fresh.FindAll(news => news.Type is NewsTypes.SessionStarted or NewsTypes.SessionUpdated or NewsTypes.SessionEnded);
        var keys = ofSessions.Select(news => news.ObjectKey!.Value).Distinct().ToList();
        var priced = await db.Sessions.Where(row => keys.Contains(row.Key) && (row.PlaceTariffKey ?? row.GroupTariffKey) != null)
            .ToDictionaryAsync(row => row.Key);
        foreach (var news in ofSessions.Where(news => priced.ContainsKey(news.ObjectKey!.Value)))
        {
            var (view, session) = (Documents.FromStored<SessionView>(news.Data)!, priced[news.ObjectKey!.Value]);
            var until = view.EndedAt ?? Clock.Later(news.At, view.StartedAt);
            var cost = view.EndedAt is not null && (view.EndedAt, view.EnergyWh) == (session.EndedAt, session.EnergyWh)
                ? await costs.OfAsync(db, session)
                : (await costs.BillAsync(db, session, view.StartedAt, until, view.EnergyWh ?? 0))?.Total;
            news.Data = Documents.ToStored(view with { Cost = cost });
        }
    }

    /// <summary>An event has its id, and is known not to be a repeat, only once it is stored.</summary>
    private async Task<List<News>> NewsOfEventsAsync(TrifaseDb db, ChangeSet changes)
    {
        var rows = await db.Events.Where(row => row.AwaitsRelay).OrderBy(row => row.Key).Take(PageSize).ToListAsync();
        if (rows is [])
            return [];

        var views = await events.ViewsAsync(db, new("", "", Role.ReadOnly, db.OperatorId), new(rows, null));
        rows.ForEach(row => changes.Edit(row).AwaitsRelay = false);
        return [.. rows.Zip(views.Items, (row, view) => changes.Add(new News
        {
            At = row.ReceivedAt,
            Type = NewsTypes.EventRaised,
            Subject = $"events/{row.StationId}",
            StationKey = row.StationKey,
            Data = Documents.ToStored(view),
            TokenId = row.TokenId,
        }))];
    }
}
