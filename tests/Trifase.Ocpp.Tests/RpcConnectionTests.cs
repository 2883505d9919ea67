using System.Net;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

namespace Trifase.Ocpp.Tests;

/// <summary>The engine as a server, over a real socket whose other end the test holds.</summary>
public sealed class RpcConnectionTests : IDisposable
{
    private readonly FakeTimeProvider time = new();
    private WebSocket peer = null!;
    private RpcConnection rpc = null!;
    private Task<string> running = null!;

    public void Dispose()
    {
        peer.Dispose();
        rpc.Dispose();
    }

    [Theory]
    [InlineData("ocpp1.6", """[2,"a","Dance",{}]""", "a", "NotImplemented")]
    [InlineData("ocpp1.6", """[2,"a","heartbeat",{}]""", "a", "NotImplemented")]
    [InlineData("ocpp1.6", """[2,"a","Reset",{"type":"Soft"}]""", "a", "NotSupported")]
    [InlineData("ocpp1.6", """[2,"a","Heartbeat",{""", "a", "FormationViolation")]
    [InlineData("ocpp1.6", """[2,"a","Authorize",{}]""", "a", "ProtocolError")]
    [InlineData("ocpp1.6", """[2,"a","Authorize",{"idTag":"A","more":1}]""", "a", "FormationViolation")]
    [InlineData("ocpp1.6", """[2,"a","Authorize",{"idTag":"crash"}]""", "a", "InternalError")]
    [InlineData("ocpp2.0.1", """[2,"a","Heartbeat",{""", "a", "RpcFrameworkError")]
    [InlineData("ocpp2.0.1", "hello", "-1", "RpcFrameworkError")]
    [InlineData("ocpp2.0.1", """[9,"a",{}]""", "a", "MessageTypeNotSupported")]
    [InlineData("ocpp2.0.1", """[2,"a","Authorize",{}]""", "a", "OccurrenceConstraintViolation")]
    [InlineData("ocpp2.0.1", """[2,"a","Heartbeat",{"more":1}]""", "a", "ProtocolError")]
    public async Task Each_fault_gets_its_versions_code(string version, string frame, string id, string code)
    {
        await ConnectAsync(OcppVersion.Find(version)!, call =>
        {
            Payloads.Payload.EnsureValid(call.Payload, call.Action.Request);
            throw new InvalidOperationException("The handler failed.");
        });

        await SendAsync(frame);

        var answer = await ReceiveAsync();
        Assert.Equal((4, id, code, "{}"), ((int)answer[0]!, (string)answer[1]!, (string)answer[2]!, answer[4]!.ToJsonString()));
    }

    [Theory]
    [InlineData("")]
    [InlineData("hello")]
    [InlineData("""[9,"a",{}]""")]
    [InlineData("""[3,"nobody asked",{}]""")]
    public async Task In_1_6_a_frame_that_cannot_be_answered_is_ignored(string frame)
    {
        await ConnectAsync();

        await SendAsync(frame);
        await SendAsync("""[2,17,"Heartbeat"]""");

        Assert.Equal("[3,17,{}]", (await ReceiveAsync()).ToJsonString());
    }

    [Fact]
    public async Task One_call_is_in_flight_and_the_peer_is_served_meanwhile()
    {
        await ConnectAsync();
        var (first, second) = (rpc.CallAsync(new ClearCacheRequest()), rpc.CallAsync(new ResetRequest { Type = ResetType.Soft }));
        var call = await ReceiveAsync();

        await SendAsync("""[2,"h","Heartbeat",{}]""");
        Assert.Equal("h", (string?)(await ReceiveAsync())[1]);
        await SendAsync($$"""[3,"{{call[1]}}",{"status":"Accepted"}]""");
        await SendAsync($$"""[4,"{{(await ReceiveAsync())[1]}}","NotSupported","No",{}]""");

        Assert.Equal(ClearCacheStatus.Accepted, (await first).Status);
        Assert.Equal("NotSupported", (await Assert.ThrowsAsync<CallFailedException>(() => second)).ErrorCode);
    }

    [Fact]
    public async Task A_timeout_frees_the_queue_and_the_late_answer_is_not_taken_for_the_next()
    {
        await ConnectAsync();
        var (first, second) = (rpc.CallAsync(new ClearCacheRequest()), rpc.CallAsync(new ClearCacheRequest()));
        var unanswered = await ReceiveAsync();

        time.Advance(TimeSpan.FromSeconds(31));
        var next = await ReceiveAsync();
        await SendAsync($$"""[3,"{{unanswered[1]}}",{"status":"Accepted"}]""");
        await SendAsync($$"""[3,"{{next[1]}}",{"status":"Rejected"}]""");

        Assert.Equal(CallFailure.Unanswered, (await Assert.ThrowsAsync<CallFailedException>(() => first)).Failure);
        Assert.Equal(ClearCacheStatus.Rejected, (await second).Status);
    }

