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
        {
            var request = strict ? Payload.ReadStrictly<TRequest>(call.Payload) : Payload.Read<TRequest>(call.Payload);
            return Payload.Write(await handler(context, request).ConfigureAwait(false));
        });
        return this;
    }

    /// <exception cref="RpcException">The action has no handler, or the request cannot be read.</exception>
    public ValueTask<byte[]?> HandleAsync(TContext context, IncomingCall call) =>
        handlers.TryGetValue(call.Action.Name, out var handler)
            ? handler(context, call)
            : throw new RpcException(RpcError.NotSupported, $"{call.Action.Name} is not supported.");
}
