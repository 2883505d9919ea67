using System.Runtime.CompilerServices;

namespace Trifase.Ocpp.Rpc;

/// <summary>Answers a call with its result's payload, or with null to leave it unanswered so that the peer sends it again.</summary>
/// <exception cref="RpcException">To answer with a CALLERROR.</exception>
public delegate ValueTask<byte[]?> CallHandler(IncomingCall call);

/// <summary>A call from the peer, of an action that this side takes.</summary>
public sealed class IncomingCall(OcppAction action, ReadOnlyMemory<byte> payload)
{
    private volatile bool isAbandoned;

    public OcppAction Action { get; } = action;

    public ReadOnlyMemory<byte> Payload { get; internal set; } = payload;

    /// <summary>The peer has sent another call or gone away, so a handler that is waiting for something should give up.</summary>
    public bool IsAbandoned => isAbandoned;

    /// <summary>Runs once the answer has left, or could not.</summary>
    public Action? AfterAnswer { get; set; }

    /// <inheritdoc cref="Frame.Request"/>
    internal StrongBox<object?>? Request { private get; init; }

    internal void Abandon() => isAbandoned = true;

    /// <summary>Null unless it was read with its frame, and for all but the first caller.</summary>
    internal object? TakeRequest()
    {
        var request = Request?.Value;
        Request?.Value = null;
        return request;
    }
}
