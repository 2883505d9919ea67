using System.Buffers;
using System.IO.Compression;
using ZstdSharp;

namespace Trifase.Core.Monitoring;

/// <summary>
/// Compresses a trace's chunk: a large one, which only a rush fills, with Zstandard, in a third of Brotli's time. Others take Brotli,
/// which is native code. The runtime would otherwise have to compile Zstandard's just while a whole network boots.
/// </summary>
internal static class TracePacking
{
    private const int LargeBytes = 8 << 10, ZstandardLevel = -1;

    [ThreadStatic]
    private static Compressor? threadCompressor;

    /// <summary>Brotli's stream begins with the size of its window, which makes another first byte.</summary>
    private static ReadOnlySpan<byte> ZstandardMagic => [0x28, 0xB5, 0x2F, 0xFD];

    public static byte[] Pack(ReadOnlySpan<byte> plain) => plain.Length < LargeBytes ? WithBrotli(plain) : WithZstandard(plain);

    public static byte[] Unpack(byte[] packed)
    {
        var source = new MemoryStream(packed);
        using Stream unpacking = packed.AsSpan().StartsWith(ZstandardMagic)
            ? new DecompressionStream(source)
            : new BrotliStream(source, CompressionMode.Decompress);
        using var plain = new MemoryStream();
        unpacking.CopyTo(plain);
        return plain.ToArray();
    }

    private static byte[] WithBrotli(ReadOnlySpan<byte> plain)
    {
        using var buffer = MemoryPool<byte>.Shared.Rent(BrotliEncoder.GetMaxCompressedLength(plain.Length));
        BrotliEncoder.TryCompress(plain, buffer.Memory.Span, out var size, quality: 1, window: 18);
        return buffer.Memory[..size].ToArray();
    }

    private static byte[] WithZstandard(ReadOnlySpan<byte> plain)
    {
        using var buffer = MemoryPool<byte>.Shared.Rent(Compressor.GetCompressBound(plain.Length));
        return buffer.Memory[..(threadCompressor ??= new(ZstandardLevel)).Wrap(plain, buffer.Memory.Span)].ToArray();
    }
}
