namespace Trifase.Core.Files;

/// <summary>Reads a stored file, one chunk at a time.</summary>
internal sealed class ChunkStream(long size, Func<int, CancellationToken, Task<byte[]>> fetch) : Stream
{
    private (int Number, byte[] Bytes)? held;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => size;

    public override long Position { get; set; }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (Position >= size)
            return 0;

        var (number, offset) = ((int)(Position / FileStore.ChunkBytes), (int)(Position % FileStore.ChunkBytes));
        if (held?.Number != number)
            held = (number, await fetch(number, cancellationToken));
        var count = Math.Min(buffer.Length, held.Value.Bytes.Length - offset);
        held.Value.Bytes.AsMemory(offset, count).CopyTo(buffer);
        Position += count;
        return count;
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Current => Position, SeekOrigin.End => size, _ => 0 };

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Flush()
    {
    }
}
