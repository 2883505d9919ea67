using System.Diagnostics.CodeAnalysis;
using System.Net.Sockets;
using System.Threading.Tasks.Sources;
using Trifase.Gateway.Transport;

namespace Trifase.Gateway.Sockets;

/// <summary>A connection whose socket has been taken back from the web server, and is read and written without pipes.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Every connection ends in an interruption, which disposes the receiver.")]
internal sealed class SocketWire : Wire
{
    /// <summary>Holds most frames whole, yet keeps an idle connection small.</summary>
    private const int BufferLength = 1280;

    private readonly Socket socket;
    private readonly Receiver receiver;

    /// <param name="unread">What the web server has read beyond the handshake.</param>
    public SocketWire(Socket socket, byte[] unread, ConnectionFootprints footprints)
    {
        (this.socket, receiver) = (socket, new(footprints) { Arrived = unread });
        footprints.Add(new(socket), new(socket.SafeHandle, Bytes: 64));
        socket.UnlessEnded(open => open.Blocking = false);
    }

    public override ReadOnlySpan<byte> Arrived => receiver.Arrived.Span;

    public override ValueTask WaitAsync() => receiver.Arrived.IsEmpty ? receiver.ReceiveAsync(socket) : default;

    public override void Take(int count) => receiver.Arrived = receiver.Arrived[count..];

    public override void Interrupt()
    {
        socket.CloseInOrder();
        receiver.Dispose();
    }

    protected override ValueTask WriteAsync(ReadOnlyMemory<byte> bytes) =>
        socket.Send(bytes.Span, SocketFlags.None, out _) is var sent && sent == bytes.Length ? default : SendRestAsync(bytes[sent..]);

    private async ValueTask SendRestAsync(ReadOnlyMemory<byte> bytes)
    {
        try
        {
            while (!bytes.IsEmpty)
                bytes = bytes[await socket.SendAsync(bytes)..];
        }
        catch (SocketException error)
        {
            throw Ended(error);
        }
    }

    /// <summary>It is its own task, so that the reader is resumed with nothing in between.</summary>
    private sealed class Receiver : SocketAsyncEventArgs, IValueTaskSource
    {
        private readonly ConnectionFootprints footprints;
        private ManualResetValueTaskSourceCore<bool> completion;

        public Receiver(ConnectionFootprints footprints) : base(unsafeSuppressExecutionContextFlow: true)
        {
            this.footprints = footprints;
            SetBuffer(new byte[BufferLength].AsMemory());
        }

        public ReadOnlyMemory<byte> Arrived { get; set; }

        public ValueTask ReceiveAsync(Socket socket)
        {
            try
            {
                completion.Reset();
                if (socket.ReceiveAsync(this))
                    return new(this, completion.Version);
                NoteArrival();
            }
            catch (ObjectDisposedException)
            {
                // The connection has been aborted.
            }

            return default;
        }

        public void GetResult(short token) => completion.GetResult(token);

        public ValueTaskSourceStatus GetStatus(short token) => completion.GetStatus(token);

        public void OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
            completion.OnCompleted(continuation, state, token, flags);

        protected override void OnCompleted(SocketAsyncEventArgs e)
        {
            footprints.PrefetchForCall();
            NoteArrival();
            completion.SetResult(true);
        }

        private void NoteArrival() => Arrived = SocketError == SocketError.Success ? MemoryBuffer[..BytesTransferred] : default;
    }
}
