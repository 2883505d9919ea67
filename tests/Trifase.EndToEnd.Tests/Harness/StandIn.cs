using System.Collections.Concurrent;
using System.Collections.Specialized;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Harness;

public sealed record Call(string Method, string Path, NameValueCollection Query, NameValueCollection Headers, string Text)
{
    public JsonNode Body => JsonNode.Parse(Text)!;
}

/// <param name="Body">An object to serialize, or a page as a string.</param>
public sealed record Reply(int Status = 200, object? Body = null, string? Link = null, string? Location = null);

/// <summary>Another system's HTTP server, on loopback.</summary>
public class StandIn : IDisposable
{
    private HttpListener listener = null!;

    public StandIn(string host = "127.0.0.1")
    {
        Url = $"http://{host}:{Machine.FreePort()}";
        Open();
    }

    public string Url { get; }

    public ConcurrentQueue<Call> Calls { get; } = new();

    /// <summary>Null leaves the caller waiting.</summary>
    public Func<Call, Reply?> Answer { get; set; } = _ => new();

    public List<Call> CallsTo(string method, string path) =>
        [.. Calls.Where(call => call.Method == method && call.Path.StartsWith(path, StringComparison.Ordinal))];

    /// <summary>Waits for a call whose body has the expected fields.</summary>
    public async Task<Call> CalledAsync(string method, string path, object? expected = null)
    {
        Call found = null!;
        await Wait.Until(() =>
        {
            found = CallsTo(method, path)[^1];
            if (expected is not null)
                found.Body.ShouldHave(expected);
        });
        return found;
    }

    public void Open()
    {
        listener = new() { Prefixes = { $"{Url}/" } };
        listener.Start();
        _ = ServeAsync(listener);
    }

    public void Close() => listener.Abort();

    public void Dispose()
    {
        Close();
        GC.SuppressFinalize(this);
    }

    private async Task ServeAsync(HttpListener own)
    {
        while (true)
        {
            var context = await own.GetContextAsync();
            _ = Task.Run(() => AnswerAsync(context));
        }
    }

    private async Task AnswerAsync(HttpListenerContext context)
    {
        var (request, response) = (context.Request, context.Response);
        using var reader = new StreamReader(request.InputStream);
        var call = new Call(
            request.HttpMethod, request.Url!.AbsolutePath, request.QueryString, request.Headers, await reader.ReadToEndAsync());
        var reply = Answer(call);
        Calls.Enqueue(call);
        if (reply is null)
            return;

        (response.StatusCode, response.ContentType) = (reply.Status, reply.Body is string ? "text/html" : "application/json");
        foreach (var (name, value) in new[] { ("Link", reply.Link), ("Location", reply.Location) }.Where(header =>
            header.Item2 is not null))
            response.Headers[name] = value;
        response.Close(Encoding.UTF8.GetBytes(reply.Body as string ?? JsonSerializer.Serialize(reply.Body)), willBlock: false);
    }
}
