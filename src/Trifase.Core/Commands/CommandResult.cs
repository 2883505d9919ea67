using System.Text.Json.Serialization;

namespace Trifase.Core.Commands;

/// <summary>The station's answer.</summary>
/// <param name="Status">OCPP's own status in camelCase, such as <c>accepted</c>, <c>rejected</c> or <c>rebootRequired</c>.</param>
/// <param name="Detail">What else the station said, or a status that OCPP does not have.</param>
/// <param name="UnknownKeys">Those asked for that the station does not have.</param>
[GenerateSerializer, Immutable]
public sealed record CommandResult(
    string Status,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Detail = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Setting[]? Configuration = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string[]? UnknownKeys = null,
    [property: JsonIgnore] string? RawPayload = null,
    [property: JsonIgnore] int? Number = null)
{
    public const string Accepted = "accepted";
    public const string Rejected = "rejected";
    public const string NotSupported = "notSupported";
    public const string RebootRequired = "rebootRequired";

    /// <summary>It has no log to send.</summary>
    public const string Empty = "empty";

    /// <summary>Of the monitor or the message that was set.</summary>
    [Id(0), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Id { get; init; }

    [Id(1), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public VariableMonitor[]? Monitors { get; init; }

    [Id(2), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DisplayMessage[]? Messages { get; init; }

    /// <summary>What the station holds on a customer, in its own words.</summary>
    [Id(3), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Information { get; init; }

    [Id(4), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public InstalledCertificate[]? Certificates { get; init; }

    /// <summary>The station has done it, or will.</summary>
    [JsonIgnore]
    public bool IsPositive => Status is Accepted or RebootRequired or "scheduled" or "unlocked" or "acceptedCanceled";
}

/// <param name="Value">Masked if it is a secret.</param>
/// <param name="ReadOnly">Null where the station does not say.</param>
/// <param name="Facts">From a report.</param>
[GenerateSerializer, Immutable]
public sealed record Setting(
    string Key, string? Value, bool? ReadOnly,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] VariableFacts? Facts = null);

/// <summary>What a 2.x report tells of a variable beside its value. The names of its properties are a stored format.</summary>
/// <param name="DataType">OCPP's, such as <c>integer</c> or <c>MemberList</c>.</param>
/// <param name="Values">Those that it can take, separated by commas.</param>
[GenerateSerializer, Immutable]
public sealed record VariableFacts(
    string? DataType, string? Unit, decimal? MinLimit, decimal? MaxLimit, string? Values, bool SupportsMonitoring,
    string? Target, string? MinSet, string? MaxSet);
