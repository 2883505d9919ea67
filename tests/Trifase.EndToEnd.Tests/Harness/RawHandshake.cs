using System.Net.Sockets;
using System.Text;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>A WebSocket's handshake on a bare connection, for tests that choose its bytes.</summary>
public static class RawHandshake
{
    public static TcpClient Dial(Uri url) => new(url.Host, url.Port) { NoDelay = true, ReceiveBufferSize = 1 << 17 };

    public static byte[] Request(Uri url) => Encoding.ASCII.GetBytes(
        $"GET {url.AbsolutePath} HTTP/1.1\r\nHost: {url.Authority}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        + $"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: {Convert.ToBase64String(new byte[16])}\r\n\r\n");

    /// <summary>Reads up to the end of an answer's headers, and not a byte more.</summary>
    public static Task<string> ReadHeadAsync(this TcpClient client) => client.ReadThroughAsync("\r\n\r\n");

    public static async Task<string> ReadThroughAsync(this TcpClient client, string end)
    {
        var (text, next) = ("", new byte[1]);
        for (; !text.EndsWith(end, StringComparison.Ordinal); text += (char)next[0])
            await client.GetStream().ReadExactlyAsync(next).AsTask().WaitAsync(Wait.Deadline);
        return text;
    }
}
