using System.Globalization;
using Trifase.Core.Commands;
using Trifase.Core.Trust;
using Trifase.Gateway.Translation;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V21;
using static Trifase.Gateway.V2x.Commands2x;

namespace Trifase.Gateway.V2x;

/// <summary>Passwords, network profiles and certificates as OCPP 2.x calls.</summary>
internal static class Security2x
{
    private const string PriorityKey = "OCPPCommCtrlr.NetworkConfigurationPriority";

    private static readonly Dictionary<RootKind, string> Uses = new()
    {
        [RootKind.Server] = "CSMSRootCertificate",
        [RootKind.Manufacturer] = "ManufacturerRootCertificate",
        [RootKind.V2g] = "V2GRootCertificate",
        [RootKind.MobilityOperator] = "MORootCertificate",
        [RootKind.Oem] = "OEMRootCertificate",
        [RootKind.V2gChain] = "V2GCertificateChain",
    };

    /// <summary>Null for any other command.</summary>
    public static Task<CommandResult>? Send(StationChannel channel, StationCommand command) => command switch
    {
        ChangePasswordCommand change => Configuration2x.ChangeAsync(channel.Rpc, new("SecurityCtrlr.BasicAuthPassword", change.Password)),
        SetNetworkProfileCommand profile => SetProfileAsync(channel, profile),
        SwitchSecurityCommand raise => SwitchAsync(channel, raise),
        PromptCertificateCommand or DeliverCertificateCommand or InstallCertificateCommand or DeleteCertificateCommand =>
            ChangeCertificatesAsync(channel.Rpc, command),
        ReadCertificatesCommand => ReadCertificatesAsync(channel.Rpc),
        _ => null,
    };

    public static async ValueTask<SignCertificateResponse> SignAsync(StationCall call, SignCertificateRequest request)
    {
        // A certificate towards vehicles must come from a V2G authority, which the operator's is not.
        var isTaken = (request.CertificateType
            ?? CertificateSigningUse.ChargingStationCertificate) == CertificateSigningUse.ChargingStationCertificate
            ? await call.TakeSigningRequestAsync(request.Csr, request.RequestId)
            : await call.KeepAsync(false);
        return new() { Status = isTaken ? GenericStatus.Accepted : GenericStatus.Rejected };
    }

    public static CertificateHash ToHash(CertificateHashData hash) =>
        new(hash.HashAlgorithm.Text, hash.IssuerNameHash, hash.IssuerKeyHash, hash.SerialNumber);

    private static async Task<CommandResult> ChangeCertificatesAsync(IRpcConnection rpc, StationCommand command)
    {
        switch (command)
        {
            case DeliverCertificateCommand deliver:
                var delivered = await rpc.CallAsync(new CertificateSignedRequest
                {
                    CertificateChain = deliver.Chain,
                    CertificateType = CertificateSigningUse.ChargingStationCertificate,
                    RequestId = rpc.Version == OcppVersion.V21 ? deliver.RequestId : null,
                });
                return Result(delivered.Status, delivered.StatusInfo);

            case InstallCertificateCommand install:
                var installed = await rpc.CallAsync(
                    new InstallCertificateRequest { CertificateType = new(Uses[install.Type]), Certificate = install.Certificate });
                return Result(installed.Status, installed.StatusInfo);

            case DeleteCertificateCommand { Hash: var (algorithm, name, key, serial) }:
                var deleted = await rpc.CallAsync(new DeleteCertificateRequest
                {
                    CertificateHashData =
                        new() { HashAlgorithm = new(algorithm), IssuerNameHash = name, IssuerKeyHash = key, SerialNumber = serial },
                });
                return Result(deleted.Status, deleted.StatusInfo);

            default:
                var prompted = await rpc.CallAsync(
                    new TriggerMessageRequest { RequestedMessage = MessageTrigger.SignChargingStationCertificate });
                return Result(prompted.Status, prompted.StatusInfo);
        }
    }

    private static async Task<CommandResult> ReadCertificatesAsync(IRpcConnection rpc) => new(CommandResult.Accepted)
    {
        Certificates =
        [
            .. ((await rpc.CallAsync(new GetInstalledCertificateIdsRequest())).CertificateHashDataChain ?? [])
            .Select(chain => new InstalledCertificate(
                Uses.Where(use => use.Value == chain.CertificateType.Text).Select(use => (RootKind?)use.Key).FirstOrDefault(),
                ToHash(chain.CertificateHashData))),
        ],
    };

    private static async Task<CommandResult> SetProfileAsync(StationChannel channel, SetNetworkProfileCommand profile)
    {
        var is21 = channel.Rpc.Version == OcppVersion.V21;
        var response = await channel.Rpc.CallAsync(new SetNetworkProfileRequest
        {
            ConfigurationSlot = profile.Slot,
            ConnectionData = new()
            {
                OcppCsmsUrl = profile.Url.Trim(),
                SecurityProfile = (int)profile.Security,
                OcppVersion = is21 ? OCPPVersion.OCPP21 : OCPPVersion.OCPP20,
                OcppTransport = OCPPTransport.JSON,
                OcppInterface = new(profile.Interface ?? (profile.Apn is not null ? "Wireless0" : is21 ? "Any" : "Wired0")),
                MessageTimeout = profile.TimeoutSeconds,
                Apn = profile.Apn is not { } point ? null : new()
                {
                    Apn = point.Name,
                    ApnUserName = point.User,
                    ApnPassword = point.Password,
                    SimPin = point.SimPin,
                    ApnAuthentication = (point.User ?? point.Password) is null ? APNAuthentication.NONE : APNAuthentication.AUTO,
                },
            },
        });
        var result = Result(response.Status, response.StatusInfo);
        return !result.IsPositive || !profile.Activate ? result : await Configuration2x.ChangeAsync(
            channel.Rpc, new(PriorityKey, string.Join(',', (await SlotsAsync(channel)).Except([profile.Slot]).Prepend(profile.Slot))));
    }

    /// <summary>The new profile goes into another slot than the one in use, so that the station can fall back on that (A05, B10).</summary>
    private static async Task<CommandResult> SwitchAsync(StationChannel channel, SwitchSecurityCommand raise)
    {
        var listed = await SlotsAsync(channel);
        var active = Number(await Configuration2x.ValueAsync(channel, "OCPPCommCtrlr.ActiveNetworkProfile"))
            ?? listed.FirstOrDefault(slot => slot != raise.Slot, listed[0]);
        // Nothing says which slots a station has but its answer. A listed one is given up only if there is no other.
        int[] slots = raise.Slot is { } used && used != active ? [used] : [.. ((int[])[1, 2, 3, 0]).Except(listed), .. listed.Reverse()];
        var result = new CommandResult(CommandResult.Rejected);
        foreach (var slot in slots.Except([active]))
        {
            if (!(result = await SetProfileAsync(channel, new(slot, raise.Url, raise.Security, raise.Interface))).IsPositive)
                continue;
            var priority = string.Join(',', listed.Except([slot]).Prepend(slot));
            return await Configuration2x.ChangeAsync(channel.Rpc, new(PriorityKey, priority)) with { Id = slot };
        }

        return result;
    }

    private static async Task<int[]> SlotsAsync(StationChannel channel) =>
        (await Configuration2x.ValueAsync(channel, PriorityKey) ?? "").Split(',').Select(Number).OfType<int>().ToArray() is [_, ..] slots
            ? slots
            : throw new CallFailedException(
                CallFailure.Unreadable, "The station does not tell its network profiles, so none could be kept to fall back on.");

    private static int? Number(string? text) => int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null;
}
