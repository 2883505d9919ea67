using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Files;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

namespace Trifase.Gateway.V16;

/// <summary>Reservations, local lists and files as OCPP 1.6 calls.</summary>
internal static class Upkeep16
{
    public static async Task<CommandResult> SendAsync(IRpcConnection rpc, StationCommand command)
    {
        switch (command)
        {
            case ReserveCommand reserve:
                return (await rpc.CallAsync(ToRequest(reserve))).Status.ToResult();
            case CancelReservationCommand cancel:
                return (await rpc.CallAsync(new CancelReservationRequest { ReservationId = cancel.Id })).Status.ToResult();
            case ListVersionCommand:
                return new(CommandResult.Accepted, Number: (await rpc.CallAsync(new GetLocalListVersionRequest())).ListVersion);
            case SendListCommand list:
                return (await rpc.CallAsync(ToRequest(list))).Status.ToResult();
            case UpdateFirmwareCommand { Signature: { } signature } update:
                return (await rpc.CallAsync(ToRequest(update, signature))).Status.ToResult();

            case UpdateFirmwareCommand update:
                await rpc.CallAsync(ToRequest(update));
                return new(CommandResult.Accepted);
            case UploadLogCommand { Kind: LogKind.Security } upload:
                return (await rpc.CallAsync(ToSecurityRequest(upload))).Status.ToResult();
            case UploadLogCommand upload:
                return new((await rpc.CallAsync(ToRequest(upload))).FileName.OrNull() is null
                    ? CommandResult.Empty
                    : CommandResult.Accepted);
            default:
                return await Security16.SendAsync(rpc, command);
        }
    }

    private static ReserveNowRequest ToRequest(ReserveCommand reserve) => new()
    {
        ReservationId = reserve.Id,
        ConnectorId = reserve.Evse,
        IdTag = reserve.Token,
        ParentIdTag = reserve.GroupId is null ? null : Group.TagOf(reserve.GroupId),
        ExpiryDate = reserve.Until,
    };

    private static SendLocalListRequest ToRequest(SendListCommand list) => new()
    {
        ListVersion = list.Version,
        UpdateType = list.IsWhole ? UpdateType.Full : UpdateType.Differential,
        LocalAuthorizationList = Array.ConvertAll(list.Entries, entry => new AuthorizationData
        {
            IdTag = entry.Token,
            IdTagInfo = entry.ToAuthorization() is { } authorization ? Translation16.ToIdTagInfo(authorization) : null,
        }),
    };

    private static UpdateFirmwareRequest ToRequest(UpdateFirmwareCommand update) => new()
    {
        Location = update.Location,
        RetrieveDate = update.At,
        Retries = TransferCommand.Retries,
        RetryInterval = TransferCommand.RetrySeconds,
    };

    private static SignedUpdateFirmwareRequest ToRequest(UpdateFirmwareCommand update, FirmwareSignature signed) => new()
    {
        RequestId = update.RequestId,
        Firmware = new()
        {
            Location = update.Location,
            RetrieveDateTime = update.At,
            SigningCertificate = signed.Certificate,
            Signature = signed.Signature,
        },
        Retries = TransferCommand.Retries,
        RetryInterval = TransferCommand.RetrySeconds,
    };

    private static GetDiagnosticsRequest ToRequest(UploadLogCommand upload) => new()
    {
        Location = upload.Location,
        StartTime = upload.From,
        StopTime = upload.Until,
        Retries = TransferCommand.Retries,
        RetryInterval = TransferCommand.RetrySeconds,
    };

    private static GetLogRequest ToSecurityRequest(UploadLogCommand upload) => new()
    {
        RequestId = upload.RequestId,
        LogType = new("SecurityLog"),
        Log = new() { RemoteLocation = upload.Location, OldestTimestamp = upload.From, LatestTimestamp = upload.Until },
        Retries = TransferCommand.Retries,
        RetryInterval = TransferCommand.RetrySeconds,
    };
}
