using System.Net.WebSockets;
using Microsoft.Extensions.Logging;
using Trifase.Core.Cluster;
using Trifase.Core.Commands;
using Trifase.Core.Stations;
using Trifase.Gateway.Soap;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Soap;

namespace Trifase.Gateway.Sockets;

/// <summary>Opens this node's sockets to the rest of the server. Calls to it run side by side, so a slow station delays no other.</summary>
internal sealed class NodeLinks(GrainId id, Silo silo, ILoggerFactory loggers, ConnectionTable table, SoapLinks soap)
    : GrainService(id, silo, loggers), INodeLinks
{
    /// <summary>Less than the asking node waits.</summary>
    private static readonly TimeSpan RelayPatience = TimeSpan.FromSeconds(25);

    // Task.Run takes the work off this service's single thread.
    public Task<CommandResult> SendAsync(string linkId, StationCommand command, Tenure? tenure) =>
        Task.Run(() => (table.Find(linkId) ?? throw CommandSender.Offline()).SendAsync(command, tenure));

    public Task<(int Status, byte[] Body)> AnswerAsync(AdmittedStation station, byte[] request, LinkFacts facts) => Task.Run(async () =>
    {
        SoapReply? answer = null;
        var call = SoapCall.Read(request);
        using var patience = new CancellationTokenSource(RelayPatience);
        await (await soap.OpenAsync(station, call, facts.RemoteAddress, facts.ServerUrl))
            .AnswerAsync(call, reply => Task.FromResult(answer = reply), patience.Token);

        // A station discards a message after a few faults, but keeps one that gets no answer.
        return patience.IsCancellationRequested ? throw new TimeoutException() : ((int)answer!.Status, answer.Envelope);
    });

    public Task CloseAsync(string linkId, string reason) =>
        Task.Run(() => table.Find(linkId)?.CloseAsync(WebSocketCloseStatus.NormalClosure, reason) ?? Task.CompletedTask);
}
