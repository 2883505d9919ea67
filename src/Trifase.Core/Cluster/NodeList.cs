using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Cluster;

public enum NodeStatus
{
    Joining,
    Active,
    Leaving,
}

/// <param name="Address">As it was given to <c>--cluster</c>.</param>
/// <param name="IsLeader">It does the timed work and the deliveries.</param>
/// <param name="Stations">Those of all operators that are connected to it.</param>
public sealed record NodeView(
    string Address, string Host, string Version, NodeStatus Status, bool IsLeader, int Stations, DateTimeOffset StartedAt,
    DateTimeOffset AliveAt);

/// <summary>The cluster's nodes, longest-serving first. A lone server has none.</summary>
public sealed class NodeList(Database database, ServerOptions options)
{
    public async Task<Page<NodeView>> ListAsync(Caller caller, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ManageServer);
        var members = options.Cluster is null ? [] : await db.LivingMembers().ToListAsync();
        var stations = await db.OfAllOperators<Station>().Where(row => row.Node != null)
            .GroupBy(row => row.Node!, (node, rows) => new { node, Count = rows.Count() })
            .ToDictionaryAsync(one => one.node, one => one.Count);
        return members.PageInMemory(page).Select(member => new NodeView(
            SiloAddress.FromParsableString(member.Address).Endpoint.ToString(), member.Host, member.Version, StatusOf(member),
            member == members[0], stations.GetValueOrDefault(member.Address), member.StartedAt, member.AliveAt));
    }

    private static NodeStatus StatusOf(Member member) => member.Status switch
    {
        SiloStatus.Active => NodeStatus.Active,
        SiloStatus.ShuttingDown or SiloStatus.Stopping => NodeStatus.Leaving,
        _ => NodeStatus.Joining,
    };
}
