using System.Collections.Concurrent;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;

namespace Trifase.Acceptance.Tests.Harness;

internal enum Way
{
    /// <summary>The server's call, on its way to the charger.</summary>
    Command,

    /// <summary>The charger's answer to it.</summary>
    Answer,

    /// <summary>The charger's own call.</summary>
    Call,

    /// <summary>The server's answer to that.</summary>
    Reply,
}

/// <summary>A message that a defect may change, or keep from arriving.</summary>
/// <param name="Request">The payload of the call that it is, or answers.</param>
internal sealed record Passing(Way Way, string Action, JsonNode Payload, JsonNode Request, Wire Wire)
{
    /// <summary>Its sender gets this as the answer, and its receiver nothing.</summary>
    public object? Swallowed { get; set; }

    /// <summary>The connection is closed once a swallowed command has its answer.</summary>
    public bool ThenDrops { get; set; }

    public TimeSpan Delay { get; set; }
}

/// <summary>A sound charger's socket, through which a defect makes a faulty charger of it.</summary>
internal sealed class Wire : WebSocket
{
    private const string OwnId = "defect-";

    private readonly WebSocket inner;
    private readonly Action<Passing> defect;
    private readonly TimeProvider time;
    private readonly Channel<byte[]> toCharger = Channel.CreateUnbounded<byte[]>();
    private readonly ConcurrentDictionary<string, (string Action, JsonNode Payload)> calls = [];
    private readonly SemaphoreSlim sending = new(1, 1);
    private ReadOnlyMemory<byte> rest;
    private int delayed;

    public Wire(WebSocket inner, Action<Passing> defect, TimeProvider time)
    {
        (this.inner, this.defect, this.time) = (inner, defect, time);
        _ = PumpAsync();
    }

    /// <summary>A message is held back, and only time lets it go.</summary>
    public bool IsDelaying => Volatile.Read(ref delayed) > 0;

    public override WebSocketCloseStatus? CloseStatus => inner.CloseStatus;

    public override string? CloseStatusDescription => inner.CloseStatusDescription;

    public override WebSocketState State => inner.State;

    public override string? SubProtocol => inner.SubProtocol;

    /// <summary>A call of which the charger knows nothing.</summary>
    public void Tell(string action, object payload) => _ = ToServerAsync(Frame(2, $"{OwnId}{Guid.NewGuid():N}"[..30], action, payload));

    public void TellRaw(string? frame) => _ = frame is null ? null : ToServerAsync(Encoding.UTF8.GetBytes(frame));

    /// <summary>A command of which the server knows nothing.</summary>
    public void Command(string action, object payload) =>
        toCharger.Writer.TryWrite(Frame(2, $"{OwnId}{Guid.NewGuid():N}"[..30], action, payload));

    public override Task SendAsync(ArraySegment<byte> buffer, WebSocketMessageType type, bool end, CancellationToken cancellation)
    {
        var frame = JsonNode.Parse(buffer)!.AsArray();
        if (Pass(frame, Way.Call, Way.Answer) is not { } passing)
            return Task.CompletedTask;
        if (passing.Swallowed is { } answer)
            toCharger.Writer.TryWrite(Frame(3, frame[1]!, answer));
        else
            _ = ToServerAsync(Frame([.. frame]), passing.Delay);
        return Task.CompletedTask;
    }

    public override async Task<WebSocketReceiveResult> ReceiveAsync(ArraySegment<byte> buffer, CancellationToken cancellation)
    {
        if (rest.IsEmpty && !await toCharger.Reader.WaitToReadAsync(cancellation))
            throw new WebSocketException();
        rest = rest.IsEmpty ? await toCharger.Reader.ReadAsync(cancellation) : rest;
        var count = Math.Min(rest.Length, buffer.Count);
        rest[..count].CopyTo(buffer);
        return new(count, WebSocketMessageType.Text, endOfMessage: (rest = rest[count..]).IsEmpty);
    }

    public override Task CloseAsync(WebSocketCloseStatus status, string? reason, CancellationToken cancellation) =>
        CloseOutputAsync(status, reason, cancellation);

    public override async Task CloseOutputAsync(WebSocketCloseStatus status, string? reason, CancellationToken cancellation)
    {
        // After whatever is still on its way.
        await sending.WaitAsync(cancellation);
        sending.Release();
        await inner.CloseOutputAsync(status, reason, cancellation);
    }

    public override void Abort() => inner.Abort();

    public override void Dispose() => inner.Dispose();

    private static byte[] Frame(params object?[] parts) => JsonSerializer.SerializeToUtf8Bytes(parts);

    /// <summary>Null for the answer to a call of the defect's own.</summary>
    private Passing? Pass(JsonArray frame, Way ifCall, Way ifAnswer)
    {
        var (isCall, id) = ((int)frame[0]! == 2, (string)frame[1]!);
        if (id.StartsWith(OwnId, StringComparison.Ordinal))
            return null;
        var (action, request) = isCall ? calls[id] = ((string)frame[2]!, frame[3]!) : calls[id];
        var passing = new Passing(isCall ? ifCall : ifAnswer, action, frame[^1]!, request, this);
        lock (defect)
            defect(passing);
        return passing;
    }

    private async Task ToServerAsync(byte[] frame, TimeSpan delay = default)
    {
        if (delay > TimeSpan.Zero)
        {
            Interlocked.Increment(ref delayed);
            await Task.Delay(delay, time);
            Interlocked.Decrement(ref delayed);
        }

        await sending.WaitAsync();
        await Task.Run(() => inner.SendAsync(frame, WebSocketMessageType.Text, endOfMessage: true, CancellationToken.None))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        sending.Release();
    }

    private async Task PumpAsync()
    {
        var buffer = new byte[1 << 14];
        try
        {
            while (await inner.ReceiveAsync(buffer, CancellationToken.None) is { MessageType: WebSocketMessageType.Text, Count: var count })
            {
                var frame = JsonNode.Parse(buffer.AsSpan(0, count))!.AsArray();
                if (Pass(frame, Way.Command, Way.Reply) is not { } passing)
                    continue;
                if (passing.Swallowed is { } answer)
                    await ToServerAsync(Frame(3, frame[1]!, answer));
                else
                    toCharger.Writer.TryWrite(Frame([.. frame]));
                if (passing.ThenDrops)
                    await inner.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, CancellationToken.None);
            }
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException or ObjectDisposedException)
        {
            // The charger learns of it from its next read.
        }

        toCharger.Writer.Complete();
    }
}
