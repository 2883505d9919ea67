using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.IO.Pipelines;
using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Http.Features;

namespace Trifase.Gateway.Transport;

/// <summary>
/// A connection that can be taken back from Kestrel after its handshake. Kestrel's own transport always has a read under way, and so
/// never lets go; its objects for an open request would be more than half of a station's memory. This one reads only when asked to.
/// </summary>
internal sealed class LentSocket : ConnectionContext, IConnectionTransportFeature
{
    private readonly Socket socket;

    [SuppressMessage("Usage", "CA2213", Justification = "It has no timer, and Kestrel may abort a connection that it has disposed.")]
    private readonly CancellationTokenSource closed = new();

    private readonly Pipes pipes;
    private int isKestrels = 1;

    public LentSocket(Socket socket)
    {
        var stream = new QuietStream(socket, closed);
        (this.socket, Transport) = (socket, pipes = new(PipeReader.Create(stream), PipeWriter.Create(stream)));
        (LocalEndPoint, RemoteEndPoint, ConnectionClosed) = (socket.LocalEndPoint, socket.RemoteEndPoint, closed.Token);
        Features.Set(this);
        Features.Set<IConnectionTransportFeature>(this);
    }

    public override string ConnectionId { get; set; } = $"{Random.Shared.NextInt64():X}";

    public override IFeatureCollection Features { get; } = new FeatureCollection();

    public override IDictionary<object, object?> Items { get; set; } = new ConnectionItems();

    public override IDuplexPipe Transport { get; set; }

    /// <summary>For after an upgrade, when Kestrel reads and writes no more. The socket is then the caller's to close.</summary>
    /// <returns>With what came after the request.</returns>
    public (Socket Socket, byte[] Unread) TakeBack()
    {
        var unread = pipes.Input.TryRead(out var read) ? read.Buffer.ToArray() : [];
        Release();
        return (socket, unread);
    }

    public override void Abort(ConnectionAbortedException abortReason)
    {
        if (Release())
            socket.Close(timeout: 0);
        closed.CancelAsync().Ignore();
    }

    public override async ValueTask DisposeAsync()
    {
        await pipes.Input.CompleteAsync();
        await pipes.Output.CompleteAsync();
        if (Release())
            socket.CloseInOrder();
        await base.DisposeAsync();
    }

    /// <summary>True for the first caller only.</summary>
    private bool Release() => Interlocked.Exchange(ref isKestrels, 0) == 1;

    private sealed record Pipes(PipeReader Input, PipeWriter Output) : IDuplexPipe;

    /// <summary>Kestrel would log a failed read or write as a fault. It expects to be told that the connection has closed.</summary>
    private sealed class QuietStream(Socket socket, CancellationTokenSource closed) : NetworkStream(socket, ownsSocket: false)
    {
        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            try
            {
                return await base.ReadAsync(buffer, cancellationToken);
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                closed.CancelAsync().Ignore();
                return 0;
            }
        }

        public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            try
            {
                await base.WriteAsync(buffer, cancellationToken);
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                closed.CancelAsync().Ignore();
            }
        }
    }
}
