using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Threading.Channels;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Trifase.Gateway.Sockets;

namespace Trifase.Gateway.Transport;

/// <summary>
/// Accepts connections for Kestrel. One that begins as a station's handshake without TLS is only lent to it (<see cref="LentSocket"/>),
/// and any other gets Kestrel's own transport.
/// </summary>
internal sealed class SortingListener : IConnectionListener
{
    private static readonly byte[] HandshakeStart = Encoding.ASCII.GetBytes($"GET /{Handshake.Root}/");

    /// <summary>A client that is silent for longer is left to Kestrel, and to its time limits.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan RestWithoutDescriptors = TimeSpan.FromMilliseconds(50);

    private readonly Socket listening;
    private readonly SocketConnectionContextFactory kestrels;
    private readonly CancellationTokenSource unbound = new();

    private readonly Channel<ConnectionContext> sorted =
        Channel.CreateUnbounded<ConnectionContext>(new() { AllowSynchronousContinuations = true });

    private SortingListener(Socket listening, SocketConnectionContextFactory kestrels)
    {
        (this.listening, this.kestrels, EndPoint) = (listening, kestrels, listening.LocalEndPoint!);
        AcceptAllAsync(unbound.Token).Ignore();
    }

    public EndPoint EndPoint { get; }

    public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default) =>
        await sorted.Reader.WaitToReadAsync(cancellationToken) && sorted.Reader.TryRead(out var connection) ? connection : null;

    public async ValueTask UnbindAsync(CancellationToken cancellationToken = default)
    {
        if (!sorted.Writer.TryComplete())
            return;
        await unbound.CancelAsync();
        listening.Dispose();
    }

    public async ValueTask DisposeAsync()
    {
        await UnbindAsync();
        kestrels.Dispose();
        unbound.Dispose();
    }

    private static async ValueTask<bool> BeginsAsHandshakeAsync(Socket socket)
    {
        try
        {
            // A look that is given up on takes nothing from the reader that follows.
            var start = new byte[HandshakeStart.Length];
            await socket.ReceiveAsync(start, SocketFlags.Peek).WaitAsync(LongestSilence);
            return Ascii.EqualsIgnoreCase(start, HandshakeStart);
        }
        catch (TimeoutException)
        {
            return false;
        }
    }

    private async Task AcceptAllAsync(CancellationToken unbinding)
    {
        while (!unbinding.IsCancellationRequested)
        {
            try
            {
                SortAsync(await listening.AcceptAsync(unbinding)).Ignore();
            }
            catch (SocketException error)
            {
                // Any other error is about one connection, which was reset while it waited.
                if (error.SocketErrorCode is SocketError.TooManyOpenSockets or SocketError.NoBufferSpaceAvailable)
                    await Task.Delay(RestWithoutDescriptors, unbinding);
            }
        }
    }

    private async Task SortAsync(Socket socket)
    {
        var isPassedOn = false;
        try
        {
            socket.NoDelay = true;
            ConnectionContext connection = await BeginsAsHandshakeAsync(socket) ? new LentSocket(socket) : kestrels.Create(socket);
            isPassedOn = sorted.Writer.TryWrite(connection);
        }
        finally
        {
            if (!isPassedOn)
                socket.Dispose();
        }
    }

    internal sealed class Factory(IOptions<SocketTransportOptions> options, ILogger<SocketTransportFactory> logger)
        : IConnectionListenerFactory, IConnectionListenerFactorySelector
    {
        public bool CanBind(EndPoint endpoint) => endpoint is IPEndPoint;

        public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
        {
            var sockets = options.Value;
            try
            {
                var listening = sockets.CreateBoundListenSocket(endpoint);
                listening.Listen(sockets.Backlog);
                var transport = new SocketConnectionFactoryOptions
                {
                    UnsafePreferInlineScheduling = sockets.UnsafePreferInlineScheduling,
                    WaitForDataBeforeAllocatingBuffer = sockets.WaitForDataBeforeAllocatingBuffer,
                };
                return new(new SortingListener(listening, new(transport, logger)));
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                throw new AddressInUseException(error.Message, error);
            }
        }
    }
}
