using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;

namespace Trifase.Bench;

/// <summary>Takes the webhooks of ended sessions.</summary>
internal sealed class Receiver : IDisposable
{
    private readonly HttpListener listener = new();

    public Receiver()
    {
        listener.Prefixes.Add(Url);
        listener.Start();
        _ = ServeAsync();
    }

    public string Url { get; } = $"http://127.0.0.1:{Machine.FreePort()}/";

    public ConcurrentQueue<(string Session, string MessageId)> Calls { get; } = new();

    public void Dispose() => listener.Abort();

    private async Task ServeAsync()
    {
        while (true)
            _ = TakeAsync(await listener.GetContextAsync());
    }

    private async Task TakeAsync(HttpListenerContext call)
    {
        Calls.Enqueue(((await JsonNode.ParseAsync(call.Request.InputStream))!["data"].Text("id"), call.Request.Headers["webhook-id"]!));
        call.Response.Close();
    }
}
