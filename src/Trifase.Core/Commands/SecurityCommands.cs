using Trifase.Core.Stations;
using Trifase.Core.Trust;

namespace Trifase.Core.Commands;

/// <param name="Certificate">In PEM. Left out, it is that of the operator's own authority.</param>
public sealed record RootInput(RootKind Type, string? Certificate = null);

[GenerateSerializer, Immutable]
public sealed record InstallCertificateCommand(RootKind Type, string Certificate) : StationCommand;

[GenerateSerializer, Immutable]
public sealed record ReadCertificatesCommand : DirectCommand;

/// <summary>Names a certificate as read-certificates does.</summary>
[GenerateSerializer, Immutable]
public sealed record DeleteCertificateCommand(CertificateHash Hash) : DirectCommand;

/// <summary>Whose certificates a root vouches for. OCPP 1.6 has only the first two.</summary>
public enum RootKind
{
    Server,
    Manufacturer,
    V2g,
    MobilityOperator,
    Oem,

    /// <summary>No root, but the station's own chain towards vehicles.</summary>
    V2gChain,
}

/// <param name="Type">Null for one that OCPP does not have.</param>
[GenerateSerializer, Immutable]
public sealed record InstalledCertificate(RootKind? Type, CertificateHash Hash);

[GenerateSerializer, Immutable]
public sealed record ChangePasswordCommand(string Password) : StationCommand;

/// <summary>Has the station make a key, and ask for a certificate for it.</summary>
[GenerateSerializer, Immutable]
public sealed record PromptCertificateCommand : StationCommand;

/// <param name="RequestId">The station's own, from its request.</param>
[GenerateSerializer, Immutable]
public sealed record DeliverCertificateCommand(string Chain, int? RequestId) : StationCommand;

/// <param name="Url">
/// Where the station is to connect then, without its identity. By default this server's address for that security.
/// </param>
/// <param name="Interface">As in set-network-profile.</param>
public sealed record RaiseRequest(Security Security, string? Url = null, string? Interface = null);

/// <summary>On 2.x the answer's id is the slot of the new network profile.</summary>
/// <param name="Slot">That of an earlier try.</param>
[GenerateSerializer, Immutable]
public sealed record SwitchSecurityCommand(Security Security, string Url, string? Interface, int? Slot) : StationCommand;
