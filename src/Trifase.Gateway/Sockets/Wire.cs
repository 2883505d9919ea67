namespace Trifase.Gateway.Sockets;

/// <summary>The bytes of a connection after its upgrade, when HTTP has no more to say. It has one reader.</summary>
internal abstract class Wire
{
    private Turnstile sending = new();

    /// <summary>Some of what has come and not been taken. If it is empty just after a wait, the connection has ended.</summary>
    public abstract ReadOnlySpan<byte> Arrived { get; }

    /// <summary>Completes when something has arrived, or nothing ever will. It does not throw.</summary>
    public abstract ValueTask WaitAsync();

    public abstract void Take(int count);

    /// <exception cref="IOException">The connection has ended.</exception>
    public async ValueTask SendAsync(ReadOnlyMemory<byte> wholeFrame)
    {
        await sending.EnterAsync();
        try
        {
            await WriteAsync(wholeFrame);
        }
        finally
        {
            sending.Leave();
        }
    }

    /// <summary>Wakes whatever waits on the connection, for good.</summary>
    public abstract void Interrupt();

    protected static IOException Ended(Exception? cause = null) => new("The connection has closed.", cause);

    protected abstract ValueTask WriteAsync(ReadOnlyMemory<byte> bytes);
}
