using System.Buffers;
using System.Buffers.Binary;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

public enum TraceDirection : byte
{
    FromStation,
    ToStation,
}

internal readonly record struct TraceEntry(DateTimeOffset At, TraceDirection Direction, ReadOnlyMemory<byte> Bytes);

/// <summary>
/// A few seconds of one station's messages; <see cref="LogRow.At"/> is the time of the last. <see cref="Data"/> is packed
/// (<see cref="TracePacking"/>) entries of a time (8 bytes, Unix milliseconds), a direction (1), a length (4) and the message, all
/// little-endian.
/// </summary>
public sealed class TraceChunk : LogRow
{
    internal const int HeaderLength = 13;

    public long StationKey { get; init; }

    public int Size { get; private set; }

    public byte[] Data { get; private set; } = [];

    /// <summary>Writes an entry in its stored form, and returns its length.</summary>
    internal static int Write(TraceEntry entry, Span<byte> target)
    {
        BinaryPrimitives.WriteInt64LittleEndian(target, entry.At.ToUnixTimeMilliseconds());
        target[8] = (byte)entry.Direction;
        BinaryPrimitives.WriteInt32LittleEndian(target[9..], entry.Bytes.Length);
        entry.Bytes.Span.CopyTo(target[HeaderLength..]);
        return HeaderLength + entry.Bytes.Length;
    }

    internal void Fill(IEnumerable<TraceEntry> entries)
    {
        var plain = new ArrayBufferWriter<byte>();
        foreach (var entry in entries)
            plain.Advance(Write(entry, plain.GetSpan(HeaderLength + entry.Bytes.Length)));
        Fill(plain.WrittenSpan);
    }

    internal void Fill(ReadOnlySpan<byte> written)
    {
        Data = TracePacking.Pack(written);
        Size = Data.Length;
    }

    internal List<TraceEntry> Entries()
    {
        var entries = new List<TraceEntry>();
        for (var rest = TracePacking.Unpack(Data).AsMemory(); !rest.IsEmpty;)
        {
            var at = DateTimeOffset.FromUnixTimeMilliseconds(BinaryPrimitives.ReadInt64LittleEndian(rest.Span));
            entries.Add(new(
                at, (TraceDirection)rest.Span[8], rest.Slice(HeaderLength, BinaryPrimitives.ReadInt32LittleEndian(rest.Span[9..]))));
            rest = rest[(HeaderLength + entries[^1].Bytes.Length)..];
        }

        return entries;
    }
}
