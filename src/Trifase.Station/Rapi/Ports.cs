using System.IO.Ports;
using System.Net.Sockets;

namespace Trifase.Station.Rapi;

/// <summary>Opens a serial device or a TCP connection as a stream.</summary>
internal static class Ports
{
    private const int RapiBaud = 115_200;

    private static readonly TimeSpan ConnectTime = TimeSpan.FromSeconds(3);

    public static bool IsValid(string port) =>
        port.Contains("://", StringComparison.Ordinal) ? TcpOf(port) is not null : port.Trim().Length > 0;

    public static Uri? TcpOf(string port) =>
        Uri.TryCreate(port, UriKind.Absolute, out var url) && url is { Scheme: "tcp", Port: >= 0 } ? url : null;

    /// <exception cref="IOException">It says what to do about it.</exception>
    public static async Task<Stream> OpenAsync(string port, CancellationToken over, int baud = RapiBaud)
    {
        if (TcpOf(port) is not { } url)
            return OpenSerial(port, baud);

        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(over);
        deadline.CancelAfter(ConnectTime);
        try
        {
            await socket.ConnectAsync(url.IdnHost, url.Port, deadline.Token);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            socket.Dispose();
            over.ThrowIfCancellationRequested();
            throw new IOException($"It takes no connection: {(error as SocketException)?.Message ?? "no answer"}.", error);
        }
    }

    private static Stream OpenSerial(string device, int baud)
    {
        if (!File.Exists(device))
            throw new IOException("There is no such device. Is it plugged in?");

        // DTR is left alone: on some adapters it resets the board.
        var port = new SerialPort(device, baud);
        try
        {
            port.Open();
            port.DiscardInBuffer();
            return port.BaseStream;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or InvalidOperationException)
        {
            port.Dispose();
            throw new IOException(
                "It cannot be opened as a serial port. Is this user in the group dialout, and no other program using it?", error);
        }
    }
}
