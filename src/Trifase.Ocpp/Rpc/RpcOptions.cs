namespace Trifase.Ocpp.Rpc;

public sealed record RpcOptions
{
    public required OcppVersion Version { get; init; }

    /// <summary>Which side this end of the connection is.</summary>
    public required OcppSide Side { get; init; }

    /// <summary>How long a call waits for its answer. It waits at most twice as long for its turn to leave.</summary>
    public TimeSpan CallTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>A larger message, measured after decompression, closes the connection with status 1009.</summary>
    public int MaxFrameBytes { get; init; } = 1 << 20;

    /// <summary>A peer that sends more is read more slowly; nothing is dropped.</summary>
    public int MaxFramesPerSecond { get; init; } = 1000;

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Sees every frame in both directions, as it travelled.</summary>
    public Action<FrameDirection, ReadOnlyMemory<byte>>? Observer { get; init; }

    /// <summary>Hears the code and the description of a CALLRESULTERROR: the peer could not use an answer of ours.</summary>
    public Func<string, string, Task>? OnResultError { get; init; }

    /// <summary>Awaited just before each call leaves, for a peer that cannot take one at certain moments.</summary>
    public Func<Task>? ReadyForCall { get; init; }

    /// <summary>
    /// Awaited before each message is read, by a host that can tell when its socket has bytes or has ended. That costs less than to
    /// wait within the WebSocket. It must not throw.
    /// </summary>
    public Func<ValueTask>? WaitForData { get; init; }
}

public enum FrameDirection
{
    Received,
    Sent,
}
