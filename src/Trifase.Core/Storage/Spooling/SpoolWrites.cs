using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>
/// Writes in the spool's form: each is its statement's place among those of the segment (4 bytes), the length of its values (4) and
/// those (<see cref="SpoolValue"/>). A statement is first brought in by an entry whose place is negative and whose content is its SQL,
/// so that any later version can run it before it migrates.
/// </summary>
internal static class SpoolWrites
{
    private const int NewStatement = -1, HeaderLength = 8;

    /// <param name="statements">Those that the segment has so far.</param>
    public static void Write(ArrayBufferWriter<byte> output, List<RowWrite> writes, Dictionary<Statement, int> statements)
    {
        foreach (var (statement, values, _) in writes)
        {
            if (!statements.TryGetValue(statement, out var place))
            {
                statements[statement] = place = statements.Count;
                var sql = output.GetSpan(HeaderLength + Encoding.UTF8.GetByteCount(statement.Sql));
                output.Advance(WriteHeader(NewStatement, Encoding.UTF8.GetBytes(statement.Sql, sql[HeaderLength..]), sql));
            }

            var room = HeaderLength;
            foreach (var value in values)
                room += SpoolValue.MostBytesOf(value);

            var entry = output.GetSpan(room);
            var length = 0;
            foreach (var value in values)
                length += SpoolValue.Write(value, entry[(HeaderLength + length)..]);
            output.Advance(WriteHeader(place, length, entry));
        }
    }

    public static IEnumerable<SpoolEntry> Entries(ReadOnlyMemory<byte> bytes, List<Range> records)
    {
        foreach (var record in records)
        {
            for (var at = record.Start.Value; at < record.End.Value;)
            {
                var header = bytes.Span[at..];
                var (place, length) =
                    (BinaryPrimitives.ReadInt32LittleEndian(header), BinaryPrimitives.ReadInt32LittleEndian(header[sizeof(int)..]));
                yield return new(place, at + HeaderLength, at += HeaderLength + length);
            }
        }
    }

    /// <summary>Runs them one by one, knowing only what the bytes say.</summary>
    /// <param name="bytes">They must be pinned.</param>
    public static void Replay(ReadOnlyMemory<byte> bytes, List<Range> records, SqliteStatements database)
    {
        var statements = new List<string>();
        foreach (var entry in Entries(bytes, records))
        {
            var content = bytes.Span[entry.Start..entry.End];
            if (entry.IsNewStatement)
            {
                statements.Add(Encoding.UTF8.GetString(content));
                continue;
            }

            var statement = new SqliteCalls(database.Prepare(statements[entry.Place]));
            for (var number = 1; !content.IsEmpty; content = content[SpoolValue.LengthOf(content)..])
                database.Check(SpoolValue.Bind(statement, number++, content));
            database.Run(statement);
        }
    }

    /// <summary>Returns the length of the whole entry.</summary>
    private static int WriteHeader(int place, int length, Span<byte> entry)
    {
        BinaryPrimitives.WriteInt32LittleEndian(entry, place);
        BinaryPrimitives.WriteInt32LittleEndian(entry[sizeof(int)..], length);
        return HeaderLength + length;
    }
}

/// <summary>Where the content of an entry lies in its segment.</summary>
internal readonly record struct SpoolEntry(int Place, int Start, int End)
{
    public bool IsNewStatement => Place < 0;
}
