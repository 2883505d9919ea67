using Microsoft.Data.Sqlite;
using Npgsql;

namespace Trifase.Core.Storage;

/// <summary>Where the data lives. Its text is safe to print: it never holds the password.</summary>
public sealed class DatabaseAddress
{
    private readonly string description;

    private DatabaseAddress(string connectionString, string? sqliteFile, string description) =>
        (ConnectionString, SqliteFile, this.description) = (connectionString, sqliteFile, description);

    /// <summary>Null for PostgreSQL.</summary>
    public string? SqliteFile { get; }

    internal string ConnectionString { get; }

    /// <summary>Of PostgreSQL's connections.</summary>
    internal int PoolSize => new NpgsqlConnectionStringBuilder(ConnectionString).MaxPoolSize;

    public static DatabaseAddress InFolder(string folder)
    {
        var file = Path.GetFullPath(Path.Combine(folder, "trifase.db"));
        return new(new SqliteConnectionStringBuilder { DataSource = file, DefaultTimeout = 5 }.ToString(), file, $"SQLite, {file}");
    }

    /// <summary>
    /// Reads <c>postgres://USER:PASSWORD@HOST:PORT/DB</c>. Query parameters are Npgsql's, such as <c>sslmode=require</c>.
    /// </summary>
    public static DatabaseAddress FromUrl(string url)
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out var uri)
            || uri.Scheme is not ("postgres" or "postgresql")
            || uri.AbsolutePath.Length < 2)
        {
            throw ProblemException.Invalid(
                "The database must be given as postgres://USER:PASSWORD@HOST:PORT/DB, "
                + "with special characters in the password percent-encoded.");
        }

        var login = uri.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray();
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = uri.IdnHost,
            Port = uri.Port < 0 ? 5432 : uri.Port,
            Database = Uri.UnescapeDataString(uri.AbsolutePath[1..]),
            Username = login[0],
            Password = login.ElementAtOrDefault(1),
            ApplicationName = "trifase",
            Timeout = 5,
            CommandTimeout = 15,
            MaxPoolSize = 20,
            MaxAutoPrepare = 200,
            NoResetOnClose = true,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        foreach (var parameter in uri.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
            Apply(settings, [.. parameter.Split('=', 2).Select(Uri.UnescapeDataString)]);
        return new(settings.ToString(), null, $"PostgreSQL, {settings.Host}:{settings.Port}/{settings.Database}");
    }

    public override string ToString() => description;

    /// <summary>Providers hand out URLs in the spelling of PostgreSQL's own clients.</summary>
    private static string NpgsqlNameOf(string name) => name switch
    {
        "sslrootcert" => "RootCertificate",
        "sslcert" => "SslCertificate",
        "connect_timeout" => "Timeout",
        _ => name.Replace("_", ""),
    };

    private static void Apply(NpgsqlConnectionStringBuilder settings, string[] parameter)
    {
        var (name, value) = (parameter[0], parameter.ElementAtOrDefault(1));
        try
        {
            settings[NpgsqlNameOf(name)] = name == "sslmode" ? value?.Replace("-", "") : value;
        }
        catch (ArgumentException)
        {
            throw ProblemException.Invalid($"The database URL's parameter '{name}' is unknown or has a wrong value.");
        }
    }
}
