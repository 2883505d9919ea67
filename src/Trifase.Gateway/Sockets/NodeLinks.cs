using System.Net.WebSockets;
using Microsoft.Extensions.Logging;
using Trifase.Core.Commands;
using Trifase.Core.Stations;
using Trifase.Gateway.Translation;

namespace Trifase.Gateway.Sockets;

/// <summary>Opens this node's sockets to the rest of the server. Calls to it run side by side, so a slow station delays no other.</summary>
internal sealed class NodeLinks(GrainId id, Silo silo, ILoggerFactory loggers, ConnectionTable table)
    : GrainService(id, silo, loggers), INodeLinks
{
    // Task.Run takes the work off this service's single thread.
    public Task<CommandResult> SendAsync(string linkId, StationCommand command) =>
        Task.Run(() => (table.Find(linkId) ?? throw CommandSender.Offline()).SendAsync(command));

    public Task CloseAsync(string linkId, string reason) =>
        Task.Run(() => table.Find(linkId)?.CloseAsync(WebSocketCloseStatus.NormalClosure, reason) ?? Task.CompletedTask);
}
