using System.CommandLine;
using Trifase.Cli.Serve;
using Trifase.Core;
using Trifase.Core.Storage;

namespace Trifase.Cli.Backup;

internal static class MigrateCommand
{
    public static Command Create()
    {
        var command = new Command("migrate", "Copy the SQLite database, whole, into an empty PostgreSQL one. Stop the server first.")
        {
            Settings.DataFlag, Settings.DatabaseFlag, Settings.ConfigFlag,
        };
        command.SetAction((parsed, _) => RunAsync(Settings.Read(parsed)));
        return command;
    }

    public static void RefuseIfMoved(string sqliteFile)
    {
        if (File.Exists(MarkOf(sqliteFile)))
        {
            throw ProblemException.Conflict(
                $"{sqliteFile} has been moved to PostgreSQL, and serving it too would bill sessions twice. Add --database. "
                + $"If that database has never been served and you want to go back, delete {MarkOf(sqliteFile)}.");
        }
    }

    private static string MarkOf(string sqliteFile) => $"{sqliteFile}.moved";

    private static async Task<int> RunAsync(Settings settings)
    {
        var (from, into) = (DatabaseAddress.InFolder(settings.DataFolder), settings.Database);
        if (into.SqliteFile is not null)
            throw ProblemException.Invalid("Name the empty PostgreSQL database: --database postgres://USER:PASSWORD@HOST:PORT/DB");
        if (!File.Exists(from.SqliteFile))
            throw ProblemException.Invalid($"There is no database at {from.SqliteFile}. Name the server's folder with --data.");

        using var folderLock = ServeCommand.LockDataFolder(settings.DataFolder);
        using Database source = new(from, TimeProvider.System), target = new(into, TimeProvider.System);
        long total = 0;
        await Relocation.CopyAsync(source, target, (table, rows) =>
        {
            total += rows;
            if (rows > 0)
                Console.WriteLine($"{rows,12}  {table}");
        });
        await File.WriteAllTextAsync(MarkOf(from.SqliteFile), $"{into}\n");
        Console.WriteLine($"Copied and read back: {total} rows, now in {into}.");
        Console.WriteLine("From now on serve with --database. The SQLite file is kept, but is no longer served.");
        Console.WriteLine($"Every server needs the same secret key as before: TRIFASE_SECRET_KEY or {SecretKeys.FileOf(settings)}.");
        return ExitStatus.Success;
    }
}
