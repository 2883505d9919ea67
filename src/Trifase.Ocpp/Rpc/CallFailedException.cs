namespace Trifase.Ocpp.Rpc;

/// <summary>A call of ours that brought no usable result.</summary>
public sealed class CallFailedException(CallFailure failure, string message, string? errorCode = null) : Exception(message)
{
    public CallFailure Failure { get; } = failure;

    /// <summary>The code of the peer's CALLERROR, as it wrote it.</summary>
    public string? ErrorCode { get; } = errorCode;
}

public enum CallFailure
{
    /// <summary>The connection had closed; the call did not leave.</summary>
    Closed,

    /// <summary>Earlier calls held the queue for too long; the call did not leave.</summary>
    Busy,

    /// <summary>The call left, and time ran out or the connection closed. The peer may have acted on it.</summary>
    Unanswered,

    /// <summary>The peer answered with a CALLERROR.</summary>
    Refused,

    /// <summary>The peer's result could not be read.</summary>
    Unreadable,
}
