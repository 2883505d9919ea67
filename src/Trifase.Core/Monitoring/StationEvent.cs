using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Monitoring;

/// <summary>Something that happened at a station.</summary>
public sealed class StationEvent : LogRow
{
    public long StationKey { get; init; }

    public required string StationId { get; init; }

    public int? Evse { get; init; }

    public required string Type { get; init; }

    public Severity Severity { get; init; }

    /// <summary>Never names a token or a person.</summary>
    public required string Message { get; init; }

    /// <summary>The station's own JSON, without secrets.</summary>
    public string? Details { get; init; }

    public string? TokenId { get; init; }

    public DateTimeOffset ReceivedAt { get; init; }

    public long? Fingerprint { get; init; }
}

/// <summary>An event that is about to be recorded.</summary>
[GenerateSerializer, Immutable]
public sealed record Notice(
    string Type, Severity Severity, string Message, StationTime Time = default, int? Evse = null, string? Details = null);

public enum Severity
{
    Info,
    Warning,
    Error,
}

public static class EventTypes
{
    public const string Connected = "station.connected";
    public const string Disconnected = "station.disconnected";
    public const string Booted = "station.booted";
    public const string Faulted = "connector.faulted";
    public const string Error = "connector.error";
    public const string TokenRefused = "token.refused";
    public const string ConflictingStop = "session.conflictingStop";
    public const string Overdraw = "outlet.overdraw";
    public const string LimitRefused = "outlet.limitRefused";
    public const string Security = "station.security";
    public const string DataTransfer = "station.dataTransfer";
    public const string Component = "station.component";
    public const string Firmware = "station.firmware";
    public const string LogUpload = "station.logUpload";

    /// <summary>Any other message of a station, kept whole in the details.</summary>
    public const string Message = "station.message";
}
