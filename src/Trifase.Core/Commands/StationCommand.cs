using System.Text.Json.Serialization;
using Trifase.Core.Drivers;

namespace Trifase.Core.Commands;

/// <summary>Something to ask of a station, in no version's words.</summary>
[GenerateSerializer, Immutable]
public abstract record StationCommand;

/// <summary>A start, once its token has been looked up.</summary>
[GenerateSerializer, Immutable]
public sealed record StartTransactionCommand(string Token, TokenType TokenType, string? GroupId, int? Evse) : StationCommand;

/// <summary>A stop, once its session has been looked up.</summary>
[GenerateSerializer, Immutable]
public sealed record StopTransactionCommand(string TransactionId) : StationCommand;

/// <summary>A command that goes to the station as the caller gave it.</summary>
[GenerateSerializer, Immutable]
public abstract record DirectCommand : StationCommand
{
    /// <summary>Checks what the station's schema will not.</summary>
    internal virtual void Validate()
    {
    }
}

[GenerateSerializer, Immutable]
public sealed record UnlockCommand(int Evse, int Connector = 1) : DirectCommand
{
    internal override void Validate()
    {
        Check.Range<int>(Evse, "evse", 1, int.MaxValue);
        Check.Range<int>(Connector, "connector", 1, int.MaxValue);
    }
}

[GenerateSerializer, Immutable]
public sealed record ResetCommand(ResetKind Type = ResetKind.Soft) : DirectCommand;

public enum ResetKind
{
    /// <summary>Soft in 1.6; in 2.x, once no session is running.</summary>
    Soft,

    /// <summary>Hard in 1.6; in 2.x, at once.</summary>
    Hard,
}

/// <param name="Evse">Null for the whole station.</param>
[GenerateSerializer, Immutable]
public sealed record AvailabilityCommand(bool Operative, int? Evse = null) : DirectCommand
{
    internal override void Validate() => Check.Range(Evse, "evse", 0, int.MaxValue);
}

[GenerateSerializer, Immutable]
public sealed record ClearCacheCommand : DirectCommand;

/// <param name="Evse">Null for all.</param>
[GenerateSerializer, Immutable]
public sealed record TriggerCommand(TriggeredMessage Message, int? Evse = null) : DirectCommand
{
    internal override void Validate() => Check.Range(Evse, "evse", 0, int.MaxValue);
}

public enum TriggeredMessage
{
    BootNotification,
    Heartbeat,
    StatusNotification,
    MeterValues,
    FirmwareStatusNotification,

    /// <summary>DiagnosticsStatusNotification in 1.6.</summary>
    LogStatusNotification,
}

/// <param name="Keys">1.6 key names, which work on every version, or <c>Component.Variable</c> on 2.x. Null for all.</param>
[GenerateSerializer, Immutable]
public sealed record ReadConfigurationCommand(string[]? Keys = null) : DirectCommand
{
    internal override void Validate()
    {
        Check.Range(Keys?.Length, "The number of keys", 0, 200);
        foreach (var key in Keys ?? [])
            Check.RequiredText(key, "Each key");
    }
}

[GenerateSerializer, Immutable]
public sealed record ChangeConfigurationCommand(string Key, string Value) : DirectCommand
{
    internal override void Validate() => Check.RequiredText(Key, "key");
}

/// <summary>Sets one of load management's own profiles.</summary>
/// <param name="TransactionId">Null for the default with which every session begins.</param>
/// <param name="Evse">0 for all.</param>
/// <param name="Start">Null for a relative profile.</param>
/// <param name="Periods">In A or W.</param>
[GenerateSerializer, Immutable]
public sealed record SetProfileCommand(
    int Id, int Evse, string? TransactionId, int StackLevel, RateUnit Unit, DateTimeOffset? Start, ProfilePeriod[] Periods,
    int? DurationSeconds, int? Phases) : StationCommand;

[GenerateSerializer, Immutable]
public sealed record ProfilePeriod(int FromSecond, decimal Limit);

public enum RateUnit
{
    Amps,
    Watts,
}

[GenerateSerializer, Immutable]
public sealed record ClearProfileCommand(int Id) : StationCommand;

/// <summary>Clears whoever's profile holds the place that one of ours needs.</summary>
[GenerateSerializer, Immutable]
public sealed record ClearRivalProfileCommand(SetProfileCommand Profile) : StationCommand;

/// <summary>Any call of the station's version.</summary>
[GenerateSerializer, Immutable]
public sealed record RawCommand(string Action, string Payload) : StationCommand;

/// <param name="Evse">Null lets the station choose.</param>
public sealed record StartRequest(string Token, int? Evse = null);

/// <summary>Names the session, or the EVSE whose active session it is.</summary>
public sealed record StopRequest(string? Session = null, int? Evse = null);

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

    /// <summary>The station has done it, or will.</summary>
    [JsonIgnore]
    public bool IsPositive => Status is Accepted or RebootRequired or "scheduled" or "unlocked" or "acceptedCanceled";
}

/// <param name="Value">Masked if it is a secret.</param>
/// <param name="ReadOnly">Null where the station does not say.</param>
[GenerateSerializer, Immutable]
public sealed record Setting(string Key, string? Value, bool? ReadOnly);
