using System.Net.Sockets;
using System.Net.WebSockets;
using System.Text;

namespace Trifase.EndToEnd.Tests;

/// <summary>A station's socket passes from the listener to the web server and back, however its handshake goes.</summary>
[Trait("Databases", "One")]
public class ListenerTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData(3)]
    [InlineData(40)]
    public async Task A_handshake_that_comes_in_two_parts_is_served_and_the_departure_is_seen(int firstPart)
    {
        var url = await RegisterAsync(Api);
        using var silent = RawHandshake.Dial(url);
        using var client = RawHandshake.Dial(url);
        await client.GetStream().WriteAsync(RawHandshake.Request(url).AsMemory(..firstPart));
        await Task.Delay(200);

        await client.GetStream().WriteAsync(RawHandshake.Request(url).AsMemory(firstPart..));

        await ShouldBeServedAsync(client);
        await Wait.Until(() => Api.ListAsync("events?type=station.disconnected").ShouldBe(new { message = "The connection was lost" }));
    }

    [Fact]
    public async Task A_challenge_keeps_the_connection_for_another_try_and_any_other_refusal_closes_it()
    {
        var url = await RegisterAsync(Api);
        await Api.PutAsync("stations/GUARDED", new { password = "its-own-password" });
        using TcpClient challenged = RawHandshake.Dial(url), unknown = RawHandshake.Dial(url);

        await challenged.GetStream().WriteAsync(RawHandshake.Request(Api.StationUrl("GUARDED")));
        await unknown.GetStream().WriteAsync(RawHandshake.Request(Api.StationUrl("UNKNOWN")));

        Assert.StartsWith("HTTP/1.1 404", await new StreamReader(unknown.GetStream()).ReadToEndAsync().WaitAsync(Wait.Deadline));
        Assert.StartsWith("HTTP/1.1 401", await challenged.ReadThroughAsync("\r\n0\r\n\r\n"));
        await challenged.GetStream().WriteAsync(RawHandshake.Request(url));
        await ShouldBeServedAsync(challenged);
    }

    [Theory]
    [InlineData(9, true)]
    [InlineData(15, false)]
    public async Task The_terms_of_compression_are_kept(int serverWindowBits, bool keepsContext)
    {
        using var socket = new ClientWebSocket();
        socket.Options.DangerousDeflateOptions = new() { ServerMaxWindowBits = serverWindowBits, ClientContextTakeover = keepsContext };
        await socket.ConnectAsync(await RegisterAsync(Api), default);

        // The answer repeats the id, whose second half lies beyond a small window. A reader notices that only in small steps.
        var half = new Random(5).GetHexString(2000);
        for (var round = 0; round < 2; round++)
        {
            var call = Encoding.UTF8.GetBytes($$"""[2,"{{half}}{{half}}","MeterValues",{"connectorId":0,"meterValue":[]}]""");
            await socket.SendAsync(call, WebSocketMessageType.Text, endOfMessage: true, default);
            Assert.Equal($$"""[3,"{{half}}{{half}}",{}]""", await ReceiveAsync(socket));
        }
    }

    [Fact]
    public async Task Connections_that_are_reset_at_any_step_log_no_error_and_leave_nobody_online()
    {
        await using var server = await Server.StartAsync();
        var url = await RegisterAsync(server.Admin);
        var request = RawHandshake.Request(url);

        foreach (var sent in (int[])[0, 3, 40, request.Length, request.Length, request.Length])
        {
            using var client = RawHandshake.Dial(url);
            await client.Client.SendAsync(request.AsMemory(..sent));
            await Task.Delay(sent == request.Length ? 2 : 50);
            client.Client.Close(timeout: 0);
        }

        using (var upload = RawHandshake.Dial(url))
        {
            await upload.Client.SendAsync(Encoding.ASCII.GetBytes(
                $"PUT /api/v1/stations/CP2 HTTP/1.1\r\nHost: {url.Authority}\r\nAuthorization: Bearer {Server.AdminKey}\r\n"
                + "Content-Type: application/json\r\nContent-Length: 100\r\nExpect: 100-continue\r\n\r\n"));
            Assert.StartsWith("HTTP/1.1 100", await upload.ReadHeadAsync());
            upload.Client.Close(timeout: 0);
        }

        using (var last = RawHandshake.Dial(url))
        {
            await Task.Delay(1000);
            await last.GetStream().WriteAsync(request);
            await ShouldBeServedAsync(last);
        }

        await Wait.Until(() => server.Admin.ListAsync("stations").ShouldBe(new { online = false }));
        Assert.Equal(0, await server.TerminateAsync());
        Assert.DoesNotMatch("\"LogLevel\":\"(Warning|Error|Critical)", server.Log);
    }

    [Fact]
    public async Task A_stopping_server_records_the_departure_of_a_station_that_never_answers_its_goodbye()
    {
        await using var server = await Server.StartAsync();
        var url = await RegisterAsync(server.Admin);
        using var client = RawHandshake.Dial(url);
        await client.GetStream().WriteAsync(RawHandshake.Request(url));
        Assert.StartsWith("HTTP/1.1 101", await client.ReadHeadAsync());

        Assert.Equal(0, await server.TerminateAsync());

        await server.LaunchAsync();
        await server.Admin.ListAsync("events?type=station.disconnected").ShouldBe(new { message = "The server is stopping" });
    }

    private static async Task<Uri> RegisterAsync(Api api)
    {
        await api.PutAsync("stations/CP1", new { security = "none" });
        return api.StationUrl("CP1");
    }

    /// <summary>It then drops the connection.</summary>
    private static async Task ShouldBeServedAsync(TcpClient client)
    {
        Assert.StartsWith("HTTP/1.1 101", await client.ReadHeadAsync());
        using var socket = WebSocket.CreateFromStream(client.GetStream(), new());
        await socket.SendAsync("""[2,"1","Heartbeat",{}]"""u8.ToArray(), WebSocketMessageType.Text, endOfMessage: true, default);
        Assert.StartsWith("[3,\"1\",", await ReceiveAsync(socket));
    }

    private static async Task<string> ReceiveAsync(WebSocket socket)
    {
        var (text, step) = (new StringBuilder(), new byte[64]);
        for (ValueWebSocketReceiveResult part = default; !part.EndOfMessage; text.Append(Encoding.ASCII.GetString(step, 0, part.Count)))
            part = await socket.ReceiveAsync(step.AsMemory(), default).AsTask().WaitAsync(Wait.Deadline);
        return text.ToString();
    }
}
