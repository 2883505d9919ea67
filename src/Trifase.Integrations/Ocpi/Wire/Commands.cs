using Trifase.Core.Billing;

namespace Trifase.Integrations.Ocpi;

internal sealed record AnyCommand(string ResponseUrl);

internal sealed record StartSession(
    OcpiToken Token, string LocationId, string? EvseUid = null, string? ConnectorId = null, string? AuthorizationReference = null);

internal sealed record StopSession(string SessionId);

internal sealed record ReserveNow(
    OcpiToken Token, DateTimeOffset ExpiryDate, string ReservationId, string LocationId, string? EvseUid = null,
    string? AuthorizationReference = null);

internal sealed record CancelReservation(string ReservationId);

internal sealed record UnlockConnector(string LocationId, string EvseUid, string ConnectorId);

/// <summary>The answer at once.</summary>
internal sealed record CommandResponse(CommandReply Result, int Timeout, DisplayText[]? Message = null);

internal enum CommandReply
{
    Accepted,
    Rejected,
    NotSupported,
    UnknownSession,
}

/// <summary>What came of it at the station.</summary>
internal sealed record CommandReport(CommandOutcome Result);

internal enum CommandOutcome
{
    Accepted,
    CanceledReservation,
    EvseOccupied,
    EvseInoperative,
    Failed,
    NotSupported,
    Rejected,
    Timeout,
    UnknownReservation,
}
