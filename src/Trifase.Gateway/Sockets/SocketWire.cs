using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.IO.Pipelines;
using System.Net.Sockets;
using System.Threading.Tasks.Sources;

namespace Trifase.Gateway.Sockets;

/// <summary>A connection on one of the <see cref="PlainPorts"/>, read and written on its socket instead of through pipes.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Every connection ends in an interruption, which disposes the receiver.")]
internal sealed class SocketWire : Wire
{
    /// <summary>Holds most frames whole, yet keeps an idle connection small.</summary>
    private const int BufferLength = 1280;

    private readonly Socket socket;
    private readonly Receiver receiver;

    /// <summary>Null once the socket is ours to read.</summary>
    private PipeReader? webServer;

    public SocketWire(Socket socket, PipeReader webServer, ConnectionFootprints? footprints)
    {
        (this.socket, this.webServer, receiver) = (socket, webServer, new(footprints));
        footprints?.Add(new(socket), new(socket.SafeHandle, Bytes: 64));
        UnlessEnded(() => socket.Blocking = false);
    }

    public override ReadOnlySpan<byte> Arrived => receiver.Arrived.Span;

    public override ValueTask WaitAsync() => !receiver.Arrived.IsEmpty ? default
        : webServer is null ? receiver.ReceiveAsync(socket)
        : TakeOverAsync(webServer);

    public override void Take(int count) => receiver.Arrived = receiver.Arrived[count..];

    public override void Interrupt()
    {
        UnlessEnded(() => socket.Shutdown(SocketShutdown.Both));

        // On Windows a receive outlasts the shutdown.
        socket.Dispose();
        receiver.Dispose();
    }

    protected override ValueTask WriteAsync(ReadOnlyMemory<byte> bytes) =>
        socket.Send(bytes.Span, SocketFlags.None, out _) is var sent && sent == bytes.Length ? default : SendRestAsync(bytes[sent..]);

    private static void UnlessEnded(Action onSocket)
    {
        try
        {
            onSocket();
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // The reader finds that out by itself.
        }
    }

    /// <summary>Copies Kestrel's last read, and never tells it so.</summary>
    private async ValueTask TakeOverAsync(PipeReader input)
    {
        webServer = null;
        try
        {
            receiver.Arrived = (await input.ReadAsync()).Buffer.ToArray();
        }
        catch (Exception error) when (error is IOException or SocketException or OperationCanceledException)
        {
            // Nothing has arrived.
        }

        // Kestrel may then still be reading, as when it stops and wakes its readers.
        if (receiver.Arrived.IsEmpty)
            Interrupt();
    }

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
        private readonly ConnectionFootprints? footprints;
        private ManualResetValueTaskSourceCore<bool> completion;

        public Receiver(ConnectionFootprints? footprints) : base(unsafeSuppressExecutionContextFlow: true)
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
            footprints?.PrefetchForCall();
            NoteArrival();
            completion.SetResult(true);
        }

        private void NoteArrival() => Arrived = SocketError == SocketError.Success ? MemoryBuffer[..BytesTransferred] : default;
    }
}
