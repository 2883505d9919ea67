using System.Diagnostics;
using System.Net.Sockets;
using System.Text.Json;

namespace Trifase.EndToEnd.Tests.Connections;

/// <summary>Somebody else's server, as a process that listens on loopback.</summary>
public abstract class Peer : IDisposable
{
    private static readonly string Script = Path.Combine(Machine.RepositoryRoot, "tests/Trifase.EndToEnd.Tests/Connections/peers.mjs");

    private Process? process;

    public int Port { get; } = Machine.FreePort();

    /// <summary>The types of deliveries that the verifier of Standard Webhooks has let pass. It fails on any other.</summary>
    public static async Task<string[]> VerifyAsync(string secret, IEnumerable<Call> deliveries) => JsonSerializer.Deserialize<string[]>(
        await Machine.SucceedAsync("node", Script, "verify", secret, JsonSerializer.Serialize(deliveries.Select(call =>
            new { body = call.Text, headers = call.Headers.AllKeys.ToDictionary(name => name!, name => call.Headers[name]) }))))!;

    public void Stop()
    {
        process?.Kill();
        process?.WaitForExit();
    }

    public virtual void Dispose()
    {
        Stop();
        GC.SuppressFinalize(this);
    }

    protected Task RunScriptAsync(params string[] arguments) => RunAsync("node", [Script, .. arguments]);

    protected async Task RunAsync(string program, params string[] arguments)
    {
        process = Process.Start(program, arguments);
        await Wait.Until(async () =>
        {
            using var probe = new TcpClient();
            await probe.ConnectAsync(IPAddress.Loopback, Port);
        });
    }
}
