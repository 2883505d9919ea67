using System.Diagnostics;
using Trifase.Core.Commands;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V21;
using static Trifase.Gateway.V2x.Commands2x;

namespace Trifase.Gateway.V2x;

/// <summary>Reservations, local lists and files as OCPP 2.x calls.</summary>
internal static class Upkeep2x
{
    public static async Task<CommandResult> SendAsync(IRpcConnection rpc, StationCommand command)
    {
        switch (command)
        {
            case ReserveCommand reserve:
                var reserved = await rpc.CallAsync(ToRequest(reserve));
                return Result(reserved.Status, reserved.StatusInfo);
            case CancelReservationCommand cancel:
                var cancelled = await rpc.CallAsync(new CancelReservationRequest { ReservationId = cancel.Id });
                return Result(cancelled.Status, cancelled.StatusInfo);
            case ListVersionCommand:
                return new(CommandResult.Accepted, Number: (await rpc.CallAsync(new GetLocalListVersionRequest())).VersionNumber);
            case SendListCommand list:
                var sent = await rpc.CallAsync(ToRequest(list));
                return Result(sent.Status, sent.StatusInfo);
            case UpdateFirmwareCommand update:
                var updating = await rpc.CallAsync(ToRequest(update));
                return Result(updating.Status, updating.StatusInfo);
            case UploadLogCommand upload:
                var uploading = await rpc.CallAsync(ToRequest(upload));
                return Result(uploading.Status, uploading.StatusInfo);
            default:
                throw new UnreachableException(command.GetType().Name);
        }
    }

    private static ReserveNowRequest ToRequest(ReserveCommand reserve) => new()
    {
        Id = reserve.Id,
        EvseId = reserve.Evse,
        IdToken = ToIdToken(reserve.Token, reserve.TokenType),
        GroupIdToken = ToGroupToken(reserve.GroupId),
        ExpiryDateTime = reserve.Until,
    };

    private static SendLocalListRequest ToRequest(SendListCommand list) => new()
    {
        VersionNumber = list.Version,
        UpdateType = list.IsWhole ? UpdateType.Full : UpdateType.Differential,
        LocalAuthorizationList = list.Entries is [] ? null : Array.ConvertAll(list.Entries, entry => new AuthorizationData
        {
            IdToken = ToIdToken(entry.Token, entry.Type),
            IdTokenInfo = entry.ToAuthorization() is { } authorization ? Tokens2x.ToIdTokenInfo(authorization) : null,
        }),
    };

    private static UpdateFirmwareRequest ToRequest(UpdateFirmwareCommand update) => new()
    {
        RequestId = update.RequestId,
        Firmware = new()
        {
            Location = update.Location,
            RetrieveDateTime = update.At,
            SigningCertificate = update.Signature?.Certificate,
            Signature = update.Signature?.Signature,
        },
        Retries = TransferCommand.Retries,
        RetryInterval = TransferCommand.RetrySeconds,
    };

    private static GetLogRequest ToRequest(UploadLogCommand upload) => new()
    {
        RequestId = upload.RequestId,
        LogType = upload.Kind == LogKind.Security ? LogType.SecurityLog : LogType.DiagnosticsLog,
        Log = new() { RemoteLocation = upload.Location, OldestTimestamp = upload.From, LatestTimestamp = upload.Until },
        Retries = TransferCommand.Retries,
        RetryInterval = TransferCommand.RetrySeconds,
    };
}
