namespace Trifase.TestSupport;

/// <summary>A real PostgreSQL of a test's own, on loopback, in a temporary folder.</summary>
public sealed class PostgresCluster : IAsyncDisposable
{
    /// <summary>Has characters that a URL must escape.</summary>
    public const string Password = "p@ss:w/rd-of-the-tests";

    private readonly TemporaryFolder folder = new();
    private readonly int port = Machine.FreePort();
    private bool isRunning, isDurable;

    /// <summary>Whether this run of the tests is the one on PostgreSQL. <c>./test</c> makes both.</summary>
    public static bool IsWanted => Environment.GetEnvironmentVariable("TRIFASE_TEST_DATABASE") == "postgres";

    public string Url => $"postgres://trifase:{Uri.EscapeDataString(Password)}@127.0.0.1:{port}/postgres";

    public string ConnectionString => $"Host=127.0.0.1;Port={port};Username=trifase;Password='{Password}';Database=postgres;Pooling=false";

    /// <summary>Null in the run on SQLite.</summary>
    public static async Task<PostgresCluster?> CreateIfWantedAsync() => IsWanted ? await CreateAsync() : null;

    /// <param name="isDurable">The tests crash PostgreSQL but never the machine, so what it has written need not reach the disk.</param>
    public static async Task<PostgresCluster> CreateAsync(bool isDurable = false)
    {
        var cluster = new PostgresCluster { isDurable = isDurable };
        var passwordFile = cluster.folder.Combine("password");
        await File.WriteAllTextAsync(passwordFile, Password);
        if (Environment.IsPrivilegedProcess)
            await Machine.SucceedAsync("chown", "-R", "nobody", cluster.folder.Path);
        await cluster.RunAsync(
            "initdb", "--no-sync", "-U", "trifase", "-A", "scram-sha-256", "--pwfile", passwordFile, "-E", "UTF8", "--locale", "C");
        await cluster.StartAsync();
        return cluster;
    }

    public async Task StartAsync()
    {
        await RunAsync("pg_ctl", "start", "-w", "-l", folder.Combine("log"), "-o", $"-p {port} -h 127.0.0.1 -k '' -c fsync={isDurable}");
        isRunning = true;
    }

    /// <summary>As in a crash: no connection is told goodbye.</summary>
    public async Task StopAsync()
    {
        await RunAsync("pg_ctl", "stop", "-w", "-m", "immediate");
        isRunning = false;
    }

    public Task<string> DumpAsync(params string[] flags) => Machine.SucceedAsync(PathOf("pg_dump"), [.. flags, Url]);

    /// <summary>Without psql's own commands, so that any client can run it.</summary>
    public async Task<string> DumpAsSqlAsync() =>
        string.Join('\n', (await DumpAsync("--no-owner", "--inserts")).Split('\n').Where(line => !line.StartsWith('\\')));

    public async ValueTask DisposeAsync()
    {
        if (isRunning)
            await StopAsync();
        folder.Dispose();
    }

    // Debian keeps the server's programs off the PATH.
    private static string PathOf(string program) => Directory.Exists("/usr/lib/postgresql")
        ? Directory.GetDirectories("/usr/lib/postgresql").Order()
            .Select(version => Path.Combine(version, "bin", program))
            .LastOrDefault(File.Exists) ?? program
        : program;

    // PostgreSQL refuses to run as root.
    private Task<string> RunAsync(string program, params string[] arguments) => Environment.IsPrivilegedProcess
        ? Machine.SucceedAsync("runuser", ["-u", "nobody", "--", PathOf(program), "-D", folder.Combine("data"), .. arguments])
        : Machine.SucceedAsync(PathOf(program), ["-D", folder.Combine("data"), .. arguments]);
}
