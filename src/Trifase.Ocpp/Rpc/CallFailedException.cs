namespace Trifase.Ocpp.Rpc;

/// <summary>A call of ours that brought no usable result.</summary>
public sealed class CallFailedException(CallFailure failure, string message, string? errorCode = null) : Exception(message)
{
    public CallFailure Failure { get; } = failure;

    /// <summary>The code of the peer's CALLERROR, as it wrote it.</summary>
    public string? ErrorCode { get; } = errorCode;

    internal static CallFailedException Closed(string action) =>
        new(CallFailure.Closed, $"{action} was not sent: the connection has closed.");

    internal static CallFailedException TimedOut(string action, TimeSpan timeout) =>
        new(CallFailure.Unanswered, $"{action} got no answer within {timeout.TotalSeconds} s.");

    internal static CallFailedException Refused(string action, string code, string? description) =>
        new(CallFailure.Refused, $"{action} was answered with {code} {description}".Trim(), code);

    internal static CallFailedException Unreadable(string action, string defect) =>
        new(CallFailure.Unreadable, $"The answer to {action} is unreadable: {defect}");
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

    /// <summary>The peer's own address is unknown, forbidden or took no connection; the call did not leave.</summary>
    Unreachable,

    /// <summary>The peer's version has no such call, so none left.</summary>
    NotInVersion,
}
