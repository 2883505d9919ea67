using System.Net.WebSockets;
using Trifase.Ocpp.Rpc;

namespace Trifase.Ocpp.Older;

/// <summary>
/// A server's connection to a station of any 1.x version, spoken with the messages of 1.6.
/// A call that the station's version lacks fails with <see cref="CallFailure.NotInVersion"/>.
/// </summary>
public sealed class LiftedConnection(IRpcConnection wire) : IRpcConnection
{
    public OcppVersion Version => wire.Version;

    private bool IsOlder => Version == OcppVersion.V12 || Version == OcppVersion.V15;

    public Task<string> RunAsync(CallHandler handler) => wire.RunAsync(!IsOlder ? handler : async call =>
    {
        call.Payload = Lifting.LiftRequest(call.Action.Name, call.Payload);
        return await handler(call).ConfigureAwait(false) is { } result ? Lifting.LowerResponse(call.Action.Name, result) : null;
    });

    public async Task<ReadOnlyMemory<byte>> CallAsync(string action, ReadOnlyMemory<byte> payload, CancellationToken cancellation = default)
    {
        if (!Version.Actions.ContainsKey(action))
            throw new CallFailedException(CallFailure.NotInVersion, $"{Version} has no action {action}.");

        var result = await wire.CallAsync(action, IsOlder ? Lifting.LowerRequest(action, payload) : payload, cancellation)
            .ConfigureAwait(false);
        return IsOlder ? Lifting.LiftResponse(action, result) : result;
    }

    public Task CloseAsync(WebSocketCloseStatus status, string reason) => wire.CloseAsync(status, reason);

    public void Dispose() => wire.Dispose();
}
