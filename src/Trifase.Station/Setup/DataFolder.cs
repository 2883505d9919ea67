using System.Security.Cryptography;
using Trifase.ChargePoint.Storage;

namespace Trifase.Station.Setup;

/// <summary>All that the station remembers, in one SQLite file that one process has open at a time.</summary>
internal sealed class DataFolder : IDisposable
{
    private const string KeyName = "meter-key";
    private const int Busy = 5;

    private readonly ChargerDatabase database;

    /// <exception cref="IOException">It is in use, damaged or cannot be written.</exception>
    public DataFolder(string folder)
    {
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(folder)
                : Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            var file = Path.Combine(folder, "station.db");
            if (!File.Exists(file) && !OperatingSystem.IsWindows())
            {
                const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
                new FileStream(file,
                    new FileStreamOptions { Mode = FileMode.OpenOrCreate, Access = FileAccess.Write, UnixCreateMode = Private }).Dispose();
            }

            database = new(file);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new IOException(error.Message, error);
        }

        var keys = database.StoreOf("keys");
        if (keys.Load().GetValueOrDefault(KeyName) is { } stored)
            MeterKey.ImportPkcs8PrivateKey(stored, out _);
        else
            keys.Commit(new Dictionary<string, byte[]?> { [KeyName] = MeterKey.ExportPkcs8PrivateKey() });
    }

    /// <summary>Not under the station's identity, so that a new name loses no queue.</summary>
    public IChargerStore Charger => database.StoreOf("charger");

    public IChargerStore Meters => database.StoreOf("meters");

    public ECDsa MeterKey { get; } = ECDsa.Create(ECCurve.NamedCurves.nistP256);

    /// <summary>Another process of ours has it, and with it the boards.</summary>
    public static bool IsInUse(Exception error) =>
        error.InnerException is Microsoft.Data.Sqlite.SqliteException { SqliteErrorCode: Busy };

    public void Dispose()
    {
        database.Dispose();
        MeterKey.Dispose();
    }
}
