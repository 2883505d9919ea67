using System.Buffers.Binary;
using System.Text;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>A value in the spool's form: its <see cref="Kind"/> (1 byte) and then 8 bytes, or a length (4) and as many bytes.</summary>
internal static class SpoolValue
{
    private const int NumberLength = 1 + sizeof(long), CountedHeader = 1 + sizeof(int);

    private enum Kind : byte
    {
        Null,
        Integer,
        Real,
        Text,
        Blob,
    }

    public static int MostBytesOf(Cell value) => value.Reference switch
    {
        null => NumberLength,
        string text => CountedHeader + Encoding.UTF8.GetMaxByteCount(text.Length),
        byte[] blob => CountedHeader + blob.Length,
        var other => throw new NotSupportedException($"A {other.GetType()} cannot be spooled."),
    };

    /// <summary>Returns its length.</summary>
    public static int Write(Cell value, Span<byte> target)
    {
        switch (value)
        {
            case { Kind: TypeCode.Boolean or TypeCode.Int32 or TypeCode.Int64 or TypeCode.Double }:
                target[0] = (byte)(value.Kind == TypeCode.Double ? Kind.Real : Kind.Integer);
                BinaryPrimitives.WriteInt64LittleEndian(target[1..], value.Bits);
                return NumberLength;
            case { Reference: string text }:
                return WriteHeader(Kind.Text, Encoding.UTF8.GetBytes(text, target[CountedHeader..]), target);
            case { Reference: byte[] blob }:
                blob.CopyTo(target[CountedHeader..]);
                return WriteHeader(Kind.Blob, blob.Length, target);
            default:
                target[0] = (byte)Kind.Null;
                return 1;
        }
    }

    /// <summary>Of the one with which the bytes begin.</summary>
    public static int LengthOf(ReadOnlySpan<byte> bytes) => (Kind)bytes[0] switch
    {
        Kind.Integer or Kind.Real => NumberLength,
        Kind.Text or Kind.Blob => CountedHeader + BinaryPrimitives.ReadInt32LittleEndian(bytes[1..]),
        _ => 1,
    };

    /// <summary>Binds the one with which the bytes begin, and returns SQLite's result.</summary>
    /// <param name="bytes">They must be pinned until the statement has run.</param>
    public static int Bind(SqliteCalls statement, int number, ReadOnlySpan<byte> bytes) => (Kind)bytes[0] switch
    {
        Kind.Integer => statement.Bind(number, BinaryPrimitives.ReadInt64LittleEndian(bytes[1..])),
        Kind.Real => statement.Bind(number, BinaryPrimitives.ReadDoubleLittleEndian(bytes[1..])),
        Kind.Text => statement.BindPinnedText(number, bytes[CountedHeader..LengthOf(bytes)]),
        Kind.Blob => statement.BindPinnedBlob(number, bytes[CountedHeader..LengthOf(bytes)]),
        _ => statement.BindNull(number),
    };

    /// <summary>Returns the length of the whole value.</summary>
    private static int WriteHeader(Kind kind, int count, Span<byte> target)
    {
        target[0] = (byte)kind;
        BinaryPrimitives.WriteInt32LittleEndian(target[1..], count);
        return CountedHeader + count;
    }
}
