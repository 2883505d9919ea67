using System.Net.Sockets;
using System.Text;

namespace Trifase.Station;

/// <summary>Tells systemd that we are up, and then again and again that we still are. Without systemd it does nothing.</summary>
internal static class Systemd
{
    /// <param name="isWell">It may also hang, which is as good as false.</param>
    public static async Task SuperviseAsync(Func<bool> isWell, CancellationToken over)
    {
        await Task.Yield();
        var interval = long.TryParse(Environment.GetEnvironmentVariable("WATCHDOG_USEC"), out var microseconds) && microseconds > 0
            ? TimeSpan.FromMicroseconds(microseconds / 3)
            : Timeout.InfiniteTimeSpan;
        for (Notify("READY=1"); ; Notify(isWell() ? "WATCHDOG=1" : "STATUS=A board's loop has stalled"))
            await Task.Delay(interval, over);
    }

    private static void Notify(string state)
    {
        if (Environment.GetEnvironmentVariable("NOTIFY_SOCKET") is not [var first, .. var rest])
            return;
        using var socket = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        try
        {
            socket.SendTo(Encoding.ASCII.GetBytes(state), new UnixDomainSocketEndPoint($"{(first == '@' ? '\0' : first)}{rest}"));
        }
        catch (SocketException)
        {
            // If it stays unheard, systemd restarts us.
        }
    }
}
