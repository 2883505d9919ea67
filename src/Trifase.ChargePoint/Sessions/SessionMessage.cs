namespace Trifase.ChargePoint.Sessions;

/// <summary>Something that happened in a session, as it waits in the queue. A protocol puts it into words when it is sent.</summary>
/// <param name="SessionId">Null for a clock-aligned reading of an idle EVSE.</param>
internal sealed record SessionMessage(string? SessionId, int Evse, SessionStep Step, Cause Cause, DateTimeOffset At)
{
    public int Sequence { get; init; }

    public bool IsOffline { get; init; }

    /// <summary>The one that started or ended the session.</summary>
    public Token? Token { get; init; }

    /// <summary>At the start and at the end.</summary>
    public long? RegisterWh { get; init; }

    public IReadOnlyList<Reading> Readings { get; init; } = [];

    /// <summary>Where it has changed.</summary>
    public ChargingState? State { get; init; }

    public StopReason? Reason { get; init; }

    public int? ReservationId { get; init; }

    public int? RemoteStartId { get; init; }
}

internal enum SessionStep
{
    Started,
    Updated,
    Ended,
}

internal enum Cause
{
    Authorized,
    PluggedIn,
    RemoteStart,
    StateChanged,
    Periodic,
    Aligned,
    Asked,
    Stopped,
}

internal enum ChargingState
{
    /// <summary>No vehicle.</summary>
    Idle,
    Connected,
    Charging,
    SuspendedEv,
    SuspendedEvse,
}
