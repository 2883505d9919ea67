using System.Buffers;
using System.Net.WebSockets;
using System.Runtime.CompilerServices;

namespace Trifase.Ocpp.Rpc;

/// <summary>Whole messages over a WebSocket, with a size limit. A broken socket shows as a closed one, never as an exception.</summary>
internal sealed class FrameSocket(WebSocket socket, RpcOptions options) : IDisposable
{
    private static readonly TimeSpan CloseGrace = TimeSpan.FromSeconds(2);

    /// <summary>Most messages fit. Unless the host waits for data, each idle connection holds this much.</summary>
    private readonly int firstRead = Math.Min(options.WaitForData is null ? 1024 : 4096, options.MaxFrameBytes);

    private Turnstile sending = new();
    private ITimer? abortTimer;
    private string? closeReason;

    /// <summary>Why the socket is closing or closed; null while it is open.</summary>
    public string? CloseReason => Volatile.Read(ref closeReason);

    /// <summary>The next message, or null once the socket has closed.</summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public async ValueTask<byte[]?> ReceiveAsync()
    {
        var beginning = ArrayPool<byte>.Shared.Rent(firstRead);
        try
        {
            while (true)
            {
                var start = await socket.ReceiveAsync(beginning.AsMemory(..firstRead), CancellationToken.None).ConfigureAwait(false);
                if (start.MessageType == WebSocketMessageType.Close)
                    break;

                var message = start.EndOfMessage
                    ? beginning[..start.Count]
                    : await ReceiveRestAsync(beginning, start.Count).ConfigureAwait(false);
                if (message is not null && CloseReason is null)
                    return message;
            }

            await CloseAsync(WebSocketCloseStatus.NormalClosure, "Closed by the peer").ConfigureAwait(false);
        }
        catch (Exception error) when (IsBrokenSocket(error))
        {
            Interlocked.CompareExchange(ref closeReason, "The connection was lost", null);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(beginning);
        }

        return null;
    }

    public async Task SendAsync(byte[] message)
    {
        await sending.EnterAsync().ConfigureAwait(false);
        try
        {
            if (CloseReason is not null)
                return;
            options.Observer?.Invoke(FrameDirection.Sent, message);
            await socket.SendAsync(message.AsMemory(), WebSocketMessageType.Text, endOfMessage: true, CancellationToken.None)
                .ConfigureAwait(false);
        }
        catch (Exception error) when (IsBrokenSocket(error))
        {
            socket.Abort();
        }
        finally
        {
            sending.Leave();
        }
    }

    /// <summary>Says goodbye, and cuts the connection if the peer does not answer promptly.</summary>
    public async Task CloseAsync(WebSocketCloseStatus status, string reason)
    {
        if (Interlocked.CompareExchange(ref closeReason, reason, null) is not null)
            return;

        abortTimer = options.Time.CreateTimer(_ => socket.Abort(), null, CloseGrace, Timeout.InfiniteTimeSpan);
        await sending.EnterAsync().ConfigureAwait(false);
        try
        {
            await socket.CloseOutputAsync(status, reason, CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception error) when (IsBrokenSocket(error))
        {
            socket.Abort();
        }
        finally
        {
            sending.Leave();
        }
    }

    public void Dispose()
    {
        abortTimer?.Dispose();
        socket.Dispose();
    }

    /// <summary>Null when the message is too large, or a close frame interrupts it.</summary>
    private async ValueTask<byte[]?> ReceiveRestAsync(byte[] beginning, int length)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(4 * beginning.Length);
        try
        {
            beginning.CopyTo(buffer, 0);
            while (true)
            {
                var part = await socket.ReceiveAsync(buffer.AsMemory(length), CancellationToken.None).ConfigureAwait(false);
                length += part.Count;
                if (part.MessageType == WebSocketMessageType.Close)
                    return null;
                if (length > options.MaxFrameBytes)
                    break;
                if (part.EndOfMessage)
                    return buffer[..length];
                if (length == buffer.Length)
                    buffer = Grow(buffer);
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }

        await CloseAsync(WebSocketCloseStatus.MessageTooBig, $"A message may have at most {options.MaxFrameBytes} bytes")
            .ConfigureAwait(false);
        return null;
    }

    private static byte[] Grow(byte[] buffer)
    {
        var larger = ArrayPool<byte>.Shared.Rent(buffer.Length * 4);
        buffer.CopyTo(larger, 0);
        ArrayPool<byte>.Shared.Return(buffer);
        return larger;
    }

    private static bool IsBrokenSocket(Exception error) =>
        error is WebSocketException or IOException or OperationCanceledException or ObjectDisposedException;
}
