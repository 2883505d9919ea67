using Orleans.Runtime.Services;
using Orleans.Services;
using Trifase.Core.Commands;

namespace Trifase.Core.Stations;

/// <summary>One socket of a station, on one node.</summary>
[GenerateSerializer, Immutable]
public sealed record StationLink(string Node, string Id);

/// <param name="ServerUrl">Ours, as the station named it.</param>
[GenerateSerializer, Immutable]
public sealed record LinkFacts(string Protocol, string? RemoteAddress, string? ServerUrl);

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

    internal bool IsReachable(Station station) => !station.IsRemoved && IsLive(station.Link) && station.Standing != Registration.Rejected;

    internal Task<CommandResult> SendAsync(StationLink link, StationCommand command) => NodeOf(link).SendAsync(link.Id, command);

    /// <summary>For work in the background, to which a failure is one more kind of answer.</summary>
    internal async Task<(CommandResult? Result, Problem? Problem, string? Error)> TrySendAsync(StationLink link, StationCommand command)
    {
        try
        {
            return (await SendAsync(link, command), null, null);
        }
        catch (ProblemException problem)
        {
            return (null, problem.Problem, problem.Message);
        }
    }

    internal Task CloseAsync(StationLink? link, string reason) =>
        IsLive(link) ? NodeOf(link!).CloseAsync(link!.Id, reason) : Task.CompletedTask;

    private INodeLinks NodeOf(StationLink link) => GetGrainService(SiloAddress.FromParsableString(link.Node));
}
