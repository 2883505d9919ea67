using System.Net.WebSockets;
using Trifase.Ocpp.Payloads;

namespace Trifase.Ocpp.Rpc;

/// <summary>Calls in both directions with one peer, whatever carries them. Payloads are JSON.</summary>
public interface IRpcConnection : IDisposable
{
    OcppVersion Version { get; }

    /// <summary>Serves the connection until it closes, and returns why it did.</summary>
    Task<string> RunAsync(CallHandler handler);

    /// <summary>Sends a call by name and returns the result's payload.</summary>
    /// <exception cref="RpcException">This side has no such action, or the payload breaks its schema. Nothing was sent.</exception>
    /// <exception cref="CallFailedException">No result came.</exception>
    Task<ReadOnlyMemory<byte>> CallAsync(string action, ReadOnlyMemory<byte> payload, CancellationToken cancellation = default);

    /// <param name="reason">At most 123 bytes.</param>
    Task CloseAsync(WebSocketCloseStatus status, string reason);
}

public static class TypedCalls
{
    /// <summary>Sends a request and reads its response leniently.</summary>
    /// <exception cref="RpcException">The request breaks the schema, and was not sent.</exception>
    /// <exception cref="CallFailedException">No usable response came.</exception>
    public static async Task<TResponse> CallAsync<TRequest, TResponse>(
        this IRpcConnection rpc, IOcppRequest<TRequest, TResponse> request, CancellationToken cancellation = default)
        where TRequest : IOcppRequest<TRequest, TResponse>
        where TResponse : IOcppPayload<TResponse>
    {
        var result = await rpc.CallAsync(TRequest.Action, Payload.Write((TRequest)request), cancellation).ConfigureAwait(false);
        try
        {
            return Payload.Read<TResponse>(result);
        }
        catch (RpcException error)
        {
            throw CallFailedException.Unreadable(TRequest.Action, error.Message);
        }
    }
}
