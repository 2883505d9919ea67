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
/// <param name="Full">With all keys on 2.x, also what cannot be set: the whole device model.</param>
[GenerateSerializer, Immutable]
public sealed record ReadConfigurationCommand(string[]? Keys = null, bool Full = false) : DirectCommand
{
    internal override void Validate()
    {
        Check.Range(Keys?.Length, "The number of keys", 0, 200);
        foreach (var key in Keys ?? [])
            Check.RequiredText(key, "Each key");
    }
}

/// <param name="Attribute">Of a 2.x variable.</param>
[GenerateSerializer, Immutable]
public sealed record ChangeConfigurationCommand(string Key, string Value, VariablePart Attribute = VariablePart.Actual) : DirectCommand
{
    internal override void Validate() => Check.RequiredText(Key, "key");
}

public enum VariablePart
{
    Actual,
    Target,
    MinSet,
    MaxSet,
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

/// <param name="Discharge">A setpoint for feeding back, as a positive number.</param>
[GenerateSerializer, Immutable]
public sealed record ProfilePeriod(int FromSecond, decimal Limit, decimal Discharge = 0);

/// <summary>Lets the vehicle agree with its station on feeding back.</summary>
[GenerateSerializer, Immutable]
public sealed record AllowDischargeCommand(string TransactionId) : StationCommand;

/// <summary>The answer's number is the <see cref="Sessions.LimitKinds"/> that the station keeps by itself.</summary>
[GenerateSerializer, Immutable]
public sealed record SupportedLimitsCommand : StationCommand;

/// <summary>Tells the station what its session has cost so far, with VAT.</summary>
[GenerateSerializer, Immutable]
public sealed record ShowCostCommand(string TransactionId, decimal Cost) : StationCommand;

/// <summary>Has the station say how its session stands.</summary>
[GenerateSerializer, Immutable]
public sealed record PromptSessionCommand(int? Evse) : StationCommand;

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
