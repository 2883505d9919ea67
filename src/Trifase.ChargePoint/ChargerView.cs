namespace Trifase.ChargePoint;

/// <summary>A charger at one moment, for a display or a test.</summary>
/// <param name="Problem">Why it is not online, if it has tried.</param>
/// <param name="Queued">Sessions' messages that the server has not acknowledged.</param>
/// <param name="IsInSync">It is online and has nothing left to tell.</param>
public sealed record ChargerView(LinkState Link, LinkProblem? Problem, int Queued, bool IsInSync, IReadOnlyList<EvseView> Evses)
{
    public EvseView this[int evse] => Evses[evse - 1];
}

/// <param name="Token">Of the session, or the one that waits for its vehicle.</param>
/// <param name="SessionStartWh">The register when the session began; null without one.</param>
/// <param name="Answer">What became of the last token that was presented here.</param>
public sealed record EvseView(
    int Number, EvseStatus Status, Fault? Fault = null, Token? Token = null, long? SessionStartWh = null, Limit Offer = default,
    TokenAnswer? Answer = null)
{
    public bool HasSession => SessionStartWh is not null;
}

public enum LinkState
{
    /// <summary>The charger has no power, or is restarting.</summary>
    Off,
    Offline,

    /// <summary>Connected, with its boot not yet answered.</summary>
    Booting,
    Pending,
    Rejected,
    Online,
}

public enum EvseStatus
{
    Available,
    Preparing,
    Charging,
    SuspendedEv,
    SuspendedEvse,
    Finishing,
    Reserved,
    Unavailable,
    Faulted,
}

/// <param name="Reason">For a refusal: the server's word, such as <c>Blocked</c>, or the charger's own.</param>
public sealed record TokenAnswer(TokenOutcome Outcome, string? Reason = null)
{
    public const string InUse = "the EVSE is in use", OutOfService = "the EVSE is out of service", Reserved = "the EVSE is reserved";
    public const string NoVehicle = "no vehicle came in time";
    public const string Unchecked = "the server gave no verdict, and the token is not allowed offline";
}

public enum TokenOutcome
{
    Checking,
    Admitted,

    /// <summary>It ended a session, took back its admission, or released its cable.</summary>
    Ended,

    /// <summary>The token is not good here.</summary>
    Refused,

    /// <summary>Nothing is known against the token, but the EVSE cannot take it now, or the server cannot be asked.</summary>
    NotNow,
}

/// <summary>A line of the charger's log.</summary>
/// <param name="Evse">0 for the station.</param>
/// <param name="EnergyWh">Of a session that has ended.</param>
public sealed record ChargerEvent(DateTimeOffset At, ChargerEventKind Kind, int Evse, string Text, long? EnergyWh = null);

public enum ChargerEventKind
{
    Link,
    Command,
    Status,
    Token,

    /// <summary>A remote start was admitted, and there is no vehicle yet.</summary>
    VehicleWanted,
    SessionStarted,
    SessionEnded,

    /// <summary>The server refused a session's message at its last attempt.</summary>
    Discarded,
    Maintenance,
    Problem,
}
