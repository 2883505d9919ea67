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
internal sealed partial class SortingListener : IConnectionListener
{
    private static readonly byte[] HandshakeStart = Encoding.ASCII.GetBytes($"GET /{Handshake.Root}/");

    /// <summary>A client that is silent for longer is left to Kestrel, and to its time limits.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan RestAfterFailure = TimeSpan.FromMilliseconds(50), WarningInterval = TimeSpan.FromMinutes(1);

    private readonly Socket listening;
    private readonly SocketConnectionContextFactory kestrels;
    private readonly ILogger logger;
    private readonly CancellationTokenSource unbound = new();

    private readonly Channel<ConnectionContext> sorted =
        Channel.CreateUnbounded<ConnectionContext>(new() { AllowSynchronousContinuations = true });

    private SortingListener(Socket listening, SocketConnectionContextFactory kestrels, ILogger logger)
    {
        (this.listening, this.kestrels, this.logger, EndPoint) = (listening, kestrels, logger, listening.LocalEndPoint!);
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
        for (var quietUntil = 0L; !unbinding.IsCancellationRequested;)
        {
            try
            {
                SortAsync(await listening.AcceptAsync(unbinding)).Ignore();
            }
            catch (SocketException error) when (error.SocketErrorCode is SocketError.ConnectionAborted or SocketError.ConnectionReset)
            {
                // That one client has left while it waited.
            }
            catch (Exception error) when (!unbinding.IsCancellationRequested)
            {
                if (Environment.TickCount64 >= quietUntil)
                {
                    LogFailing(logger, EndPoint, error.Message);
                    quietUntil = Environment.TickCount64 + (long)WarningInterval.TotalMilliseconds;
                }

                await Task.Delay(RestAfterFailure, unbinding);
            }
        }
    }

    private async Task SortAsync(Socket socket)
    {
        var isPassedOn = false;
        try
        {
            socket.NoDelay = true;
            isPassedOn = sorted.Writer.TryWrite(await BeginsAsHandshakeAsync(socket) ? new LentSocket(socket) : kestrels.Create(socket));
        }
        finally
        {
            if (!isPassedOn)
                socket.Dispose();
        }
    }

    [LoggerMessage(LogLevel.Warning, "New connections to {Address} have to wait: {Reason}")]
    private static partial void LogFailing(ILogger logger, EndPoint address, string reason);

    internal sealed class Factory(IOptions<SocketTransportOptions> options, ILoggerFactory loggers)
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
                return new(new SortingListener(
                    listening, new(transport, loggers.CreateLogger<SocketTransportFactory>()), loggers.CreateLogger<SortingListener>()));
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                throw new AddressInUseException(error.Message, error);
            }
        }
    }
}
