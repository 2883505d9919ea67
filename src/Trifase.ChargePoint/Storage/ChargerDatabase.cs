using Microsoft.Data.Sqlite;

namespace Trifase.ChargePoint.Storage;

/// <summary>One SQLite file with the stores of one charger or of many. One process has it open at a time.</summary>
public sealed class ChargerDatabase : IDisposable
{
    private const long Format = 1;
    private const int Busy = 5;

    private readonly Lock gate = new();
    private readonly SqliteConnection connection;
    private readonly string file;

    /// <param name="waitsForDisk">Without it a commit outlasts the process, but perhaps not a power cut of the machine.</param>
    /// <exception cref="IOException">It is in use, damaged, or from a later version.</exception>
    public ChargerDatabase(string file, bool waitsForDisk = true)
    {
        this.file = Path.GetFullPath(file);
        connection = new(new SqliteConnectionStringBuilder { DataSource = this.file, Pooling = false, DefaultTimeout = 1 }.ToString());
        try
        {
            Use(() => Open(waitsForDisk));
        }
        catch (IOException)
        {
            connection.Dispose();
            throw;
        }
    }

    public IChargerStore StoreOf(string identity) => new Store(this, identity);

    public void Dispose()
    {
        lock (gate)
            connection.Dispose();
    }

    private void Open(bool waitsForDisk)
    {
        connection.Open();
        Execute($"PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = {(waitsForDisk ? "FULL" : "NORMAL")}");
        using var version = Command("PRAGMA user_version");
        if ((long)version.ExecuteScalar()! > Format)
            throw new IOException($"{file} was written by a later version of Trifase.");

        Execute($"""
            CREATE TABLE IF NOT EXISTS memory (station TEXT, key TEXT, value BLOB NOT NULL, PRIMARY KEY (station, key)) WITHOUT ROWID;
            PRAGMA user_version = {Format}
            """);
    }

    private void Use(Action work)
    {
        try
        {
            lock (gate)
                work();
        }
        catch (SqliteException error)
        {
            var cause = error.SqliteErrorCode == Busy ? "another process has it open." : error.Message;
            throw new IOException($"{file} cannot be used: {cause}", error);
        }
    }

    private void Execute(string sql, params object[] arguments)
    {
        using var command = Command(sql, arguments);
        command.ExecuteNonQuery();
    }

    private SqliteCommand Command(string sql, params object[] arguments)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (index, argument) in arguments.Index())
            command.Parameters.AddWithValue($"$p{index}", argument);
        return command;
    }

    private sealed class Store(ChargerDatabase database, string station) : IChargerStore
    {
        public IReadOnlyDictionary<string, byte[]> Load()
        {
            var values = new Dictionary<string, byte[]>();
            database.Use(() =>
            {
                using var query = database.Command("SELECT key, value FROM memory WHERE station = $p0", station);
                using var rows = query.ExecuteReader();
                while (rows.Read())
                    values[rows.GetString(0)] = rows.GetFieldValue<byte[]>(1);
            });
            return values;
        }

        public void Commit(IReadOnlyDictionary<string, byte[]?> changes) => database.Use(() =>
        {
            using var transaction = database.connection.BeginTransaction();
            foreach (var (key, value) in changes)
            {
                if (value is null)
                    database.Execute("DELETE FROM memory WHERE station = $p0 AND key = $p1", station, key);
                else
                    database.Execute("REPLACE INTO memory VALUES ($p0, $p1, $p2)", station, key, value);
            }

            transaction.Commit();
        });
    }
}
