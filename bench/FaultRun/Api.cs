using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Trifase.Bench;

/// <summary>Each request is a new connection, so the balancer gives it to any node.</summary>
internal sealed class Api(int port) : IDisposable
{
    private readonly HttpClient http = new()
    {
        BaseAddress = new($"http://127.0.0.1:{port}/api/v1/"),
        DefaultRequestHeaders = { Authorization = new("Bearer", Node.AdminKey), ConnectionClose = true },
    };

    public async Task<JsonNode> GetAsync(string path) => (await http.GetFromJsonAsync<JsonNode>(path))!;

    public async Task PutAsync(string path, object body)
    {
        using var answer = await http.PutAsJsonAsync(path, body);
        if (!answer.IsSuccessStatusCode)
            throw new HttpRequestException($"PUT {path}: {await answer.Content.ReadAsStringAsync()}");
    }

    public async Task<List<JsonNode>> ListAsync(string path)
    {
        var items = new List<JsonNode>();
        for (var cursor = ""; cursor is not null;)
        {
            var page = await GetAsync($"{path}?limit=1000&cursor={cursor}");
            items.AddRange(page["items"]!.AsArray()!);
            cursor = (string?)page["next"];
        }

        return items;
    }

    public void Dispose() => http.Dispose();
}
