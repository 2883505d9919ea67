using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Storage;
using Trifase.Core.Trust;

namespace Trifase.Core.Cluster;

internal sealed class ClusterSecret : Row
{
    public const string SharedKey = "sharedKey", KeyInUse = "keyInUse", NodePrefix = "node/";

    public required string Name { get; init; }

    public required string Value { get; set; }

    public DateTimeOffset UsedAt { get; set; }
}

/// <summary>Sees to it that all nodes have one secret key.</summary>
public sealed class ClusterSecrets(Database database, SecretBox secrets, TimeProvider time)
{
    private const string HowToShare = "Give every node the same TRIFASE_SECRET_KEY, or a copy of the same secret.key.";

    /// <summary>For so long after its last sign of life, or the beginning of its start, a node is taken to be running.</summary>
    private static readonly TimeSpan Presence = TimeSpan.FromSeconds(30);

    /// <summary>The key that a cluster keeps in its database because it was given none, or null.</summary>
    public async Task<string?> SharedKeyAsync()
    {
        await using var db = database.Open(Operator.Server);
        return (await FindAsync(db, ClusterSecret.SharedKey))?.Value;
    }

    /// <summary>Of several nodes that start at once, all get the first one's.</summary>
    public async Task<string> ShareKeyAsync(string fresh)
    {
        await database.WriteAsync(Operator.Server, async db =>
        {
            if (await FindAsync(db, ClusterSecret.SharedKey) is not null)
                return;
            if (await db.Set<ProtectionKey>().AnyAsync() || await db.Set<ClusterSecret>().AnyAsync())
            {
                throw ProblemException.Conflict(
                    $"This database's secrets are encrypted with a key that this node lacks. {HowToShare} "
                    + "If it is lost, a new one lets the nodes start without those secrets.");
            }

            db.Add(new ClusterSecret { Name = ClusterSecret.SharedKey, Value = fresh, UsedAt = time.Now() });
        });
        return (await SharedKeyAsync())!;
    }

    /// <summary>Only a node that would encrypt as the others do may join them.</summary>
    public Task RequireSameKeyAsync() => database.WriteAsync(Operator.Server, async db =>
    {
        var sample = secrets.Seal("", ClusterSecret.KeyInUse);
        var stored = await FindAsync(db, ClusterSecret.KeyInUse)
            ?? db.Add(new ClusterSecret { Name = ClusterSecret.KeyInUse, Value = sample }).Entity;
        var recently = time.Now() - Presence;
        if (!secrets.IsByKeyInUse(stored.Value)
            && (stored.UsedAt > recently || await db.LivingMembers().AnyAsync(member => member.AliveAt > recently)))
        {
            throw ProblemException.Conflict(
                $"The other nodes use another secret key. {HowToShare} "
                + "To change it, stop them all for 30 seconds, and start each with TRIFASE_SECRET_KEY=NEW,OLD.");
        }

        (stored.Value, stored.UsedAt) = (sample, time.Now());
    });

    internal static Task<ClusterSecret?> FindAsync(TrifaseDb db, string name) =>
        db.Set<ClusterSecret>().AsTracking().FirstOrDefaultAsync(row => row.Name == name);
}
