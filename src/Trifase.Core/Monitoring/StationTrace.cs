using System.Buffers;
using System.Text;

namespace Trifase.Core.Monitoring;

/// <summary>One station's latest messages, without secrets, until there are enough for a chunk or their time is up.</summary>
public sealed class StationTrace
{
    private const int ChunkBytes = 15 << 10;
    private const int MostMessageBytes = 64 << 10;

    private readonly TraceRecorder recorder;
    private readonly long stationKey;
    private readonly Lock gate = new();

    /// <summary>Pooled, because messages that were kept as objects for seconds would be copied by every collection.</summary>
    private byte[] bytes = [];

    private int length;
    private DateTimeOffset lastAt;
    private Task lastStore = Task.CompletedTask;
    private long storedSinceTrim;

    internal StationTrace(TraceRecorder recorder, string operatorId, long stationKey) =>
        (this.recorder, OperatorId, this.stationKey) = (recorder, operatorId, stationKey);

    internal string OperatorId { get; }

    internal long StoredSinceTrim => Interlocked.Read(ref storedSinceTrim);

    public void Record(DateTimeOffset at, TraceDirection direction, ReadOnlyMemory<byte> message)
    {
        Footprint.Prefetch([new(bytes, Bytes: 16), new(bytes, Bytes: Math.Min(message.Length, 1024) + 64, Offset: length)]);
        var entry = new TraceEntry(at, direction, Shorten(WithoutSecrets(message)));
        lock (gate)
        {
            MakeRoom(length + TraceChunk.HeaderLength + entry.Bytes.Length);
            length += TraceChunk.Write(entry, bytes.AsSpan(length));
            lastAt = at;
            if (length >= ChunkBytes)
                Store();
        }
    }

    internal Task FlushAsync()
    {
        lock (gate)
        {
            if (length > 0)
                Store();
            return lastStore;
        }
    }

    internal void NoteTrimmed() => Interlocked.Exchange(ref storedSinceTrim, 0);

    private static ReadOnlyMemory<byte> WithoutSecrets(ReadOnlyMemory<byte> message)
    {
        var characters = ArrayPool<char>.Shared.Rent(message.Length);
        var mayHoldSecret = Redaction.MayHoldSecret(characters.AsSpan(0, Encoding.Latin1.GetChars(message.Span, characters)));
        ArrayPool<char>.Shared.Return(characters);
        if (!mayHoldSecret)
            return message;

        var text = Encoding.UTF8.GetString(message.Span);
        return Redaction.WithoutSecrets(text) is var clean && clean != text ? Encoding.UTF8.GetBytes(clean) : message;
    }

    private static ReadOnlyMemory<byte> Shorten(ReadOnlyMemory<byte> message) => message.Length <= MostMessageBytes
        ? message
        : (byte[])[.. message.Span[..MostMessageBytes], .. Encoding.UTF8.GetBytes($"… ({message.Length} bytes in all)")];

    private void MakeRoom(int needed)
    {
        if (needed <= bytes.Length)
            return;

        var larger = ArrayPool<byte>.Shared.Rent(Math.Max(needed, bytes.Length == 0 ? 1024 : ChunkBytes));
        bytes.AsSpan(0, length).CopyTo(larger);
        ArrayPool<byte>.Shared.Return(bytes);
        bytes = larger;
    }

    private void Store()
    {
        if (recorder.TakesMoreFrom(this))
        {
            var chunk = new TraceChunk { StationKey = stationKey, At = lastAt };
            chunk.Fill(bytes.AsSpan(0, length));
            Interlocked.Add(ref storedSinceTrim, chunk.Size);
            lastStore = recorder.CommitAsync(OperatorId, chunk, lastStore);
        }

        ArrayPool<byte>.Shared.Return(bytes);
        (bytes, length) = ([], 0);
    }
}
