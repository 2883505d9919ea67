using System.Buffers;
using System.Net.WebSockets;
using System.Runtime.CompilerServices;

namespace Trifase.Gateway.Sockets;

/// <summary>
/// Takes a <see cref="PlainFrame"/>, as nearly every message is, straight from the connection and to it. All else is left to
/// .NET's WebSocket: fragments, compression, pings, closing and faults.
/// </summary>
/// <param name="inner">It reads through a <see cref="TolerantStream"/>, and so holds no bytes beyond its last message.</param>
internal sealed class ShortcutSocket(WebSocket inner, Wire wire, bool isCompressed, Liveness liveness) : WebSocket
{
    private bool isWithinMessage;
    private volatile bool isClosing;

    public override WebSocketCloseStatus? CloseStatus => inner.CloseStatus;

    public override string? CloseStatusDescription => inner.CloseStatusDescription;

    public override WebSocketState State => inner.State;

    public override string? SubProtocol => inner.SubProtocol;

    public override ValueTask<ValueWebSocketReceiveResult> ReceiveAsync(Memory<byte> buffer, CancellationToken cancellationToken)
    {
        var arrived = wire.Arrived;
        if (isWithinMessage || isClosing || PlainFrame.At(arrived) is not { } frame || frame.PayloadLength > buffer.Length)
            return ReceiveAsUsualAsync(buffer, cancellationToken);

        frame.Unmask(arrived, buffer.Span);
        wire.Take(frame.Length);
        liveness.NoteActivity();
        return new(new ValueWebSocketReceiveResult(frame.PayloadLength, WebSocketMessageType.Text, endOfMessage: true));
    }

    public override async Task<WebSocketReceiveResult> ReceiveAsync(ArraySegment<byte> buffer, CancellationToken cancellationToken)
    {
        var part = await ReceiveAsync(buffer.AsMemory(), cancellationToken);
        return new(part.Count, part.MessageType, part.EndOfMessage, CloseStatus, CloseStatusDescription);
    }

    public override ValueTask SendAsync(
        ReadOnlyMemory<byte> buffer, WebSocketMessageType messageType, bool endOfMessage, CancellationToken cancellationToken) =>
        !endOfMessage ? throw new NotSupportedException()
        : isCompressed || isClosing || messageType != WebSocketMessageType.Text || buffer.Length > PlainFrame.MostPayload
            ? inner.SendAsync(buffer, messageType, endOfMessage, cancellationToken)
            : SendPlainAsync(buffer);

    public override Task SendAsync(
        ArraySegment<byte> buffer, WebSocketMessageType messageType, bool endOfMessage, CancellationToken cancellationToken) =>
        SendAsync(buffer.AsMemory(), messageType, endOfMessage, cancellationToken).AsTask();

    public override Task CloseOutputAsync(WebSocketCloseStatus closeStatus, string? statusDescription, CancellationToken cancellationToken)
    {
        isClosing = true;
        return inner.CloseOutputAsync(closeStatus, statusDescription, cancellationToken);
    }

    /// <summary>It would read the peer's answer, beside the reader that is waiting.</summary>
    public override Task CloseAsync(WebSocketCloseStatus closeStatus, string? statusDescription, CancellationToken cancellationToken) =>
        throw new NotSupportedException();

    public override void Abort()
    {
        isClosing = true;
        inner.Abort();
    }

    public override void Dispose() => inner.Dispose();

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<ValueWebSocketReceiveResult> ReceiveAsUsualAsync(Memory<byte> buffer, CancellationToken cancellationToken)
    {
        var part = await inner.ReceiveAsync(buffer, cancellationToken);
        isWithinMessage = !part.EndOfMessage;
        return part;
    }

    private async ValueTask SendPlainAsync(ReadOnlyMemory<byte> payload)
    {
        var frame = ArrayPool<byte>.Shared.Rent(PlainFrame.MostSentHeader + payload.Length);
        await wire.SendAsync(frame.AsMemory(..PlainFrame.Write(payload.Span, frame)));
        ArrayPool<byte>.Shared.Return(frame);
    }
}
