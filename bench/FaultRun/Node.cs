using System.Diagnostics;

namespace Trifase.Bench;

/// <summary>One <c>trifase serve</c> of the cluster, which comes back at the same addresses.</summary>
internal sealed class Node(PostgresCluster postgres, string folder) : IDisposable
{
    public const string AdminKey = "the-fault-runs-key-on-loopback";

    private static readonly HttpClient Probe = new() { Timeout = TimeSpan.FromSeconds(2) };

    public int Port { get; } = Machine.FreePort();

    public string Address { get; } = $"127.0.0.1:{Machine.FreePort()}";

    public Process Process { get; private set; } = null!;

    public async Task StartAsync()
    {
        var program = Path.Combine(Machine.RepositoryRoot, "src/Trifase.Cli/bin/Release/net10.0/trifase");
        Process = Process.Start(new ProcessStartInfo("sh",
        [
            "-c", "exec \"$@\" >>\"$0\" 2>&1", Path.Combine(folder, $"node-{Port}.log"), program, "serve", "--data", folder,
            "--database", postgres.Url, "--cluster", Address, "--urls", $"http://127.0.0.1:{Port}", "--allow-callbacks", "127.0.0.1/32",
            "--log-format", "text",
        ])
        { Environment = { ["TRIFASE_ADMIN_KEY"] = AdminKey } })!;
        while (!await IsHealthyAsync())
            await Task.Delay(Process.HasExited ? throw new InvalidOperationException($"A node did not start. Its log is in {folder}.") : 250);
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
