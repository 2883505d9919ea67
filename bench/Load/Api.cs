using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Trifase.Bench;

/// <param name="reconnects">Each request is a new connection, so that a balancer gives it to any node.</param>
internal sealed class Api(int port, bool reconnects = false) : IDisposable
{
    private readonly HttpClient http = new()
    {
        BaseAddress = new($"http://127.0.0.1:{port}/api/v1/"),
        DefaultRequestHeaders = { Authorization = new("Bearer", Node.AdminKey), ConnectionClose = reconnects },
    };

    public async Task<JsonNode> GetAsync(string path) => (await http.GetFromJsonAsync<JsonNode>(path))!;

    public Task<byte[]> DownloadAsync(string path) => http.GetByteArrayAsync(path);

    /// <summary>A kWh costs 1.</summary>
    public Task PutTariffAsync(string id) => PutAsync(
        $"tariffs/{id}",
        new { currency = "EUR", elements = new[] { new { price_components = new[] { new { type = "ENERGY", price = 1 } } } } });

    public Task PutAsync(string path, object body) => SendAsync(HttpMethod.Put, path, body);

    public async Task SendAsync(HttpMethod method, string path, object body)
    {
        using var answer = await http.SendAsync(new(method, path) { Content = JsonContent.Create(body) });
        if (!answer.IsSuccessStatusCode)
            throw new HttpRequestException($"{method} {path}: {await answer.Content.ReadAsStringAsync()}");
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