    [Fact]
    public async Task When_the_link_drops_a_sent_call_is_unanswered_and_a_waiting_one_never_left()
    {
        await ConnectAsync();
        var (sent, waiting) = (rpc.CallAsync(new ClearCacheRequest()), rpc.CallAsync(new ClearCacheRequest()));
        await ReceiveAsync();

        peer.Abort();

        Assert.Equal(CallFailure.Unanswered, (await Assert.ThrowsAsync<CallFailedException>(() => sent)).Failure);
        Assert.Equal(CallFailure.Closed, (await Assert.ThrowsAsync<CallFailedException>(() => waiting)).Failure);
        Assert.Equal("The connection was lost", await running);
    }

    [Fact]
    public async Task A_call_that_breaks_the_schema_is_not_sent()
    {
        await ConnectAsync();

        var error = await Assert.ThrowsAsync<RpcException>(() => rpc.CallAsync(new ResetRequest { Type = new("Gentle") }));

        Assert.Equal("type must be one of Hard, Soft", error.Message);
    }

    [Theory]
    [InlineData(1024, true)]
    [InlineData(1025, true)]
    [InlineData(1 << 20, true)]
    [InlineData((1 << 20) + 1, false)]
    public async Task A_frame_may_have_one_mebibyte(int size, bool isTaken)
    {
        await ConnectAsync();

        await SendAsync("""[2,"a","Heartbeat",{}""".PadRight(size - 1) + "]");

        var received = await peer.ReceiveAsync(new byte[100], default).WaitAsync(Wait.Deadline);
        Assert.Equal(isTaken ? null : WebSocketCloseStatus.MessageTooBig, received.CloseStatus);
    }

    [Fact]
    public async Task A_flood_is_slowed_and_nothing_of_it_is_dropped()
    {
        await ConnectAsync(framesPerSecond: 10);
        for (var i = 0; i < 15; i++)
            await SendAsync($$"""[2,{{i}},"Heartbeat",{}]""");
        for (var i = 0; i <= 10; i++)
            Assert.Equal(i, (int)(await ReceiveAsync())[1]!);

        var next = ReceiveAsync();
        Assert.NotSame(next, await Task.WhenAny(next, Task.Delay(200)));

        var rest = Task.Run(async () => new[] { await next, await ReceiveAsync(), await ReceiveAsync(), await ReceiveAsync() });
        await Wait.Until(() =>
        {
            time.Advance(TimeSpan.FromSeconds(1));
            Assert.True(rest.IsCompleted);
        });
        Assert.Equal([11, 12, 13, 14], (await rest).Select(frame => (int)frame[1]!));
    }

    [Fact]
    public async Task A_handler_that_closes_the_connection_at_once_is_still_answered_first()
    {
        await ConnectAsync(handler: call =>
        {
            _ = rpc.CloseAsync(WebSocketCloseStatus.PolicyViolation, "Not this one");
            throw new RpcException(RpcError.SecurityError, "Not this one.");
        });

        await SendAsync("""[2,"a","Heartbeat",{}]""");

        Assert.Equal("SecurityError", (string?)(await ReceiveAsync())[2]);
        var goodbye = await peer.ReceiveAsync(new byte[100], default).WaitAsync(Wait.Deadline);
        Assert.Equal(WebSocketCloseStatus.PolicyViolation, goodbye.CloseStatus);
    }

    private async Task ConnectAsync(OcppVersion? version = null, CallHandler? handler = null, int framesPerSecond = 1000)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var client = new TcpClient();
        await client.ConnectAsync((IPEndPoint)listener.LocalEndpoint);
        peer = WebSocket.CreateFromStream(client.GetStream(), new() { IsServer = false });
        var socket = WebSocket.CreateFromStream((await listener.AcceptTcpClientAsync()).GetStream(), new() { IsServer = true });
        rpc = new(socket, new()
        {
            Version = version ?? OcppVersion.V16,
            Side = OcppSide.Server,
            Time = time,
            MaxFramesPerSecond = framesPerSecond,
        });
        running = rpc.RunAsync(handler ?? (_ => new("{}".Bytes())));
    }

    private Task SendAsync(string frame) => peer.SendAsync(frame.Bytes(), WebSocketMessageType.Text, endOfMessage: true, default);

    private async Task<JsonNode> ReceiveAsync()
    {
        var buffer = new byte[4096];
        var received = await peer.ReceiveAsync(buffer, default).WaitAsync(Wait.Deadline);
        return JsonNode.Parse(Encoding.UTF8.GetString(buffer, 0, received.Count))!;
    }
}
