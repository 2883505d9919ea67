using Microsoft.Data.Sqlite;
using Trifase.Core.Storage.Spooling;

namespace Trifase.Core.Storage;

/// <summary>Copies a SQLite database as it stood at one moment, without holding up a server that is writing to it.</summary>
public static class SqliteBackup
{
    /// <summary>The target appears only once it is whole, checked and on disk.</summary>
    public static void Copy(string sourceFile, string targetFile)
    {
        var partial = $"{targetFile}.{Environment.ProcessId}.partial";
        try
        {
            CreatePrivateFile(partial);

            // Read first, since the server writes over a segment once the database has it.
            var spool = SpoolFiles.Read(sourceFile);
            Run(sourceFile, "VACUUM INTO $target", partial);
            SpoolFiles.Replay(spool, partial);
            if (Run(partial, "PRAGMA integrity_check") is not "ok" and var finding)
                throw new IOException($"The copy failed its integrity check: {finding}");

            using (var file = File.OpenWrite(partial))
                file.FlushToDisk();
            File.Move(partial, targetFile, overwrite: false);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    private static void CreatePrivateFile(string path)
    {
        File.Create(path).Dispose();
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);
    }

    private static object? Run(string file, string sql, string? target = null)
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = file, Mode = SqliteOpenMode.ReadWrite, Pooling = false };
        using var connection = new SqliteConnection(settings.ToString());
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        if (target is not null)
            command.Parameters.AddWithValue("$target", target);
        return command.ExecuteScalar();
    }
}
