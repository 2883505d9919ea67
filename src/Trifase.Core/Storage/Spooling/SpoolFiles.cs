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

    /// <summary>Applies what a crash has left, and returns the database's new mark.</summary>
    /// <exception cref="ProblemException">The database has lost commits that came before.</exception>
    public static int Recover(string sqliteFile)
    {
        var segments = Read(sqliteFile);
        using (var database = SqliteStatements.Open(sqliteFile))
        {
            var ahead = segments.ConvertAll(segment => unchecked(segment.Number - SpoolMark.Read(database)));
            if (!ahead.Contains(1) && ahead.Exists(distance => distance is > 1 and < MostSegmentsInLog))
            {
                throw ProblemException.Conflict(
                    $"{sqliteFile} lacks messages that came before those in its spool, as when its -wal file is lost. Put back "
                    + "the files that belong together, or delete the .spool0 and .spool1 files to go on without all those messages.");
            }
        }

        return Replay(segments, sqliteFile);
    }

    /// <summary>All that they held before the call and the database may lack, even while a server is writing them.</summary>
    public static List<SpoolSegment> ReadWhileInUse(string sqliteFile)
    {
        // A segment is complete once the next has begun. So of those that had begun before a reading, only the last can be cut short.
        var begun = Read(sqliteFile).ConvertAll(segment => segment.Number);
        return Read(sqliteFile).FindAll(segment => begun.Contains(segment.Number));
    }

    /// <summary>Applies the segments that follow on what the database holds, and returns its new mark.</summary>
    public static int Replay(List<SpoolSegment> segments, string sqliteFile)
    {
        using var database = SqliteStatements.Open(sqliteFile);
        var mark = 0;
        database.Transact(() =>
        {
            while (segments.Find(segment => segment.Number == unchecked(SpoolMark.Read(database) + 1)) is { } next)
                next.ApplyTo(database);
            mark = SpoolMark.WriteRandom(database);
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

    private static List<SpoolSegment> Read(string sqliteFile) => [.. PathsOf(sqliteFile).Where(File.Exists).Select(path =>
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        return SpoolSegment.Read(file);
    }).OfType<SpoolSegment>()];
}
