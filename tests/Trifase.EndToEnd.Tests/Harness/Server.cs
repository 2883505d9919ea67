using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

[assembly: AssemblyFixture(typeof(SharedServer))]

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>A running <c>trifase serve</c>, on the database of this run of the tests.</summary>
public sealed partial class Server : IAsyncDisposable
{
    public const string AdminKey = "the-administrators-key-of-the-tests";

    private readonly ConcurrentQueue<string> output = new(), log = new();
    private readonly bool ownsPostgres;

    private Server(PostgresCluster? postgres, bool ownsPostgres) => (Postgres, this.ownsPostgres) = (postgres, ownsPostgres);

    public static string Program { get; } = Machine.Built("src/Trifase.Cli", "trifase");

    public TemporaryFolder Data { get; } = new();

    /// <summary>Null on SQLite.</summary>
    public PostgresCluster? Postgres { get; }

    public Dictionary<string, string?> Environment { get; } = new() { ["TRIFASE_ADMIN_KEY"] = AdminKey };

    public Process Process { get; private set; } = null!;

    public Uri Url { get; private set; } = null!;

    /// <summary>Its second address, where it has one.</summary>
    public Uri TlsUrl => new(Listening().Match(Output).Groups[2].Value);

    public string Output => string.Join('\n', output);

    public string Log => string.Join('\n', log);

    public Api Admin => new(this, AdminKey, operatorId: null);

    public string[] StorageArguments => Postgres is null ? ["--data", Data.Path] : ["--data", Data.Path, "--database", Postgres.Url];

    public static async Task<Server> CreateAsync() => new(await PostgresCluster.CreateIfWantedAsync(), ownsPostgres: true);

    /// <summary>Whatever this run's database is. Null is SQLite.</summary>
    public static Server On(PostgresCluster? postgres) => new(postgres, ownsPostgres: false);

    public static Task<Server> StartAsync(params string[] arguments) => StartAsync(_ => arguments);

    public static async Task<Server> StartAsync(Func<Server, string[]> arguments)
    {
        var server = await CreateAsync();
        try
        {
            await server.LaunchAsync(arguments(server));
            return server;
        }
        catch
        {
            // No test holds it yet, so it would run on.
            await server.DisposeAsync();
            throw;
        }
    }

    public async Task LaunchAsync(params string[] arguments)
    {
        output.Clear();
        string[] urls = arguments.Contains("--urls") ? [] : ["--urls", "http://127.0.0.1:0"];

        // The signal for a file that may grow no further is ignored, so that such a write fails as it does on a full disk.
        var start = new ProcessStartInfo(
            "sh", ["-c", "trap '' XFSZ; exec \"$@\"", "sh", Program, "serve", .. StorageArguments, .. urls, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in Environment)
            start.Environment[name] = value;
        Process = Process.Start(start)!;
        Process.OutputDataReceived += (_, line) => output.Enqueue(line.Data ?? "");
        Process.ErrorDataReceived += (_, line) => log.Enqueue(line.Data ?? "");
        Process.BeginOutputReadLine();
        Process.BeginErrorReadLine();

        // A demo first lives through its history.
        await Wait.Until(() => Assert.True(Process.HasExited || Output.Contains("  Data "), Log), 5 * Wait.Deadline);
        Assert.False(Process.HasExited, Log);
        Url = new(Listening().Match(Output).Groups[1].Value);
    }

    public async Task<HttpStatusCode> HealthAsync() => (await Api.Http.GetAsync(new Uri(Url, "/healthz"))).StatusCode;

    /// <summary>A new operator, which keeps a test apart from the others on the same server.</summary>
    public async Task<Api> NewOperatorAsync()
    {
        var id = $"op-{Guid.NewGuid():N}";
        return new(this, (await Admin.PostAsync("operators", new { id, name = id })).Text("apiKey"), id);
    }

    public Task KillAsync()
    {
        Process.Kill();
        return Process.WaitForExitAsync();
    }

    /// <summary>After a crash, at the same address.</summary>
    public async Task RestartAsync(params string[] arguments)
    {
        await KillAsync();
        await LaunchAsync(["--urls", Url.GetLeftPart(UriPartial.Authority), .. arguments]);
    }

    public async Task<int> TerminateAsync()
    {
        await Process.SignalAsync("TERM");
        await Process.WaitForExitAsync().WaitAsync(Wait.Deadline);
        return Process.ExitCode;
    }

    /// <summary>Behind the server's back.</summary>
    public async Task ExecuteAsync(string sql)
    {
        await using System.Data.Common.DbConnection connection = Postgres is null
            ? new Microsoft.Data.Sqlite.SqliteConnection($"Data Source={Data.Combine("trifase.db")};Pooling=false")
            : new Npgsql.NpgsqlConnection(Postgres.ConnectionString);
        await connection.OpenAsync();
        await using var command = connection.CreateCommand();
        command.CommandText = sql;
        await command.ExecuteNonQueryAsync();
    }

    /// <summary>All that the database holds as text, to show that something is not in it.</summary>
    public async Task<string> StoredTextAsync()
    {
        if (Postgres is not null)
            return await Postgres.DumpAsync("--data-only");

        var copy = Data.Combine($"{Guid.NewGuid()}.db");
        await Machine.SucceedAsync(Program, "backup", "--data", Data.Path, copy);
        return await File.ReadAllTextAsync(copy, System.Text.Encoding.Latin1);
    }

    public async ValueTask DisposeAsync()
    {
        if (Process is not null)
            await KillAsync();
        if (ownsPostgres)
            await (Postgres?.DisposeAsync() ?? default);
        Data.Dispose();
        Assert.DoesNotContain(log, line => line.Contains("could not be handled") || line.Contains("Unhandled exception")
            || (line.Contains("will be tried again") && line.Contains("\"Exception\"")));
    }

    [GeneratedRegex(@"Listening +(\S+) *(\S*)")]
    private static partial Regex Listening();
}

public sealed class SharedServer : IAsyncLifetime
{
    public const string Proxy = "127.0.0.4";

    public Server Server { get; private set; } = null!;

    public Mailbox Mailbox { get; } = new();

    public async ValueTask InitializeAsync() => Server = await Server.StartAsync(server =>
    [
        "--urls", $"http://127.0.0.1:0;https://127.0.0.1:{Machine.FreePort()}",
        "--tls-certificate", server.WriteCertificate(), "--tls-certificate", server.WriteCertificate(isRsa: true),
        "--trusted-proxies", $"{Proxy}/32", "--client-certificate-header", "X-Client-Certificate",
        .. Mailbox.ArgumentsFor(server), "--ftp", $"127.0.0.1:{Machine.FreePort()}",
        "--allow-callbacks", "127.0.0.1/32", "--allow-callbacks", "127.0.0.3/32",
    ]);

    public async ValueTask DisposeAsync()
    {
        await Server.DisposeAsync();
        Mailbox.Dispose();

        // A cue that the database refuses would otherwise only make the server slower.
        Assert.DoesNotContain("Lookout failed", Server.Log);
    }
}
