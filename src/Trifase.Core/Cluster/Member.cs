using Trifase.Core.Storage;

namespace Trifase.Core.Cluster;

/// <summary>One run of a node. Keys rise in the order of joining, and a member that is dead stays so.</summary>
internal sealed class Member : NumberedRow
{
    /// <summary>Its IP address and port, and the moment of its start.</summary>
    public required string Address { get; init; }

    public SiloStatus Status { get; init; }

    public required string Name { get; init; }

    public required string Host { get; init; }

    /// <summary>Of the program.</summary>
    public required string Version { get; init; }

    public DateTimeOffset StartedAt { get; init; }

    public DateTimeOffset AliveAt { get; init; }

    /// <summary>The members that have missed it, and when, as JSON.</summary>
    public required string Suspicions { get; init; }
}

internal static class Members
{
    /// <summary>Longest-serving first. The first does the timed work.</summary>
    public static IQueryable<Member> LivingMembers(this TrifaseDb db) =>
        db.OfAllOperators<Member>().Where(member => member.Status != SiloStatus.Dead).OrderBy(member => member.Key);
}
