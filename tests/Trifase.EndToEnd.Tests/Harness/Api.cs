using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Harness;

public sealed record Answer(HttpStatusCode Status, JsonNode? Body, string? ContentType)
{
    public void ShouldBeProblem(HttpStatusCode status, string detail = "")
    {
        Assert.True(Status == status, $"Expected {status}, but got {Status}: {Body}");
        Assert.Equal(("application/problem+json", (int)status), (ContentType, (int)Body!["status"]!));
        Assert.Contains(detail, Body.Text("detail"));
    }
}

/// <summary>The REST API as one key sees it. A body is an object to serialize, or JSON as a string.</summary>
public sealed class Api(Server server, string key, string? operatorId, string? actingOn = null)
{
    public static HttpClient Http { get; } = new() { Timeout = Wait.Deadline };

    public Server Server => server;

    public string Key => key;

    public string OperatorId => operatorId ?? "default";

    public Uri StationUrl(string station) =>
        new($"{server.Url.AbsoluteUri.Replace("http", "ws")}ocpp/"
            + $"{(operatorId is null ? "" : $"{operatorId}/")}{Uri.EscapeDataString(station)}");

    public Uri TlsStationUrl(string station) => new UriBuilder(StationUrl(station)) { Scheme = "wss", Port = server.TlsUrl.Port }.Uri;

    public Api On(string otherOperator) => new(server, key, otherOperator, otherOperator);

    public Api Through(Server otherNode) => new(otherNode, key, operatorId, actingOn);

    public async Task<Api> NewKeyAsync(object body) => new(server, (await PostAsync("keys", body)).Text("key"), operatorId);

    public async Task<Answer> TryAsync(string method, string path, object? body = null)
    {
        using var request = new HttpRequestMessage(new(method), new Uri(server.Url, $"/api/v1/{path}"));
        request.Headers.Authorization = new("Bearer", key);
        request.Headers.ExpectContinue = body is string { Length: > 100_000 };
        if (actingOn is not null)
            request.Headers.Add("Trifase-Operator", actingOn);
        if (body is not null)
            request.Content = new StringContent(body as string ?? JsonSerializer.Serialize(body), Encoding.UTF8, "application/json");

        using var response = await Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        return new(response.StatusCode, text.Length == 0 ? null : JsonNode.Parse(text), response.Content.Headers.ContentType?.MediaType);
    }

    public Task<JsonNode> GetAsync(string path) => SucceedAsync("GET", path, null);

    public Task<JsonNode> PutAsync(string path, object? body = null) => SucceedAsync("PUT", path, body);

    public Task<JsonNode> PatchAsync(string path, object body) => SucceedAsync("PATCH", path, body);

    public Task<JsonNode> PostAsync(string path, object? body = null) => SucceedAsync("POST", path, body);

    public Task DeleteAsync(string path) => SucceedAsync("DELETE", path, null);

    public async Task<byte[]> DownloadAsync(string path)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(server.Url, path.StartsWith('/') ? path : $"/api/v1/{path}"));
        request.Headers.Authorization = path.StartsWith('/') ? null : new("Bearer", key);
        using var response = await Http.SendAsync(request);
        return await response.EnsureSuccessStatusCode().Content.ReadAsByteArrayAsync();
    }

    /// <summary>Waits until the object has the expected fields.</summary>
    public async Task<JsonNode> UntilAsync(string path, object expected)
    {
        JsonNode found = null!;
        await Wait.Until(async () => found = (await GetAsync(path)).ShouldHave(expected));
        return found;
    }

    /// <summary>Waits until the list has exactly these items.</summary>
    public async Task<JsonArray> UntilListAsync(string path, params object[] items) =>
        (await UntilAsync(path, new { items }))["items"]!.AsArray();

    /// <summary>All pages of a list.</summary>
    public async Task<JsonArray> ListAsync(string path, int limit = 1000)
    {
        var items = new JsonArray();
        for (var cursor = ""; cursor is not null;)
        {
            var page = await GetAsync($"{path}{(path.Contains('?') ? '&' : '?')}limit={limit}&cursor={cursor}");
            Assert.InRange(page["items"]!.AsArray().Count, 0, limit);
            foreach (var item in page["items"]!.AsArray())
                items.Add(item!.DeepClone());
            cursor = (string?)page["next"];
        }

        return items;
    }

    /// <summary>Registers a station without a password, connects it and boots it.</summary>
    public async Task<Charger> AddChargerAsync(string id = "CP1", string protocol = Charger.V16, object? settings = null)
    {
        var body = JsonSerializer.SerializeToNode(settings ?? new { })!;
        body["security"] = "none";
        await PutAsync($"stations/{Uri.EscapeDataString(id)}", body);
        var charger = await Charger.ConnectAsync(StationUrl(id), protocol);
        await charger.BootAsync();
        return charger;
    }

    private async Task<JsonNode> SucceedAsync(string method, string path, object? body)
    {
        var answer = await TryAsync(method, path, body);
        Assert.True((int)answer.Status < 300, $"{method} {path} gave {answer.Status}: {answer.Body}");
        return answer.Body!;
    }
}
