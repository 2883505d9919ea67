using Trifase.Core.Outbox;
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

    /// <summary>OCPP's word for it: an error code, a kind of security event, a status or a variable.</summary>
    public string? Code { get; init; }

    public string? VendorCode { get; init; }

    /// <summary>As the operator had it set at the time.</summary>
    public Severity Severity { get; init; }

    /// <summary>Never names a token or a person.</summary>
    public required string Message { get; init; }

    /// <summary>The station's own JSON, without secrets.</summary>
    public string? Details { get; init; }

    public string? TokenId { get; init; }

    public DateTimeOffset ReceivedAt { get; init; }

    public long? Fingerprint { get; init; }

    /// <summary>A warning or an error that nobody has acknowledged.</summary>
    public bool IsOpen { get; set; }

    public DateTimeOffset? AcknowledgedAt { get; set; }

    public string? AcknowledgedBy { get; set; }

    public string? Assignee { get; set; }

    public string? Note { get; set; }

    /// <summary>Some rule may match it, and has not yet seen it.</summary>
    public bool AwaitsRules { get; set; }

    /// <summary>Somebody listens for events, and it is not yet in the journal.</summary>
    public bool AwaitsRelay { get; set; }

    internal static StationEvent Of(Station station, Notice notice, DateTimeOffset now, OperatorPolicy policy, string? tokenId = null)
    {
        var at = notice.Time.Resolve(station.TimeZone, now);
        var kind = new EventKind(notice.Type, Station.Reported(notice.Code), Station.Reported(notice.VendorCode));
        var severity = EventDefinition.SeverityOf(kind, station.Vendor, policy) ?? notice.Severity ?? EventTypes.SeverityOf(notice.Type);
        return new()
        {
            At = at.At,
            ReceivedAt = now,
            StationKey = station.Key,
            StationId = station.Id,
            Type = kind.Type,
            Code = kind.Code,
            VendorCode = kind.VendorCode,
            Severity = severity,
            Evse = notice.Evse,
            Message = Station.Reported(Redaction.InProse(notice.Message), 1000) ?? "",
            Details = notice.Details is null ? null : Redaction.WithoutSecrets(notice.Details),
            TokenId = tokenId,
            IsOpen = severity > Severity.Info,
            AwaitsRules = policy.Rules.Exists(rule => rule.Matches(kind, severity)),
            AwaitsRelay = policy.Audience.Wants(NewsTypes.EventRaised),

            // Without a time of its own, a repeat cannot be told from the same thing happening again.
            Fingerprint = at.Stated is { } stated
                ? Storage.Fingerprint.Of($"{stated:O}|{notice.Type}|{notice.Evse}|{notice.Message}|{notice.Details}")
                : null,
        };
    }

    internal EventKind Kind() => new(Type, Code, VendorCode);

    internal string? RemedyFor(string? vendor, OperatorPolicy policy) =>
        EventDefinition.RemedyOf(Kind(), vendor, policy) ?? (Severity > Severity.Info ? Remedies.For(Kind()) : null);
}

/// <summary>An event that is about to be recorded.</summary>
/// <param name="Severity">In place of its type's, where the station's message tells more.</param>
/// <param name="RequestId">Ours, where it is the progress of something that we asked for.</param>
[GenerateSerializer, Immutable]
public sealed record Notice(
    string Type, string Message, StationTime Time = default, int? Evse = null, string? Details = null, Severity? Severity = null,
    string? Code = null, string? VendorCode = null, int? RequestId = null);

/// <summary>What definitions and rules tell events apart by.</summary>
internal readonly record struct EventKind(string Type, string? Code, string? VendorCode)
{
    public bool Is(string? type, string? code) => (type ?? Type) == Type && (code is null || HasVendorCode(code) || Same(code, Code));

    public bool HasVendorCode(string? code) => code is not null && Same(code, VendorCode);

    private static bool Same(string one, string? other) => one.Equals(other, StringComparison.OrdinalIgnoreCase);
}

public enum Severity
{
    Info,
    Warning,
    Error,
}
