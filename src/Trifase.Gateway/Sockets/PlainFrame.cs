using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Trifase.Gateway.Sockets;

/// <summary>A whole message in one frame of text, uncompressed and under 64 KiB (RFC 6455, section 5.2).</summary>
internal readonly record struct PlainFrame(int HeaderLength, int PayloadLength)
{
    public const int MostPayload = ushort.MaxValue, MostSentHeader = 4;

    private const byte FinalText = 0x81, Masked = 0x80, TwoLengthBytes = 126;
    private const int MaskLength = 4;

    public int Length => HeaderLength + PayloadLength;

    /// <summary>Null unless the bytes begin with all of one that is masked, as a station's must be.</summary>
    public static PlainFrame? At(ReadOnlySpan<byte> bytes)
    {
        PlainFrame? frame = bytes switch
        {
            [FinalText, >= Masked and < Masked + TwoLengthBytes and var length, ..] => new(2 + MaskLength, length - Masked),
            [FinalText, Masked + TwoLengthBytes, _, _, ..] => new(4 + MaskLength, BinaryPrimitives.ReadUInt16BigEndian(bytes[2..])),
            _ => null,
        };
        return frame?.Length <= bytes.Length ? frame : null;
    }

    /// <summary>Writes one as a server does, without a mask, and returns its length.</summary>
    public static int Write(ReadOnlySpan<byte> payload, Span<byte> target)
    {
        ReadOnlySpan<byte> header = payload.Length < TwoLengthBytes
            ? [FinalText, (byte)payload.Length]
            : [FinalText, TwoLengthBytes, (byte)(payload.Length >> 8), (byte)payload.Length];
        header.CopyTo(target);
        payload.CopyTo(target[header.Length..]);
        return header.Length + payload.Length;
    }

    public void Unmask(ReadOnlySpan<byte> bytes, Span<byte> target)
    {
        var mask = bytes[(HeaderLength - MaskLength)..HeaderLength];
        var payload = target[..PayloadLength];
        bytes[HeaderLength..Length].CopyTo(payload);

        var whole = MemoryMarshal.Read<uint>(mask);
        foreach (ref var word in MemoryMarshal.Cast<byte, uint>(payload))
            word ^= whole;
        for (var index = PayloadLength - PayloadLength % MaskLength; index < PayloadLength; index++)
            payload[index] ^= mask[index % MaskLength];
    }
}
