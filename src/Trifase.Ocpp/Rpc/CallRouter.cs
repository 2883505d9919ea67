using Trifase.Ocpp.Payloads;

namespace Trifase.Ocpp.Rpc;

/// <summary>Typed handlers by action. One router serves many connections, each passing its own context.</summary>
/// <param name="strict">Refuse requests that break the schema, instead of mending them.</param>
public sealed class CallRouter<TContext>(bool strict = false)
{
    private readonly Dictionary<string, Func<TContext, IncomingCall, ValueTask<byte[]?>>> handlers = [];

    public IReadOnlyCollection<string> Actions => handlers.Keys;

    public CallRouter<TContext> On<TRequest, TResponse>(Func<TContext, TRequest, ValueTask<TResponse>> handler)
        where TRequest : IOcppRequest<TRequest, TResponse>
        where TResponse : IOcppPayload<TResponse>
    {
        handlers.Add(TRequest.Action, async (context, call) =>
            Payload.Write(await handler(context, Read<TRequest>(call)).ConfigureAwait(false)));
        return this;
    }

    public CallRouter<TContext> On<TNotification>(Func<TContext, TNotification, Task> handler)
        where TNotification : IOcppNotification<TNotification>
    {
        handlers.Add(TNotification.Action, async (context, call) =>
        {
            await handler(context, Read<TNotification>(call)).ConfigureAwait(false);
            // For a peer that has sent it as a CALL, and waits.
            return Frame.EmptyPayload;
        });
        return this;
    }

    /// <exception cref="RpcException">The action has no handler, or the request cannot be read.</exception>
    public ValueTask<byte[]?> HandleAsync(TContext context, IncomingCall call) =>
        handlers.TryGetValue(call.Action.Name, out var handler)
            ? handler(context, call)
            : throw new RpcException(RpcError.NotSupported, $"{call.Action.Name} is not supported.");

    private T Read<T>(IncomingCall call) where T : IOcppPayload<T> =>
        strict ? Payload.ReadStrictly<T>(call.Payload) : call.TakeRequest() is T request ? request : Payload.Read<T>(call.Payload);
}
