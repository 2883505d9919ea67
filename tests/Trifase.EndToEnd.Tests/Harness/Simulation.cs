using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>Runs <c>trifase simulate</c>.</summary>
public static class Simulation
{
    public static string BaseUrl(this Api api) => api.StationUrl("").AbsoluteUri.TrimEnd('/');

    public static Task<Finished> TrySimulateAsync(this Api api, params string[] arguments) =>
        Machine.RunAsync(Server.Program, ["simulate", "--url", api.BaseUrl(), .. arguments]);

    /// <summary>Gives the stations' own record of the run.</summary>
    public static async Task<JsonNode> SimulateAsync(this Api api, params string[] arguments) =>
        JsonNode.Parse(await Machine.SucceedAsync(Server.Program, ["simulate", "--url", api.BaseUrl(), "--json", .. arguments]))!;

    /// <param name="scenario">YAML, or an object to write as JSON.</param>
    public static async Task<JsonNode> PlayAsync(this Api api, object scenario, params string[] arguments)
    {
        using var folder = new TemporaryFolder();
        await File.WriteAllTextAsync(folder.Combine("scenario"), scenario as string ?? JsonSerializer.Serialize(scenario));
        return await api.SimulateAsync(["--scenario", folder.Combine("scenario"), .. arguments]);
    }

    /// <summary>Stations that stay idle until it is disposed of.</summary>
    public static IDisposable KeepSimulating(this Api api, params string[] arguments) => new Running(Process.Start(
        new ProcessStartInfo(Server.Program, ["simulate", "--url", api.BaseUrl(), "--sessions", "0", "--json", .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!);

    public static Task AddOpenStationsAsync(this Api api, params string[] ids) =>
        Task.WhenAll(ids.Select(id => api.PutAsync($"stations/{id}", new { security = "none" })));

    private sealed class Running(Process process) : IDisposable
    {
        public void Dispose()
        {
            process.Kill();
            process.Dispose();
        }
    }
}
