namespace Trifase.Core.Cluster;

/// <summary>The nodes that serve now, as this one knows them. A lone server is the only one.</summary>
public sealed class Nodes(IClusterMembershipService membership, ILocalSiloDetails self)
{
    private volatile View view = new(null, [], 0);

    public string Own { get; } = self.SiloAddress.ToParsableString();

    internal string[] Live => Current().Live;

    /// <summary>Rises whenever a node has gone. It may have been cut off between storing a change and telling those whom it concerns.</summary>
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
        return view = new(snapshot, live, known.Departures + known.Live.Except(live).Count());
    }

    private sealed record View(ClusterMembershipSnapshot? Snapshot, string[] Live, int Departures);
}
