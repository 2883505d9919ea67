using Microsoft.EntityFrameworkCore;
using Trifase.Core.Connections;
using Trifase.Core.Storage;

namespace Trifase.Core.Outbox;

/// <summary>Who listens to an operator's news. What nobody wants is not written.</summary>
internal sealed class Audience
{
    private readonly HashSet<string> wanted;

    private Audience(List<Connection> connections, bool isStreamed)
    {
        Connections = connections.ToLookup(row => row.Kind);
        Webhooks = [.. Connections[ConnectionKind.Webhook]
            .Select(row => (row, NewsTypes.Matching(row.Read<WebhookInput>().Events).ToHashSet()))];
        wanted = [.. isStreamed ? NewsTypes.All : Webhooks.SelectMany(webhook => webhook.Types)];
        if (Connections.Contains(ConnectionKind.Broker))
            wanted.UnionWith([NewsTypes.StationStatus, NewsTypes.Measured, NewsTypes.EventRaised]);
        HasPartners = Connections.Contains(ConnectionKind.Partner);
    }

    /// <summary>Those that are switched on.</summary>
    public ILookup<ConnectionKind, Connection> Connections { get; }

    public List<(Connection Connection, HashSet<string> Types)> Webhooks { get; }

    public bool HasPartners { get; }

    public static async Task<Audience> OfAsync(TrifaseDb db, DateTimeOffset now)
    {
        var since = now - Journal.Life;
        return new(
            await db.Set<Connection>().Where(row => !row.IsDisabled).OrderBy(row => row.Id).ToListAsync(),
            await db.Set<Journal>().AnyAsync(row => row.StreamedAt > since));
    }

    /// <param name="concernsPartner">A partner's documents follow from it, even while that partner is disabled.</param>
    public bool Wants(string type, bool concernsPartner = false) => concernsPartner || wanted.Contains(type);
}
