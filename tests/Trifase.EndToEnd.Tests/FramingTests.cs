using System.Buffers.Binary;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests;

/// <summary>WebSocket frames, written byte by byte.</summary>
[Trait("Databases", "One")]
public class FramingTests(SharedServer shared) : OperatorTests(shared)
{
    private const byte Final = 0x80, Continuation = 0, Text = 1, Binary = 2, Ping = 9;

    private static readonly int[] Lengths = [60, 61, 62, 63, 124, 125, 126, 127, 500, 1023, 1024, 1025, 5000];

    [Fact]
    public async Task Whole_frames_fragments_and_pings_are_read_however_the_network_cuts_them()
    {
        const int Calls = 300;
        var random = new Random(7);
        var bytes = Enumerable.Range(0, Calls).SelectMany(number => FramesOf(Call(number, random.GetItems(Lengths, 1)[0]), random))
            .ToArray();
        using var client = await ConnectRawAsync();
        using var answers = WebSocket.CreateFromStream(client.GetStream(), new());

        for (var sent = 0; sent < bytes.Length; await Task.Delay(random.Next(2)))
        {
            var count = Math.Min(bytes.Length - sent, random.Next(2) == 0 ? random.Next(1, 10) : random.Next(1, 3000));
            await client.GetStream().WriteAsync(bytes.AsMemory(sent, count));
            sent += count;
        }

        var buffer = new byte[1000];
        for (var number = 0; number < Calls; number++)
        {
            var answer = await answers.ReceiveAsync(buffer, default).WaitAsync(Wait.Deadline);
            Assert.Equal(["3", $"{number}"], JsonNode.Parse(buffer.AsSpan(0, answer.Count))!.AsArray().Take(2).Select(part => $"{part}"));
        }
    }

    [Fact]
    public async Task A_station_that_reads_late_gets_every_answer_whole_among_the_pongs()
    {
        // An answer repeats its id and adds nine bytes. These lie around the changes in the form of a frame's length.
        int[] idLengths = [116, 117, 118, ushort.MaxValue - 9, ushort.MaxValue - 8, 60_000];
        var ids = Enumerable.Range(0, 240).Select(number => $"{number}".PadLeft(idLengths[number % idLengths.Length], 'x')).ToList();
        var random = new Random(3);
        using var client = await ConnectRawAsync();
        using var answers = WebSocket.CreateFromStream(client.GetStream(), new());

        var sending = client.GetStream().WriteAsync(ids.SelectMany(id => (byte[])
        [
            .. Frame(Final | Text, Encoding.UTF8.GetBytes($$"""[2,"{{id}}","MeterValues",{"connectorId":0,"meterValue":[]}]"""), random),
            .. Frame(Final | Ping, [1], random),
        ]).ToArray());
        await Task.Delay(500);

        var buffer = new byte[70_000];
        foreach (var id in ids)
        {
            var length = 0;
            for (ValueWebSocketReceiveResult part = default; !part.EndOfMessage; length += part.Count)
                part = await answers.ReceiveAsync(buffer.AsMemory(length), default).AsTask().WaitAsync(Wait.Deadline);
            Assert.Equal($$"""[3,"{{id}}",{}]""", Encoding.UTF8.GetString(buffer, 0, length));
        }

        await sending;
    }

    [Fact]
    public async Task A_call_that_comes_along_with_the_handshake_is_answered_and_so_is_the_next()
    {
        using var client = await ConnectRawAsync(early: Frame(Final | Text, Call(1, length: 100), new(1)));
        using var answers = WebSocket.CreateFromStream(client.GetStream(), new());
        await client.GetStream().WriteAsync(Frame(Final | Text, Call(2, length: 100), new(1)));

        var buffer = new byte[1000];
        foreach (var number in "12")
        {
            var answer = await answers.ReceiveAsync(buffer, default).WaitAsync(Wait.Deadline);
            Assert.StartsWith($"[3,\"{number}\",", Encoding.UTF8.GetString(buffer, 0, answer.Count));
        }
    }

    [Theory]
    [InlineData("unmasked")]
    [InlineData("within a message")]
    [InlineData("compressed without leave")]
    public async Task A_frame_that_breaks_the_protocol_closes_the_socket(string fault)
    {
        var call = Call(1, length: 100);
        using var client = await ConnectRawAsync();
        using var answers = WebSocket.CreateFromStream(client.GetStream(), new());

        await client.GetStream().WriteAsync(fault switch
        {
            "unmasked" => (byte[])[Final | Text, (byte)call.Length, .. call],
            "within a message" => [.. Frame(Text, call[..10], new(1)), .. Frame(Final | Text, call, new(1))],
            _ => Frame(Final | 0x40 | Text, call, new(1)),
        });

        var answer = await answers.ReceiveAsync(new byte[1000], default).WaitAsync(Wait.Deadline);
        Assert.Equal(WebSocketCloseStatus.ProtocolError, answer.CloseStatus);
    }

    /// <summary>The padding comes first, so that the last bytes count.</summary>
    private static byte[] Call(int number, int length) => Encoding.UTF8.GetBytes($$"""[2,"{{number}}","Heartbeat",{}]""".PadLeft(length));

    private static byte[] FramesOf(byte[] message, Random random)
    {
        var (cut, ping) = (random.Next(message.Length + 1), Frame(Final | Ping, new byte[random.Next(3)], random));
        return random.Next(6) switch
        {
            0 => [.. Frame(Text, message[..cut], random), .. ping, .. Frame(Final | Continuation, message[cut..], random)],
            1 => [.. ping, .. Frame(Final | Text, message, random)],
            2 => Frame(Final | Binary, message, random),
            _ => Frame(Final | Text, message, random),
        };
    }

    private static byte[] Frame(byte first, byte[] payload, Random random)
    {
        var (mask, size) = (new byte[4], new byte[8]);
        BinaryPrimitives.WriteInt64BigEndian(size, payload.Length);
        byte[] length = payload.Length < 126 ? [(byte)(0x80 | payload.Length)]
            : payload.Length <= ushort.MaxValue ? [0x80 | 126, .. size[6..]]
            : [0x80 | 127, .. size];
        random.NextBytes(mask);
        return [first, .. length, .. mask, .. payload.Select((one, index) => (byte)(one ^ mask[index % 4]))];
    }

    private async Task<TcpClient> ConnectRawAsync(byte[]? early = null)
    {
        await Api.PutAsync("stations/CP1", new { security = "none" });
        var url = Api.StationUrl("CP1");
        var client = RawHandshake.Dial(url);
        await client.GetStream().WriteAsync((byte[])[.. RawHandshake.Request(url), .. early ?? []]);
        Assert.StartsWith("HTTP/1.1 101", await client.ReadHeadAsync());
        return client;
    }
}
