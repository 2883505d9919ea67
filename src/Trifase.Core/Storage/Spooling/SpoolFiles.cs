using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>The spool's two files beside the database. Segments take them in turn, so one can fill while the other is applied.</summary>
internal sealed class SpoolFiles : IDisposable
{
    /// <summary>SQLite's log holds fewer. A segment that is further ahead of the database is another database's.</summary>
    private const int MostSegmentsInLog = 10_000;

    private readonly FileStream[] files;

    /// <summary>Makes them if need be. SQLite flushes the folder, and so their names, at a new connection's first commit.</summary>
    public SpoolFiles(string sqliteFile)
    {
        var options = new FileStreamOptions { Mode = FileMode.OpenOrCreate, Access = FileAccess.Write, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        files = Array.ConvertAll(PathsOf(sqliteFile), path => new FileStream(path, options));
    }

    /// <summary>All that they held before the call and the database may lack, without a gap even while a server is writing them.</summary>
    public static List<SpoolSegment> Read(string sqliteFile)
    {
        // A segment is complete once the next has begun. So up to the last that began before a reading, only that can be cut short.
        var begun = ReadOnce(sqliteFile).ConvertAll(segment => segment.Number);
        return ReadOnce(sqliteFile).FindAll(segment => begun.Exists(number => unchecked(number - segment.Number) >= 0));
    }

    /// <summary>Applies the segments that the database lacks, and returns its new mark.</summary>
    /// <exception cref="ProblemException">It has lost commits that came before them.</exception>
    public static int Replay(List<SpoolSegment> segments, string sqliteFile)
    {
        using var database = SqliteStatements.Open(sqliteFile);
        int Lead(SpoolSegment segment) => unchecked(segment.Number - SpoolMark.Read(database));

        var mark = 0;
        database.Transact(() =>
        {
            while (segments.Find(segment => Lead(segment) == 1) is { } next)
                next.ApplyTo(database);
            if (segments.Exists(segment => Lead(segment) is > 1 and < MostSegmentsInLog))
            {
                throw ProblemException.Conflict(
                    "The database lacks messages that came before those in its spool, as when its -wal file is lost. Put back the "
                    + "files that belong together, or delete the .spool0 and .spool1 files to go on without all those messages.");
            }

            mark = SpoolMark.LeapAhead(database);
        });
        return mark;
    }

    public void Store(int segment, ReadOnlySpan<byte> record, int offset)
    {
        var file = files[segment & 1];
        file.Position = offset;
        file.Write(record);
        file.FlushToDisk();
    }

    /// <summary>They are otherwise written over in place, which spares the file system's journal.</summary>
    public void Empty() => Array.ForEach(Array.FindAll(files, file => file.Length > 0), file => file.SetLength(0));

    public void Dispose() => Array.ForEach(files, file => file.Dispose());

    private static string[] PathsOf(string sqliteFile) => [$"{sqliteFile}.spool0", $"{sqliteFile}.spool1"];

    private static List<SpoolSegment> ReadOnce(string sqliteFile) => [.. PathsOf(sqliteFile).Where(File.Exists).Select(path =>
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        return SpoolSegment.Read(file);
    }).OfType<SpoolSegment>()];
}
