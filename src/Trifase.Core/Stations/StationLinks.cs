using Orleans.Runtime.Services;
using Orleans.Services;
using Trifase.Core.Commands;

namespace Trifase.Core.Stations;

/// <summary>One socket of a station, on one node.</summary>
[GenerateSerializer, Immutable]
public sealed record StationLink(string Node, string Id);

/// <summary>The sockets that one node holds. The gateway implements it.</summary>
public interface INodeLinks : IGrainService
{
    // The command's own deadlines are shorter; this one only catches a node that has gone.
    [ResponseTimeout("00:30:00")]
    Task<CommandResult> SendAsync(string linkId, StationCommand command);

    Task CloseAsync(string linkId, string reason);
}

/// <summary>Reaches a station's socket on whichever node holds it.</summary>
public sealed class StationLinks(IServiceProvider services, IClusterMembershipService membership, ILocalSiloDetails self)
    : GrainServiceClient<INodeLinks>(services)
{
    private readonly string ownNode = self.SiloAddress.ToParsableString();

    public StationLink NewLink() => new(ownNode, Guid.NewGuid().ToString("N"));

    internal string[] LiveNodes() =>
    [
        .. membership.CurrentSnapshot.Members.Values
            .Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress.ToParsableString()),
    ];

    internal bool IsLive(StationLink? link) => link is not null && (link.Node == ownNode || LiveNodes().Contains(link.Node));

    internal Task<CommandResult> SendAsync(StationLink link, StationCommand command) => NodeOf(link).SendAsync(link.Id, command);

    internal Task CloseAsync(StationLink? link, string reason) =>
        IsLive(link) ? NodeOf(link!).CloseAsync(link!.Id, reason) : Task.CompletedTask;

    private INodeLinks NodeOf(StationLink link) => GetGrainService(SiloAddress.FromParsableString(link.Node));
}
