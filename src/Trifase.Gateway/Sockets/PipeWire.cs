using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.CompilerServices;

namespace Trifase.Gateway.Sockets;

/// <summary>A connection through the web server's pipes, which carry what is inside TLS.</summary>
internal sealed class PipeWire(IDuplexPipe transport, ConnectionFootprints? footprints) : Wire
{
    private ReadOnlySequence<byte> read;
    private ReadOnlyMemory<byte> arrived;
    private bool hasEnded;

    public override ReadOnlySpan<byte> Arrived => arrived.Span;

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public override async ValueTask WaitAsync()
    {
        if (!arrived.IsEmpty || hasEnded)
            return;

        try
        {
            read = await transport.Input.ReadAsync() is { IsCanceled: false } result ? result.Buffer : default;
            footprints?.PrefetchForCall();
            for (var position = read.Start; read.TryGet(ref position, out arrived) && arrived.IsEmpty;)
                continue;
        }
        catch (Exception)
        {
            // Kestrel and TLS have many ways to say that the connection is broken, and all mean the same to its reader.
            arrived = default;
        }

        hasEnded = arrived.IsEmpty;
    }

    public override void Take(int count)
    {
        transport.Input.AdvanceTo(read.GetPosition(count));
        (read, arrived) = (default, default);
    }

    public override void Interrupt()
    {
        transport.Input.CancelPendingRead();
        transport.Output.CancelPendingFlush();
    }

    protected override async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes)
    {
        if (await transport.Output.WriteAsync(bytes) is { IsCompleted: true } or { IsCanceled: true })
            throw Ended();
    }
}
