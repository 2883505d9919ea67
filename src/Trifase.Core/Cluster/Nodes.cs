using Microsoft.Extensions.Logging;

namespace Trifase.Core.Cluster;

/// <summary>The nodes that serve now, as this one knows them. A lone server is the only one.</summary>
public sealed partial class Nodes(IClusterMembershipService membership, ILocalSiloDetails self, ILogger<Nodes> logger)
{
    private volatile View view = new(null, [], 0);

    public string Own { get; } = self.SiloAddress.ToParsableString();

    internal string[] Live => Current().Live;

    /// <summary>
    /// Rises whenever a node has gone. It may have been cut off between storing a change and telling those whom it concerns.
    /// </summary>
    internal int Departures => Current().Departures;

    public bool IsLive(string node) => node == Own || Live.Contains(node);

    private View Current()
    {
        var (known, snapshot) = (view, membership.CurrentSnapshot);
        if (known.Snapshot == snapshot)
            return known;

        string[] live =
        [
            .. snapshot.Members.Values.Where(member => member.Status == SiloStatus.Active)
                .Select(member => member.SiloAddress.ToParsableString()),
        ];
        var gone = known.Live.Except(live).ToList();
        var fresh = new View(snapshot, live, known.Departures + gone.Count);
        if (Interlocked.CompareExchange(ref view, fresh, known) == known)
            gone.FindAll(node => node != Own).ForEach(node => LogGone(logger, node));
        return fresh;
    }

    [LoggerMessage(LogLevel.Warning, "The node {Node} has left the cluster, and the others take its work over")]
    private static partial void LogGone(ILogger logger, string node);

    private sealed record View(ClusterMembershipSnapshot? Snapshot, string[] Live, int Departures);
}
