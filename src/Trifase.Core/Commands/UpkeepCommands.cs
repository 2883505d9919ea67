using Trifase.Core.Drivers;

namespace Trifase.Core.Commands;

// The commands of work that the server does by itself.

[GenerateSerializer, Immutable]
public sealed record ReserveCommand(int Id, int Evse, string Token, TokenType TokenType, string? GroupId, DateTimeOffset Until)
    : StationCommand;

[GenerateSerializer, Immutable]
public sealed record CancelReservationCommand(int Id) : StationCommand;

/// <summary>Any call that changes nothing, to see whether the station answers.</summary>
[GenerateSerializer, Immutable]
public sealed record ProbeCommand : StationCommand;

/// <summary>The answer's number is the version.</summary>
[GenerateSerializer, Immutable]
public sealed record ListVersionCommand : StationCommand;

[GenerateSerializer, Immutable]
public sealed record SendListCommand(int Version, bool IsWhole, ListEntry[] Entries) : StationCommand;

/// <summary>The names of its properties are a stored format.</summary>
/// <param name="Verdict">Null removes the token.</param>
[GenerateSerializer, Immutable]
public sealed record ListEntry(string Token, TokenType Type, Verdict? Verdict, DateTimeOffset? ExpiresAt = null, string? GroupId = null)
{
    public Authorization? ToAuthorization() => Verdict is { } verdict ? new(verdict, Token, ExpiresAt, GroupId) : null;
}

/// <summary>A file that the station is to move, with the tries that get it past a restart of the server.</summary>
[GenerateSerializer, Immutable]
public abstract record TransferCommand(int RequestId, string Location) : StationCommand
{
    public const int Retries = 3, RetrySeconds = 30;
}

[GenerateSerializer, Immutable]
public sealed record UpdateFirmwareCommand(int RequestId, string Location, DateTimeOffset At, Files.FirmwareSignature? Signature)
    : TransferCommand(RequestId, Location);

[GenerateSerializer, Immutable]
public sealed record UploadLogCommand(int RequestId, string Location, LogKind Kind, DateTimeOffset? From, DateTimeOffset? Until)
    : TransferCommand(RequestId, Location);

public enum LogKind
{
    Diagnostics,

    /// <summary>On 1.6 it takes the security extension.</summary>
    Security,
}
