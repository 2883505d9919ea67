using System.Collections.Concurrent;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>A bare socket that can send whatever real chargers send. It shares no code with the product.</summary>
public sealed class Charger : IDisposable
{
    public const string V16 = "ocpp1.6", V201 = "ocpp2.0.1", V21 = "ocpp2.1";

    private static readonly DateTimeOffset ThreeHoursAgo =
        DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds() - 3 * 3600);

    private readonly Channel<JsonArray> answers = Channel.CreateUnbounded<JsonArray>();
    private readonly SemaphoreSlim sending = new(1, 1);
    private int calls;

    public ClientWebSocket Socket { get; } = new() { Options = { CollectHttpResponseDetails = true, KeepAliveInterval = TimeSpan.Zero } };

    public bool Is2x => Socket.SubProtocol is V201 or V21;

    public Task Closed { get; private set; } = null!;

    /// <summary>The server's calls.</summary>
    public ConcurrentQueue<(string Action, JsonNode Payload)> Received { get; } = new();

    /// <summary>Gives the result for a call of the server, an error's code as a string, or null for silence.</summary>
    public Func<string, JsonNode, object?> Answer { get; set; } = (_, _) => new { status = "Accepted" };

    /// <summary>A plausible time, counted from a fixed moment three hours ago.</summary>
    public static string At(double minutes) => ThreeHoursAgo.AddMinutes(minutes).UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFF'Z'", null);

    /// <summary>So many minutes from this very moment.</summary>
    public static string In(double minutes) => DateTime.UtcNow.AddMinutes(minutes).ToString("yyyy-MM-dd'T'HH:mm:ss.FFF'Z'", null);

    public List<JsonNode> CallsOf(string action) => [.. Received.Where(call => call.Action == action).Select(call => call.Payload)];

    /// <summary>Waits for the server's call, counted from 0 among those of its action.</summary>
    public async Task<JsonNode> CalledAsync(string action, int index = 0)
    {
        await Wait.Until(() => Assert.True(CallsOf(action).Count > index, $"No {action} has come."));
        return CallsOf(action)[index];
    }

    public static Action<ClientWebSocketOptions> Basic(string user, string password) =>
        Basic([.. Encoding.UTF8.GetBytes($"{user}:{password}")]);

    public static Action<ClientWebSocketOptions> Basic(byte[] credentials) =>
        options => options.SetRequestHeader("Authorization", $"Basic {Convert.ToBase64String(credentials)}");

    /// <param name="protocols">Separated by commas.</param>
    public static async Task<Charger> ConnectAsync(
        Uri url, string protocols = V16, Action<ClientWebSocketOptions>? configure = null, Func<string, JsonNode, object?>? answer = null)
    {
        var charger = Create(protocols, configure);
        charger.Answer = answer ?? charger.Answer;
        await charger.Socket.ConnectAsync(url, default).WaitAsync(Wait.Deadline);
        charger.Closed = charger.ListenAsync();
        return charger;
    }

    /// <summary>The status with which a handshake is answered.</summary>
    public static async Task<HttpStatusCode> KnockAsync(Uri url, Action<ClientWebSocketOptions>? configure = null)
    {
        using var charger = Create(V16, configure);
        await charger.Socket.ConnectAsync(url, default)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        return charger.Socket.HttpStatusCode;
    }

    public Task SendAsync(string frame) => SendAsync(Encoding.UTF8.GetBytes(frame));

    public async Task SendAsync(byte[] frame)
    {
        await sending.WaitAsync();
        try
        {
            await Socket.SendAsync(frame, WebSocketMessageType.Text, endOfMessage: true, default);
        }
        finally
        {
            sending.Release();
        }
    }

    public Task<JsonArray> NextAnswerAsync() => answers.Reader.ReadAsync().AsTask().WaitAsync(Wait.Deadline);

    /// <summary>The whole frame of the answer. A payload is an object to serialize, or JSON as a string.</summary>
    public async Task<JsonArray> ExchangeAsync(string action, object payload)
    {
        var id = $"m{Interlocked.Increment(ref calls)}";
        await SendAsync($"[2,\"{id}\",\"{action}\",{payload as string ?? JsonSerializer.Serialize(payload)}]");
        var answer = await NextAnswerAsync();
        Assert.Equal(id, (string?)answer[1]);
        return answer;
    }

    public async Task<JsonNode> CallAsync(string action, object payload)
    {
        var answer = await ExchangeAsync(action, payload);
        Assert.True((int)answer[0]! == 3, $"{action} was refused: {answer.ToJsonString()}");
        return answer[2]!;
    }

    public void Dispose()
    {
        Socket.Dispose();
        sending.Dispose();
    }

    private static Charger Create(string protocols, Action<ClientWebSocketOptions>? configure)
    {
        var charger = new Charger();
        foreach (var protocol in protocols.Split(',', StringSplitOptions.RemoveEmptyEntries))
            charger.Socket.Options.AddSubProtocol(protocol);
        configure?.Invoke(charger.Socket.Options);
        return charger;
    }

    private async Task ListenAsync()
    {
        var buffer = new byte[1 << 16];
        try
        {
            for (var length = 0;
                await Socket.ReceiveAsync(buffer.AsMemory(length), default) is { MessageType: WebSocketMessageType.Text } part;)
            {
                length += part.Count;
                if (!part.EndOfMessage)
                    continue;
                await TakeAsync(JsonNode.Parse(buffer.AsSpan(0, length))!.AsArray());
                length = 0;
            }

            await Socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, default);
            answers.Writer.Complete();
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException or ObjectDisposedException)
        {
            answers.Writer.Complete(error);
        }
    }

    private Task TakeAsync(JsonArray frame)
    {
        if ((int)frame[0]! != 2)
            return answers.Writer.WriteAsync(frame).AsTask();

        Received.Enqueue(((string)frame[2]!, frame[3]!));
        return Answer((string)frame[2]!, frame[3]!) switch
        {
            null => Task.CompletedTask,
            string code => SendAsync($"[4,\"{frame[1]}\",\"{code}\",\"\",{{}}]"),
            var result => SendAsync($"[3,\"{frame[1]}\",{JsonSerializer.Serialize(result)}]"),
        };
    }
}
