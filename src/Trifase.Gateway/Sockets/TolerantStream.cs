using System.Runtime.CompilerServices;

namespace Trifase.Gateway.Sockets;

/// <summary>
/// Does two things that .NET's WebSocket gives no way to do. It reports pings, which are a sign of life. And it relabels text frames
/// as binary, because a single byte that is not UTF-8 (an "ñ" in Latin-1) would otherwise close the socket on every retry.
/// No read goes beyond the end of a frame, so that <see cref="ShortcutSocket"/> can take the next.
/// </summary>
internal sealed class TolerantStream(Wire wire, Liveness? liveness) : Stream
{
    private const int TextOpcode = 1, BinaryOpcode = 2;

    private Part expected = Part.Opcode;
    private int lengthBytesLeft;
    private int maskLength;
    private ulong bytesLeft;

    /// <summary>The parts of a frame in RFC 6455, section 5.2. The mask is skipped along with the payload.</summary>
    private enum Part
    {
        Opcode,
        Length,
        ExtendedLength,
        Payload,
    }

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        await wire.WaitAsync();
        var count = Math.Min(wire.Arrived.Length, buffer.Length);
        if (count == 0)
            return 0;

        wire.Arrived[..count].CopyTo(buffer.Span);
        wire.Take(count = RelabelOneFrame(buffer.Span[..count]));
        liveness?.NoteActivity();
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        wire.SendAsync(buffer);

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override void Flush() => throw new NotSupportedException();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        // This is how a WebSocket is aborted.
        wire.Interrupt();
        base.Dispose(disposing);
    }

    /// <summary>Returns how many of the bytes belong to the present frame.</summary>
    private int RelabelOneFrame(Span<byte> all)
    {
        var count = 0;
        while (count < all.Length && (count == 0 || expected != Part.Opcode))
        {
            var bytes = all[count..];
            var taken = 1;
            switch (expected)
            {
                case Part.Opcode:
                    if ((bytes[0] & 0x0F) == TextOpcode)
                        bytes[0] += BinaryOpcode - TextOpcode;
                    expected = Part.Length;
                    break;
                case Part.Length:
                    maskLength = bytes[0] >= 0x80 ? 4 : 0;
                    (lengthBytesLeft, bytesLeft) = (bytes[0] & 0x7F) switch
                    {
                        126 => (2, 0ul),
                        127 => (8, 0ul),
                        var length => (0, (ulong)length),
                    };
                    EndOfLengthByte();
                    break;
                case Part.ExtendedLength:
                    (lengthBytesLeft, bytesLeft) = (lengthBytesLeft - 1, bytesLeft << 8 | bytes[0]);
                    EndOfLengthByte();
                    break;
                default:
                    taken = (int)Math.Min(bytesLeft, (ulong)bytes.Length);
                    bytesLeft -= (ulong)taken;
                    expected = bytesLeft == 0 ? Part.Opcode : Part.Payload;
                    break;
            }

            count += taken;
        }

        return count;
    }

    private void EndOfLengthByte()
    {
        if (lengthBytesLeft == 0)
            bytesLeft += (ulong)maskLength;
        expected = lengthBytesLeft > 0 ? Part.ExtendedLength : bytesLeft > 0 ? Part.Payload : Part.Opcode;
    }
}
