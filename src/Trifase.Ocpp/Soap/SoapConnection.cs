using System.Net.WebSockets;
using System.Text;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;

namespace Trifase.Ocpp.Soap;

/// <summary>
/// A server's dealings with one SOAP station, as if they were a connection. The observer sees each message as the frame that OCPP-J
/// would have for it.
/// </summary>
/// <param name="http">Calls an address that the station chose, so it should be guarded.</param>
public sealed class SoapConnection(SoapVersion version, string identity, HttpClient http, RpcOptions options) : IRpcConnection
{
    private readonly TaskCompletionSource<CallHandler> handler = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource<string> closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly SoapCaller caller = new(version, identity, http, options);
    private readonly CallTurn turn = new(options);

    public OcppVersion Version => version.Ocpp;

    /// <summary>Where the station takes calls.</summary>
    public Uri? Address { get; set; }

    public bool IsClosed => closed.Task.IsCompleted;

    public Task<string> RunAsync(CallHandler handler)
    {
        this.handler.SetResult(handler);
        return closed.Task;
    }

    /// <summary>Handles a station's request, and has the reply sent.</summary>
    /// <param name="abandoned">The station has stopped waiting.</param>
    public async Task AnswerAsync(SoapCall call, Func<SoapReply, Task> send, CancellationToken abandoned)
    {
        var (id, payload) = (Guid.NewGuid().ToString(), call.ToJson());
        options.Observer?.Invoke(FrameDirection.Received, Frame.Call(id, call.ActionName, payload));
        IncomingCall? incoming = null;
        SoapReply reply;
        try
        {
            incoming = new(Version.ActionOf(call.ActionName, OcppSide.Station), payload);
            using var watch = abandoned.Register(incoming.Abandon);
            var result = await (await handler.Task.ConfigureAwait(false))(incoming).ConfigureAwait(false)
                ?? throw new RpcException(RpcError.InternalError, "The call was not stored. Send it again.");
            reply = call.Answer(incoming.Action, result);
            options.Observer?.Invoke(FrameDirection.Sent, Frame.Result(Quoted(id), result));
        }
        catch (Exception error)
        {
            var refusal = error as RpcException ?? new(RpcError.InternalError, "The call could not be handled.");
            reply = SoapCall.Fault(call, refusal.Error, refusal.Message);
            options.Observer?.Invoke(FrameDirection.Sent, Frame.Error(Quoted(id), Version.CodeOf(refusal.Error), refusal.Message));
        }

        try
        {
            await send(reply).ConfigureAwait(false);
        }
        finally
        {
            incoming?.AfterAnswer?.Invoke();
        }
    }

    public async Task<ReadOnlyMemory<byte>> CallAsync(string action, ReadOnlyMemory<byte> payload, CancellationToken cancellation = default)
    {
        var known = Version.ActionOf(action, OcppSide.Server);
        Payload.EnsureValid(payload, known.Request);
        await turn.WaitAsync(action, cancellation).ConfigureAwait(false);
        return await ExchangeAsync(known, payload).WaitAsync(cancellation).ConfigureAwait(false);
    }

    public Task CloseAsync(WebSocketCloseStatus status, string reason)
    {
        closed.TrySetResult(reason);
        return Task.CompletedTask;
    }

    public void Dispose() => closed.TrySetResult("Disposed");

    private static byte[] Quoted(string id) => Encoding.UTF8.GetBytes($"\"{id}\"");

    private async Task<byte[]> ExchangeAsync(OcppAction action, ReadOnlyMemory<byte> payload)
    {
        var id = Guid.NewGuid().ToString();
        try
        {
            await (options.ReadyForCall?.Invoke() ?? Task.CompletedTask).ConfigureAwait(false);
            if (IsClosed)
                throw CallFailedException.Closed(action.Name);
            var address = Address
                ?? throw new CallFailedException(CallFailure.Unreachable, $"{action.Name} was not sent: the station has named no address.");

            options.Observer?.Invoke(FrameDirection.Sent, Frame.Call(id, action.Name, payload.Span));
            var result = await caller.CallAsync(address, id, action, payload).ConfigureAwait(false);
            options.Observer?.Invoke(FrameDirection.Received, Frame.Result(Quoted(id), result));
            return result;
        }
        catch (CallFailedException failed) when (failed.Failure == CallFailure.Refused)
        {
            options.Observer?.Invoke(FrameDirection.Received, Frame.Error(Quoted(id), failed.ErrorCode!, failed.Message));
            throw;
        }
        finally
        {
            turn.Release();
        }
    }
}
