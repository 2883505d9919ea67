using System.Diagnostics;

namespace Trifase.Bench;

/// <summary>One <c>trifase serve</c>, which comes back at the same addresses.</summary>
/// <param name="postgres">Null for SQLite.</param>
internal sealed class Node(string folder, PostgresCluster? postgres = null, bool isClustered = false) : IDisposable
{
    public const string AdminKey = "the-benchmarks-key-on-loopback";

    private static readonly HttpClient Probe = new() { Timeout = TimeSpan.FromSeconds(2) };

    public int Port { get; } = Machine.FreePort();

    public string Address { get; } = $"127.0.0.1:{Machine.FreePort()}";

    public Process Process { get; private set; } = null!;

    public async Task StartAsync()
    {
        string[] database = postgres is null ? [] : ["--database", postgres.Url], cluster = isClustered ? ["--cluster", Address] : [];
        Process = Process.Start(new ProcessStartInfo("sh",
        [
            "-c", "exec \"$@\" >>\"$0\" 2>&1", Path.Combine(folder, $"node-{Port}.log"), Machine.Built("src/Trifase.Cli", "trifase"),
            "serve", "--data", folder, .. database, .. cluster, "--urls", $"http://127.0.0.1:{Port}", "--allow-callbacks", "127.0.0.1/32",
            "--log-format", "text",
        ])
        { Environment = { ["TRIFASE_ADMIN_KEY"] = AdminKey } })!;
        while (!await IsHealthyAsync())
            await Task.Delay(Process.HasExited ? throw new InvalidOperationException($"It did not start. Its log is in {folder}.") : 250);
    }

    public async Task<bool> IsHealthyAsync()
    {
        try
        {
            using var answer = await Probe.GetAsync($"http://127.0.0.1:{Port}/healthz");
            return answer.IsSuccessStatusCode;
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            return false;
        }
    }

    public void Dispose()
    {
        Process?.Kill();
        Process?.WaitForExit();
    }
}
