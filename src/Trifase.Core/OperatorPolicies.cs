using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Cluster;
using Trifase.Core.Fleet;
using Trifase.Core.Monitoring;
using Trifase.Core.Outbox;
using Trifase.Core.Storage;

namespace Trifase.Core;

/// <summary>What an operator has set that bears on stations' messages.</summary>
/// <param name="Rules">Those that are switched on.</param>
internal sealed record OperatorPolicy(
    List<EventDefinition> Definitions, List<Rule> Rules, List<QuirkSet> Quirks, bool HasTariffs, Audience Audience)
{
    public static async Task<OperatorPolicy> ReadAsync(TrifaseDb db, DateTimeOffset now) => new(
        await db.Set<EventDefinition>().OrderBy(row => row.Id).ToListAsync(),
        await db.Set<Rule>().Where(row => !row.IsDisabled).OrderBy(row => row.Id).ToListAsync(),
        await db.Set<QuirkSet>().OrderBy(row => row.Id).ToListAsync(), await db.Set<StoredTariff>().AnyAsync(),
        await Audience.OfAsync(db, now));
}

/// <summary>Keeps each operator's policy at hand, since every message needs it.</summary>
public sealed class OperatorPolicies(Database database, Peers peers, TimeProvider time)
{
    /// <summary>A node that has missed word of a change sees it this much later.</summary>
    private static readonly TimeSpan Life = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, (long ReadAt, Task<OperatorPolicy> Policy)> known = [];

    internal Task<OperatorPolicy> OfAsync(string operatorId)
    {
        if (known.TryGetValue(operatorId, out var kept) && !kept.Policy.IsFaulted && time.GetElapsedTime(kept.ReadAt) < Life)
            return kept.Policy;

        // It is listed before it is read, so that a change in between makes it be forgotten.
        var reading = new Task<Task<OperatorPolicy>>(() => ReadAsync(operatorId));
        var policy = (known[operatorId] = (time.GetTimestamp(), reading.Unwrap())).Policy;
        reading.Start(TaskScheduler.Default);
        return policy;
    }

    internal void ForgetHere(string operatorId) => known.TryRemove(operatorId, out _);

    internal Task ForgetAsync(string operatorId)
    {
        ForgetHere(operatorId);
        return peers.TellAsync(peer => peer.ForgetPolicyAsync(operatorId));
    }

    internal void ForgetAfter(Change change) => change.Afterwards.Add(() => ForgetAsync(change.Caller.OperatorId));

    private async Task<OperatorPolicy> ReadAsync(string operatorId)
    {
        // The spool holds none of these rows, and every message would wait while it was applied.
        await using var db = database.OpenLagging(operatorId);
        return await OperatorPolicy.ReadAsync(db, time.Now());
    }
}
