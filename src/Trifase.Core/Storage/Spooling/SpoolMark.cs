using System.Security.Cryptography;
using SQLitePCL;
using Trifase.Core.Storage.Commits;

namespace Trifase.Core.Storage.Spooling;

/// <summary>
/// The number of the last segment that a database holds, which is its <c>user_version</c>. It changes in the segment's own
/// transaction, so none is applied twice. Each start counts on from a random number, so none is applied to another database.
/// </summary>
internal static class SpoolMark
{
    public static int Read(SqliteStatements database)
    {
        var statement = database.Prepare("PRAGMA user_version");
        var result = raw.sqlite3_step(statement);
        database.Check(result == raw.SQLITE_ROW ? raw.SQLITE_OK : result);
        var number = raw.sqlite3_column_int(statement, 0);
        raw.sqlite3_reset(statement);
        return number;
    }

    public static void Write(SqliteStatements database, int number) =>
        database.ExecuteOnce(FormattableString.Invariant($"PRAGMA user_version = {number}"));

    /// <summary>By less than half the range, so that segments which are left over lie behind it.</summary>
    public static int LeapAhead(SqliteStatements database)
    {
        var number = unchecked(Read(database) + RandomNumberGenerator.GetInt32(int.MaxValue - 1));
        Write(database, number);
        return number;
    }
}
