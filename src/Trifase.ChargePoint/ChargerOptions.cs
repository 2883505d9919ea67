using Trifase.Ocpp;

namespace Trifase.ChargePoint;

public sealed record ChargerOptions
{
    public required IUplink Uplink { get; init; }

    public required IChargerStore Store { get; init; }

    public OcppVersion Version { get; init; } = OcppVersion.V16;

    /// <summary>Values that hold until the server changes them, by 1.6 key or 2.0.1 variable.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; init; } = new Dictionary<string, string>();

    /// <summary>Times whatever concerns charging. A simulation can run it fast.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Times whatever waits for the network, which no simulation speeds up: heartbeats, timeouts, retries and back-off.</summary>
    public TimeProvider LinkTime { get; init; } = TimeProvider.System;

    /// <summary>With this many messages waiting, readings are skipped. Starts and stops never are.</summary>
    public int MaxQueuedMessages { get; init; } = 20_000;

    /// <summary>A pantograph takes the server to know the bus extension before it has ever reached it.</summary>
    public bool ExpectsBusExtension { get; init; }

    /// <summary>
    /// For a cable without a lock, where <c>StopTransactionOnEVSideDisconnect</c> is off: a session whose vehicle has left gives no more
    /// power, lest another take its place, and ends after this time. Null lets it go on when a vehicle returns.
    /// </summary>
    public TimeSpan? AbandonedAfter { get; init; }

    /// <summary>Signs the register at each session's start and end.</summary>
    public OcmfSigner? Signer { get; init; }

    /// <summary>For firmware downloads and log uploads.</summary>
    public ServerTrust Trust { get; init; } = ServerTrust.System;
}
