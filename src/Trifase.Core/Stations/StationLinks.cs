using Orleans.Runtime.Services;
using Orleans.Services;
using Trifase.Core.Cluster;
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
    Task<CommandResult> SendAsync(string linkId, StationCommand command, Tenure? tenure);

    /// <summary>Answers a SOAP request that has come to another node, and been admitted there.</summary>
    Task<(int Status, byte[] Body)> AnswerAsync(AdmittedStation station, byte[] request, LinkFacts facts);

    Task CloseAsync(string linkId, string reason);
}

/// <summary>Reaches a station's socket on whichever node holds it.</summary>
public sealed class StationLinks(IServiceProvider services, Nodes nodes) : GrainServiceClient<INodeLinks>(services)
{
    public StationLink NewLink() => new(nodes.Own, Guid.NewGuid().ToString("N"));

    /// <summary>The other node to which the station is connected, if any.</summary>
    public INodeLinks? OtherHolderOf(AdmittedStation station) =>
        station.Node is { } node && node != nodes.Own && nodes.IsLive(node) ? NodeOf(node) : null;

    internal string[] LiveNodes() => nodes.Live;

    internal bool IsLive(StationLink? link) => link is not null && nodes.IsLive(link.Node);

    internal bool IsReachable(Station station) => !station.IsRemoved && IsLive(station.Link) && station.Standing != Registration.Rejected;

    /// <param name="tenure">That of the site's controller, whose orders leave only while it stands.</param>
    internal Task<CommandResult> SendAsync(StationLink link, StationCommand command, Tenure? tenure = null) =>
        NodeOf(link.Node).SendAsync(link.Id, command, tenure);

    /// <summary>For work in the background, to which a failure is one more kind of answer.</summary>
    internal async Task<(CommandResult? Result, Problem? Problem, string? Error)> TrySendAsync(
        StationLink link, StationCommand command, Tenure? tenure = null)
    {
        try
        {
            return (await SendAsync(link, command, tenure), null, null);
        }
        catch (ProblemException problem)
        {
            return (null, problem.Problem, problem.Message);
        }
    }

    internal async Task CloseAsync(StationLink? link, string reason)
    {
        try
        {
            if (IsLive(link))
                await NodeOf(link!.Node).CloseAsync(link.Id, reason);
        }
        catch (ProblemException)
        {
            // A node that does not answer is about to be declared dead, which ends all its links.
        }
    }

    private INodeLinks NodeOf(string node) => GetGrainService(SiloAddress.FromParsableString(node));
}
