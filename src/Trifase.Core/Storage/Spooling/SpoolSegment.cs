using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>
/// The records that go from the spool into SQLite in one transaction, as they stand in their file. A record is an XXH3 hash of its
/// rest (8 bytes), the length of its writes (4), the segment's number (4), the format (1), and the writes of <see cref="SpoolWrites"/>.
/// Numbers are little-endian. A segment ends before the first record that is torn, or left over from another segment.
/// </summary>
internal sealed class SpoolSegment
{
    private const byte Format = 1;
    private const int LengthAt = 8, NumberAt = 12, FormatAt = 16, HeaderLength = 17;

    private readonly ArrayBufferWriter<byte> bytes = new();
    private readonly List<Range> records = [];

    /// <summary>With their places. It is empty in a segment that was read from a file.</summary>
    private readonly Dictionary<Statement, int> statements = [];

    public int Number { get; private set; }

    /// <summary>Of its whole records.</summary>
    public int Length => records is [.., var last] ? last.End.Value : 0;

    /// <summary>Null if the file holds none.</summary>
    /// <exception cref="ProblemException">It is in a later format.</exception>
    public static SpoolSegment? Read(Stream file)
    {
        var segment = new SpoolSegment();
        while (file.Read(segment.bytes.GetSpan()) is > 0 and var count)
            segment.bytes.Advance(count);
        while (segment.TakeNextRecord())
            continue;
        return segment.Length > 0 ? segment : null;
    }

    public void Begin(int number)
    {
        Number = number;
        bytes.ResetWrittenCount();
        statements.Clear();
        records.Clear();
    }

    /// <param name="store">Puts the record on disk, at that place in the file. If it fails, nothing more may be added.</param>
    public void Add(List<RowWrite> writes, Action<ReadOnlySpan<byte>, int> store)
    {
        var start = Length;
        bytes.Write(stackalloc byte[HeaderLength]);
        SpoolWrites.Write(bytes, writes, statements);

        var record = MemoryMarshal.AsMemory(bytes.WrittenMemory).Span[start..];
        BinaryPrimitives.WriteInt32LittleEndian(record[LengthAt..], record.Length - HeaderLength);
        BinaryPrimitives.WriteInt32LittleEndian(record[NumberAt..], Number);
        record[FormatAt] = Format;
        BinaryPrimitives.WriteUInt64LittleEndian(record, XxHash3.HashToUInt64(record[LengthAt..]));
        store(record, start);
        records.Add((start + HeaderLength)..(start + record.Length));
    }

    /// <summary>Within a transaction, which thereby also notes that this segment is in the database.</summary>
    public void ApplyTo(SqliteStatements database)
    {
        using var pinned = bytes.WrittenMemory.Pin();
        if (statements.Count == 0)
            SpoolWrites.Replay(bytes.WrittenMemory, records, database);
        else
            Fold(database).Execute();
        SpoolMark.Write(database, Number);
    }

    private FoldedWrites Fold(SqliteStatements database)
    {
        var byPlace = statements.Keys.OrderBy(statement => statements[statement]).ToArray();
        var folded = new FoldedWrites(bytes.WrittenMemory, database);
        foreach (var entry in SpoolWrites.Entries(bytes.WrittenMemory, records).Where(entry => !entry.IsNewStatement))
            folded.Add(byPlace[entry.Place], entry);
        return folded;
    }

    private bool TakeNextRecord()
    {
        var rest = bytes.WrittenSpan[Length..];
        if (rest.Length < HeaderLength)
            return false;

        var length = BinaryPrimitives.ReadUInt32LittleEndian(rest[LengthAt..]);
        var number = BinaryPrimitives.ReadInt32LittleEndian(rest[NumberAt..]);
        if (length > rest.Length - HeaderLength || (Length > 0 && number != Number)
            || BinaryPrimitives.ReadUInt64LittleEndian(rest) != XxHash3.HashToUInt64(rest[LengthAt..(HeaderLength + (int)length)]))
        {
            return false;
        }

        if (rest[FormatAt] != Format)
            throw ProblemException.Conflict("The database's spool was written by a later version of Trifase. Upgrade the program.");
        Number = number;
        records.Add((Length + HeaderLength)..(Length + HeaderLength + (int)length));
        return true;
    }
}
