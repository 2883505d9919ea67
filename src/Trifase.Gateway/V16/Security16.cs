using System.Text;
using Trifase.Core.Commands;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

namespace Trifase.Gateway.V16;

/// <summary>Passwords, profiles and certificates as calls of OCPP 1.6's security extension.</summary>
internal static class Security16
{
    private static readonly Dictionary<RootKind, CertificateUse> Uses = new()
    {
        [RootKind.Server] = CertificateUse.CentralSystemRootCertificate,
        [RootKind.Manufacturer] = CertificateUse.ManufacturerRootCertificate,
    };

    public static async Task<CommandResult> SendAsync(IRpcConnection rpc, StationCommand command) => command switch
    {
        // The key is set in hex, and then sent decoded.
        ChangePasswordCommand change =>
            await ChangeAsync(rpc, "AuthorizationKey", Convert.ToHexString(Encoding.UTF8.GetBytes(change.Password))),
        SwitchSecurityCommand raise => await ChangeAsync(rpc, "SecurityProfile", $"{(int)raise.Security}"),
        PromptCertificateCommand => (await rpc.CallAsync(
            new ExtendedTriggerMessageRequest { RequestedMessage = ExtendedMessageTrigger.SignChargePointCertificate })).Status.ToResult(),
        DeliverCertificateCommand deliver =>
            (await rpc.CallAsync(new CertificateSignedRequest { CertificateChain = deliver.Chain })).Status.ToResult(),
        InstallCertificateCommand install when Uses.TryGetValue(install.Type, out var use) =>
            (await rpc.CallAsync(new InstallCertificateRequest { CertificateType = use, Certificate = install.Certificate }))
                .Status.ToResult(),
        ReadCertificatesCommand => await ReadAsync(rpc),
        DeleteCertificateCommand { Hash: var (algorithm, name, key, serial) } => (await rpc.CallAsync(new DeleteCertificateRequest
        {
            CertificateHashData =
                new() { HashAlgorithm = new(algorithm), IssuerNameHash = name, IssuerKeyHash = key, SerialNumber = serial },
        })).Status.ToResult(),
        _ => throw Wording.NotIn(rpc.Version),
    };

    private static Task<CommandResult> ChangeAsync(IRpcConnection rpc, string key, string value) =>
        Commands16.SendAsync(rpc, new ChangeConfigurationCommand(key, value));

    private static async Task<CommandResult> ReadAsync(IRpcConnection rpc)
    {
        var found = new List<InstalledCertificate>();
        foreach (var (kind, use) in Uses)
        {
            var response = await rpc.CallAsync(new GetInstalledCertificateIdsRequest { CertificateType = use });
            found.AddRange((response.CertificateHashData ?? []).Select(hash =>
                new InstalledCertificate(kind, new(hash.HashAlgorithm.Text, hash.IssuerNameHash, hash.IssuerKeyHash, hash.SerialNumber))));
        }

        return new(CommandResult.Accepted) { Certificates = [.. found] };
    }
}
