using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Commands;
using Trifase.Core.Sessions;
using Trifase.Core.Storage;

namespace Trifase.Core.Billing;

/// <summary>Stops a running session before it passes its limit of money or its payer's balance, and shows 2.x stations its cost.</summary>
internal sealed class CostKeeper(ChoreServices services, SessionCosts costs, PrepaidCredit credit) : IChore
{
    private static readonly TimeSpan GuardInterval = TimeSpan.FromSeconds(5), DisplayInterval = TimeSpan.FromMinutes(1);

    private readonly SessionStopper stopper = new(services);
    private readonly Errands displays = new(services.Logger);
    private Dictionary<long, Look> looks = [];

    public string[] Cues => ["sessions WHERE is_cost_followed"];

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var all = services.Database.OpenLagging(Operator.Server);
        var (busy, now) = (stopper.Busy(), services.Now);
        var followed = await all.OfAllOperators<Session>().Where(row => row.IsCostFollowed)
            .Select(row => new { row.OperatorId, row.Key, row.LastReadingAt, IsGuarded = row.IsPrepaid || row.Limits != null })
            .ToListAsync(stopping);
        looks = followed.ToDictionary(row => row.Key, row => looks.GetValueOrDefault(row.Key) ?? new());
        var due = followed.Where(row => !busy.Contains(row.Key) && looks[row.Key] is var last
            && (row.LastReadingAt != last.ReadingAt ? row.IsGuarded
                || now - last.At >= GuardInterval : now - last.At >= (row.IsGuarded ? GuardInterval : DisplayInterval)));
        foreach (var own in due.OrderByDescending(row => row.IsGuarded).GroupBy(row => (row.IsGuarded, row.OperatorId), row => row.Key))
        {
            await using var db = services.Database.Open(own.Key.OperatorId);
            var (keys, available) = (own.ToList(), new Dictionary<(Holder, string), decimal>());
            foreach (var session in await db.Sessions.Where(row => keys.Contains(row.Key) && row.IsCostFollowed).ToListAsync(stopping))
            {
                (looks[session.Key].At, looks[session.Key].ReadingAt) = (now, session.LastReadingAt);
                if (own.Key.IsGuarded && await ReasonToStopAsync(db, session, available) is { } reason)
                    stopper.Stop(session, reason, stopping);
                if (session.Numbering == Numbering.Station)
                    await ShowAsync(db, session, stopping);
            }
        }
    }

    /// <param name="available">What is known of the payers in this round.</param>
    private async Task<string?> ReasonToStopAsync(TrifaseDb db, Session session, Dictionary<(Holder, string), decimal> available)
    {
        var cost = (await costs.AheadAsync(db, session))!;
        if (cost.InclVat > (decimal?)SessionLimits.From(session.Limits).Cost)
            return $"Session {session.Key} is stopped at its limit of cost";
        if (!session.IsPrepaid || session.Payer is not { } payer || cost.InclVat <= 0)
            return null;
        if (!available.TryGetValue((payer, cost.Currency), out var left))
            available[(payer, cost.Currency)] = left = await credit.AvailableAsync(db, payer, cost.Currency, looksAhead: true);
        return left < 0 ? $"Session {session.Key} is stopped because its balance runs out" : null;
    }

    private async Task ShowAsync(TrifaseDb db, Session session, CancellationToken stopping)
    {
        var (look, cost) = (looks[session.Key], (await costs.OfAsync(db, session))!.Rounded().InclVat);
        if (cost == look.Shown || look.IsRefused
            || await db.Stations.FirstAsync(row => row.Key == session.StationKey, stopping) is not { Speaks1x: false } station
            || !services.Links.IsReachable(station))
        {
            return;
        }

        displays.Start(session.Key, async () =>
        {
            var answer = await services.Links.TrySendAsync(station.Link!, new ShowCostCommand(session.TransactionId, cost));
            look.Shown = answer.Result is null ? look.Shown : cost;
            look.IsRefused = answer.Problem is not (null or Problem.StationOffline);
        }, stopping);
    }

    private sealed class Look
    {
        public DateTimeOffset At { get; set; }

        public DateTimeOffset? ReadingAt { get; set; }

        public decimal Shown { get; set; }

        /// <summary>A station that cannot show a cost must not have its other calls wait behind ours.</summary>
        public bool IsRefused { get; set; }
    }
}
