using System.Net.Sockets;

namespace Trifase.Gateway.Transport;

internal static class SocketEnds
{
    /// <summary>What has been sent still arrives, and a receive that is waiting ends.</summary>
    public static void CloseInOrder(this Socket socket)
    {
        socket.UnlessEnded(open => open.Shutdown(SocketShutdown.Both));
        socket.Dispose();
    }

    public static void UnlessEnded(this Socket socket, Action<Socket> work)
    {
        try
        {
            work(socket);
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // Its reader finds that out by itself.
        }
    }
}
