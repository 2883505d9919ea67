namespace Trifase.Ocpp.Rpc;

/// <summary>Why a call is refused. <see cref="OcppVersion.CodeOf"/> gives each version's code for it.</summary>
public enum RpcError
{
    /// <summary>The action is unknown.</summary>
    NotImplemented,

    /// <summary>The action is known, but this side does not take it.</summary>
    NotSupported,
    InternalError,
    SecurityError,
    GenericError,
    PropertyConstraintViolation,
    TypeConstraintViolation,
    MessageTypeNotSupported,
    BrokenFrame,
    WrongStructure,
    MissingField,
    WrongCount,
}

/// <summary>A payload or call that is refused. Thrown by a handler, it becomes the CALLERROR.</summary>
public sealed class RpcException(RpcError error, string message) : Exception(message)
{
    public RpcError Error { get; } = error;
}
