namespace Trifase.Core.Commands;

// The commands for what only OCPP 2.x has.

[GenerateSerializer, Immutable]
public sealed record ReadMonitorsCommand : DirectCommand;

/// <summary>Has the station send an event when a variable does something.</summary>
/// <param name="Key">As in read-configuration.</param>
/// <param name="Value">The threshold, the change, or the seconds between reports.</param>
/// <param name="Severity">From 0 (danger) to 9 (debugging).</param>
/// <param name="Id">Of the monitor that it replaces.</param>
[GenerateSerializer, Immutable]
public sealed record SetMonitorCommand(
    string Key, MonitorKind Type, double Value, int Severity = 5, bool OnlyInSessions = false, int? Id = null) : DirectCommand
{
    internal override void Validate()
    {
        Check.RequiredText(Key, "key");
        Check.Range<double>(Value, "value", -1e15, 1e15);
        Check.Range(Severity, "severity", 0, 9);
    }
}

public enum MonitorKind
{
    UpperThreshold,
    LowerThreshold,
    Delta,
    Periodic,
    PeriodicClockAligned,
    TargetDelta,
    TargetDeltaRelative,
}

/// <param name="Type">Null for one that OCPP does not have.</param>
[GenerateSerializer, Immutable]
public sealed record VariableMonitor(int Id, string Key, MonitorKind? Type, double Value, int Severity, bool OnlyInSessions);

[GenerateSerializer, Immutable]
public sealed record ClearMonitorCommand(int Id) : DirectCommand;

/// <param name="Level">Monitors with a higher number for their severity stay silent.</param>
/// <param name="Base">Any but all removes the monitors that were set from here.</param>
[GenerateSerializer, Immutable]
public sealed record SetMonitoringCommand(int? Level = null, MonitorSet? Base = null) : DirectCommand
{
    internal override void Validate()
    {
        if (Check.Range(Level, "level", 0, 9) is null && Base is null)
            throw ProblemException.Invalid("Give level or base.");
    }
}

public enum MonitorSet
{
    All,
    FactoryDefault,
    HardWiredOnly,
}

[GenerateSerializer, Immutable]
public sealed record ReadMessagesCommand : DirectCommand;

/// <summary>Puts a text on the station's display.</summary>
/// <param name="Id">Of the message that it replaces. Without one it gets a new one.</param>
/// <param name="State">The only one in which it is shown.</param>
[GenerateSerializer, Immutable]
public sealed record ShowMessageCommand(
    string Text, DisplayPriority Priority = DisplayPriority.NormalCycle, DisplayState? State = null, string? Language = null,
    DateTimeOffset? From = null, DateTimeOffset? Until = null, int? Id = null) : DirectCommand
{
    internal override void Validate()
    {
        Check.RequiredText(Text, "text", 1024);
        Check.Language(Language);
        Check.Range(Id, "id", 0, int.MaxValue);
        if (Until <= From)
            throw ProblemException.Invalid("until must lie after from.");
    }
}

public enum DisplayPriority
{
    NormalCycle,
    InFront,
    AlwaysFront,
}

public enum DisplayState
{
    Idle,
    Charging,
    Faulted,
    Unavailable,
    Suspended,
    Discharging,
}

[GenerateSerializer, Immutable]
public sealed record DisplayMessage(
    int Id, string Text, DisplayPriority? Priority, DisplayState? State, string? Language, DateTimeOffset? From, DateTimeOffset? Until);

[GenerateSerializer, Immutable]
public sealed record ClearMessageCommand(int Id) : DirectCommand;

/// <summary>Names a token, or a customer as the charger's maker does.</summary>
/// <param name="Clear">The station then forgets it.</param>
public sealed record CustomerRequest(string? Token = null, string? Customer = null, bool Clear = false);

/// <summary>That request, once its token has been looked up.</summary>
[GenerateSerializer, Immutable]
public sealed record CustomerCommand(string? Token, Drivers.TokenType TokenType, string? Customer, bool Clear) : StationCommand;

/// <summary>Stores a way to reach a server in one of the station's slots.</summary>
/// <param name="Url">Without the identity.</param>
/// <param name="Interface">Such as <c>Wired0</c> or <c>Wireless0</c>. By default any on 2.1, and <c>Wired0</c> on 2.0.1.</param>
/// <param name="Activate">Tries it first from the next restart on. The present ones stay behind it, to fall back on.</param>
[GenerateSerializer, Immutable]
public sealed record SetNetworkProfileCommand(
    int Slot, string Url, Stations.Security Security, string? Interface = null, int TimeoutSeconds = 30, AccessPoint? Apn = null,
    bool Activate = false) : DirectCommand
{
    internal override void Validate()
    {
        Check.Range(Slot, "slot", 0, int.MaxValue);
        Check.SocketAddress(Url, "url", isEncrypted: Security >= Stations.Security.Tls);
        Check.Range(TimeoutSeconds, "timeoutSeconds", 1, 3600);
    }
}

/// <summary>Of a mobile network.</summary>
[GenerateSerializer, Immutable]
public sealed record AccessPoint(string Name, string? User = null, string? Password = null, int? SimPin = null);
