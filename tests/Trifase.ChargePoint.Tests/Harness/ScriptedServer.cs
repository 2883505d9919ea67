using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Text.Json;
using Trifase.ChargePoint.Link;
using Trifase.Ocpp;
using Trifase.Ocpp.Payloads;

namespace Trifase.ChargePoint.Tests.Harness;

internal sealed record Call(string Action, JsonNode Payload);

/// <summary>An answer that is a CALLERROR.</summary>
internal sealed record CallError(string Code);

/// <summary>A server on a loopback socket that answers as a test tells it to, and holds all it hears against the schemas.</summary>
internal sealed class ScriptedServer(OcppVersion version, TimeProvider time) : IUplink
{
    private readonly ConcurrentDictionary<string, TaskCompletionSource<JsonNode>> awaited = new();
    private WebSocket? socket;
    private int lastNumber, connections;

    public ConcurrentQueue<Call> Calls { get; } = new();

    public ConcurrentQueue<string> Violations { get; } = new();

    /// <summary>By action, in place of the usual answer. Null leaves the call unanswered.</summary>
    public ConcurrentDictionary<string, Func<JsonNode, object?>> Answers { get; } = new();

    /// <summary>By token; any other is accepted.</summary>
    public ConcurrentDictionary<string, (string Status, string? Group)> Tokens { get; } = new();

    public bool IsReachable { get; set; } = true;

    /// <summary>Attempts, whether they succeeded or not.</summary>
    public int Connections => Volatile.Read(ref connections);

    public async Task<WebSocket> ConnectAsync(OcppVersion offered, TimeSpan pingInterval, CancellationToken cancellation)
    {
        Interlocked.Increment(ref connections);
        if (!IsReachable)
            throw new LinkException(new("Unreachable."));

        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var client = new TcpClient { NoDelay = true };
        await client.ConnectAsync((IPEndPoint)listener.LocalEndpoint, cancellation);
        var accepted = await listener.AcceptTcpClientAsync(cancellation);
        accepted.NoDelay = true;
        _ = ServeAsync(socket = WebSocket.CreateFromStream(accepted.GetStream(), new() { IsServer = true }));
        return WebSocket.CreateFromStream(client.GetStream(), new());
    }

    public void Drop() => socket!.Abort();

    /// <summary>The result's payload, or for a CALLERROR its code as <c>error</c>.</summary>
    /// <param name="payload">An object to serialize, or JSON as a string.</param>
    public async Task<JsonNode> CallAsync(string action, object payload)
    {
        var id = $"{action}/{Guid.NewGuid():N}"[..36];
        var answer = awaited[id] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        await SendAsync(socket!, 2, id, action, payload is string json ? JsonNode.Parse(json)! : payload);
        return await answer.Task.WaitAsync(Wait.Deadline);
    }

    private static Task SendAsync(WebSocket peer, params object[] frame) =>
        peer.SendAsync(JsonSerializer.SerializeToUtf8Bytes(frame), WebSocketMessageType.Text, endOfMessage: true, CancellationToken.None);

    private async Task ServeAsync(WebSocket peer)
    {
        using (peer)
        {
            try
            {
                while (await ReceiveAsync(peer) is { } frame)
                    await TakeAsync(peer, (int)frame[0]!, (string)frame[1]!, frame);
                await peer.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, CancellationToken.None);
            }
            catch (Exception error) when (error is WebSocketException or OperationCanceledException or ObjectDisposedException)
            {
                // Losing the link is part of many tests.
            }
        }
    }

    private static async Task<JsonNode?> ReceiveAsync(WebSocket peer)
    {
        using var message = new MemoryStream();
        await WebSocketStream.CreateReadableMessageStream(peer).CopyToAsync(message);
        return message.Length == 0 ? null : JsonNode.Parse(message.ToArray());
    }

    private async Task TakeAsync(WebSocket peer, int type, string id, JsonNode frame)
    {
        if (type != 2)
        {
            if (type == 3)
                Check(frame[2]!, version.Actions[id.Split('/')[0]].Response);
            awaited[id].SetResult(type == 3 ? frame[2]! : new JsonObject { ["error"] = (string)frame[2]! });
            return;
        }

        var call = new Call((string)frame[2]!, frame[3]!);
        Check(call.Payload, version.Actions[call.Action].Request);
        var answer = Answers.TryGetValue(call.Action, out var scripted) ? scripted(call.Payload) : UsualAnswer(call);
        Calls.Enqueue(call);
        if (answer is not null)
            await (answer is CallError error ? SendAsync(peer, 4, id, error.Code, "", new { }) : SendAsync(peer, 3, id, answer));
    }

    private void Check(JsonNode payload, ObjectShape shape)
    {
        foreach (var violation in Payload.Check(JsonSerializer.SerializeToUtf8Bytes(payload), shape))
            Violations.Enqueue($"{violation} in {payload.ToJsonString()}");
    }

    private object UsualAnswer(Call call) => call.Action switch
    {
        "BootNotification" => new { status = "Accepted", currentTime = time.GetUtcNow(), interval = 86_400 },
        "Heartbeat" => new { currentTime = time.GetUtcNow() },
        "StartTransaction" => new { transactionId = ++lastNumber, idTagInfo = Verdict(call.Payload.Text("idTag")) },
        "Authorize" when version == OcppVersion.V16 => new { idTagInfo = Verdict(call.Payload.Text("idTag")) },
        _ when call.Payload["idToken"] is { } token => new { idTokenInfo = Verdict(token.Text("idToken")) },
        _ => new { },
    };

    private object Verdict(string token) => Tokens.GetValueOrDefault(token, ("Accepted", null)) switch
    {
        (var status, null) => new { status },
        var (status, group) when version == OcppVersion.V16 => new { status, parentIdTag = group },
        var (status, group) => new { status, groupIdToken = new { idToken = group, type = "Central" } },
    };
}
