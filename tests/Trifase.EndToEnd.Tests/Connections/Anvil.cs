using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Connections;

/// <summary>Foundry's Ethereum node.</summary>
public sealed class Anvil : Peer
{
    public string Url => $"http://127.0.0.1:{Port}";

    public Task StartAsync() => RunAsync(
        Directory.GetFiles(Path.Combine(Machine.RepositoryRoot, "node_modules/@foundry-rs"), "anvil", SearchOption.AllDirectories)[0],
        "--silent", "--host", "127.0.0.1", "--port", $"{Port}");

    public async Task<JsonNode?> CallAsync(string method, params object[] parameters)
    {
        using var response = await Api.Http.PostAsJsonAsync(Url, new { jsonrpc = "2.0", id = 1, method, @params = parameters });
        var answer = JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
        Assert.True(answer["error"] is null, $"{answer}");
        return answer["result"];
    }

    public Task FundAsync(string account) => CallAsync("anvil_setBalance", account, "0xde0b6b3a7640000");
}
