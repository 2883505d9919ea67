using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Chores;
using Trifase.Core.Fleet;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>
/// Gives each event to the rules that match it. An action and its record share a transaction, so none is lost or doubled.
/// </summary>
internal sealed class RuleEngine(ChoreServices services) : IChore
{
    private const int Step = 200;

    public string[] Cues => ["events WHERE awaits_rules", "rule_runs WHERE due_at <= @now"];

    public async Task RunAsync(CancellationToken stopping)
    {
        await using var reader = services.Database.OpenLagging(Operator.Server);
        var withEvents = reader.OfAllOperators<StationEvent>().Where(row => row.AwaitsRules).Select(row => row.OperatorId);
        foreach (var operatorId in await withEvents.Distinct().ToListAsync(stopping))
            await services.Database.WriteAsync(operatorId, MatchAsync);

        var now = services.Now;
        var withRuns = reader.OfAllOperators<RuleRun>().Where(run => run.DueAt <= now).Select(run => run.OperatorId);
        foreach (var operatorId in await withRuns.ToHashSetAsync(stopping))
        {
            var policy = await services.Policies.OfAsync(operatorId);
            await services.Database.WriteAsync(operatorId, async db =>
            {
                var judge = new RuleJudge(db, policy, services);
                var due = db.Set<RuleRun>().AsTracking().Where(run => run.DueAt <= now).OrderBy(run => run.DueAt).ThenBy(run => run.Key);
                foreach (var run in await due.Take(Step / 4).ToListAsync())
                    await judge.DecideAsync(run);
            });
        }
    }

    private async Task MatchAsync(TrifaseDb db)
    {
        var events = await db.Events.AsTracking().Where(row => row.AwaitsRules).OrderBy(row => row.Key).Take(Step).ToListAsync();
        var keys = events.ConvertAll(row => row.StationKey);
        var stations = await db.Stations.Where(station => keys.Contains(station.Key)).ToDictionaryAsync(station => station.Key);
        var (rules, groups) = (await db.Set<Rule>().Where(rule => !rule.IsDisabled).ToListAsync(), await StationScope.GroupsAsync(db));
        foreach (var row in events)
        {
            row.AwaitsRules = false;
            db.AddRange(rules.Where(rule => rule.Matches(row.Kind(), row.Severity) && rule.Covers(stations[row.StationKey], groups))
                .Select(rule => new RuleRun
                {
                    At = services.Now,
                    RuleId = rule.Id,
                    StationKey = row.StationKey,
                    StationId = row.StationId,
                    EventKey = row.Key,
                    Evse = row.Evse,
                    DueAt = row.ReceivedAt.AddSeconds(rule.AfterSeconds),
                }));
        }
    }
}
