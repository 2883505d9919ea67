using System.Buffers.Binary;
using System.Text;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>
/// Writes in the spool's form: each is its statement's place among those of the segment (4 bytes), the length of its values (4) and
/// those. A statement is first brought in by an entry whose place is negative and whose content is its SQL, so that any later version
/// can run it before it migrates. A value is its <see cref="Kind"/> (1) and then 8 bytes, or a length (4) and as many bytes.
/// </summary>
internal static class SpoolWrites
{
    /// <summary>The places that bring in a statement. The second is for an update whose last value names its row.</summary>
    private const int NewStatement = -1, NewUpdateByNumber = -2;

    private const int HeaderLength = 8;

    private enum Kind : byte
    {
        Null,
        Integer,
        Real,
        Text,
        Blob,
    }

    /// <param name="places">The statements that the segment has so far.</param>
    public static void Write(BinaryWriter writer, List<RowWrite> writes, Dictionary<Statement, int> places)
    {
        foreach (var (statement, values, _) in writes)
        {
            if (!places.TryGetValue(statement, out var place))
            {
                places[statement] = place = places.Count;
                writer.Write(statement.IsUpdateByNumber ? NewUpdateByNumber : NewStatement);
                WriteText(writer, statement.Sql);
            }

            writer.Write(place);
            var start = (int)writer.BaseStream.Position;
            writer.Write(0);
            foreach (var value in values)
                WriteValue(writer, value);
            var written = ((MemoryStream)writer.BaseStream).GetBuffer().AsSpan(start..(int)writer.BaseStream.Position);
            BinaryPrimitives.WriteInt32LittleEndian(written, written.Length - sizeof(int));
        }
    }

    /// <summary>Leaves out an update that a later one of the same columns and row overwrites, as a session's readings do.</summary>
    public static void Execute(byte[] bytes, List<Range> records, SqliteStatements database)
    {
        var statements = new List<(string Sql, bool IsUpdateByNumber)>();
        var latest = new Dictionary<(int Place, long Row), int>();
        (int, long)? RowOf(Entry entry) => statements[entry.Place].IsUpdateByNumber
            ? (entry.Place, BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(entry.End - sizeof(long))))
            : null;

        foreach (var entry in Entries(bytes, records))
        {
            // Prepared statements are found by the identity of their text.
            if (entry.Place < 0)
                statements.Add((string.Intern(Encoding.UTF8.GetString(entry.In(bytes))), entry.Place == NewUpdateByNumber));
            else if (RowOf(entry) is { } row)
                latest[row] = entry.Start;
        }

        foreach (var entry in Entries(bytes, records))
        {
            if (entry.Place >= 0 && (RowOf(entry) is not { } row || latest[row] == entry.Start))
                Execute(database, new(database.Prepare(statements[entry.Place].Sql)), entry.In(bytes));
        }
    }

    private static IEnumerable<Entry> Entries(byte[] bytes, List<Range> records)
    {
        foreach (var record in records)
        {
            for (var at = record.Start.Value; at < record.End.Value;)
            {
                var place = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(at));
                var length = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(at + sizeof(int)));
                yield return new(place, at + HeaderLength, at += HeaderLength + length);
            }
        }
    }

    private static void Execute(SqliteStatements database, SqliteCalls statement, ReadOnlySpan<byte> values)
    {
        for (var number = 1; !values.IsEmpty; number++)
        {
            var kind = (Kind)Take(ref values, 1)[0];
            database.Check(kind switch
            {
                Kind.Integer => statement.Bind(number, BinaryPrimitives.ReadInt64LittleEndian(Take(ref values, 8))),
                Kind.Real => statement.Bind(number, BinaryPrimitives.ReadDoubleLittleEndian(Take(ref values, 8))),
                Kind.Text => statement.BindText(number, TakeCounted(ref values)),
                Kind.Blob => statement.BindBlob(number, TakeCounted(ref values)),
                _ => statement.BindNull(number),
            });
        }

        database.Run(statement);
    }

    private static ReadOnlySpan<byte> TakeCounted(scoped ref ReadOnlySpan<byte> bytes) =>
        BinaryPrimitives.ReadInt32LittleEndian(Take(ref bytes, sizeof(int))) is var count ? Take(ref bytes, count) : default;

    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> bytes, int count)
    {
        var taken = bytes[..count];
        bytes = bytes[count..];
        return taken;
    }

    private static void WriteValue(BinaryWriter writer, Cell value)
    {
        switch (value)
        {
            case { Kind: TypeCode.Boolean or TypeCode.Int32 or TypeCode.Int64 or TypeCode.Double }:
                writer.Write((byte)(value.Kind == TypeCode.Double ? Kind.Real : Kind.Integer));
                writer.Write(value.Bits);
                break;
            case { Reference: string text }:
                writer.Write((byte)Kind.Text);
                WriteText(writer, text);
                break;
            case { Reference: byte[] blob }:
                writer.Write((byte)Kind.Blob);
                writer.Write(blob.Length);
                writer.Write(blob);
                break;
            case { Reference: null }:
                writer.Write((byte)Kind.Null);
                break;
            default:
                throw new NotSupportedException($"A {value.Reference.GetType()} cannot be spooled.");
        }
    }

    private static void WriteText(BinaryWriter writer, string text)
    {
        writer.Write(Encoding.UTF8.GetByteCount(text));
        writer.Write(text.AsSpan());
    }

    private readonly record struct Entry(int Place, int Start, int End)
    {
        public ReadOnlySpan<byte> In(byte[] bytes) => bytes.AsSpan(Start..End);
    }
}
