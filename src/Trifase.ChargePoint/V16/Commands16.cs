using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

namespace Trifase.ChargePoint.V16;

/// <summary>The server's commands in OCPP 1.6, but for smart charging.</summary>
internal static class Commands16
{
    public static CallRouter<Controller> AddTo(CallRouter<Controller> router) => router
        .Answer<RemoteStartTransactionRequest, RemoteStartTransactionResponse>(Start)
        .Answer<RemoteStopTransactionRequest, RemoteStopTransactionResponse>(Stop)
        .Answer<UnlockConnectorRequest, UnlockConnectorResponse>(Unlock)
        .Answer<ChangeAvailabilityRequest, ChangeAvailabilityResponse>(ChangeAvailability)
        .Answer<ResetRequest, ResetResponse>(Reset)
        .Answer<GetConfigurationRequest, GetConfigurationResponse>(GetConfiguration)
        .Answer<ChangeConfigurationRequest, ChangeConfigurationResponse>(ChangeConfiguration)
        .Answer<ClearCacheRequest, ClearCacheResponse>(ClearCache)
        .Answer<DataTransferRequest, DataTransferResponse>((_, _) => new() { Status = DataTransferStatus.UnknownVendorId })
        .Answer<GetLocalListVersionRequest, GetLocalListVersionResponse>((charger, _) => new() { ListVersion = ListVersion(charger) })
        .Answer<SendLocalListRequest, SendLocalListResponse>(SendLocalList)
        .Answer<ReserveNowRequest, ReserveNowResponse>(Reserve)
        .Answer<CancelReservationRequest, CancelReservationResponse>((charger, request) => new()
        {
            Status = charger.Reservations.Cancel(request.ReservationId)
                ? CancelReservationStatus.Accepted
                : CancelReservationStatus.Rejected,
        })
        .Answer<UpdateFirmwareRequest, UpdateFirmwareResponse>(UpdateFirmware)
        .Answer<GetDiagnosticsRequest, GetDiagnosticsResponse>(GetDiagnostics)
        .Answer<TriggerMessageRequest, TriggerMessageResponse>(Trigger);

    private static RemoteStartTransactionResponse Start(Controller charger, RemoteStartTransactionRequest request)
    {
        var profile = request.ChargingProfile is { } given ? SmartCharging16.ToProfile(given, request.ConnectorId ?? 0) : null;
        var isAccepted = (request.ChargingProfile is null || profile is not null)
            && charger.Admission.StartRemotely(new(request.IdTag), group: null, request.ConnectorId, remoteStartId: null, profile);
        return new() { Status = isAccepted ? RemoteStartStopStatus.Accepted : RemoteStartStopStatus.Rejected };
    }

    private static RemoteStopTransactionResponse Stop(Controller charger, RemoteStopTransactionRequest request)
    {
        var evse = charger.Evses.FirstOrDefault(evse =>
            charger.Link.IsOnline && charger.Queue.NumberOf(evse.Session?.Id) == request.TransactionId);
        evse?.Stop(StopReason.Remote);
        return new() { Status = evse is null ? RemoteStartStopStatus.Rejected : RemoteStartStopStatus.Accepted };
    }

    private static UnlockConnectorResponse Unlock(Controller charger, UnlockConnectorRequest request) => new()
    {
        Status = charger.Evse(request.ConnectorId) is not { Rating.HasLock: true } evse ? UnlockConnectorStatus.NotSupported
            : evse.Unlock() ? UnlockConnectorStatus.Unlocked
            : UnlockConnectorStatus.UnlockFailed,
    };

    private static ChangeAvailabilityResponse ChangeAvailability(Controller charger, ChangeAvailabilityRequest request)
    {
        var (evses, isOperative) = (charger.EvsesOf(request.ConnectorId).ToList(), request.Type == AvailabilityType.Operative);
        if (evses.Count == 0)
            return new() { Status = ChangeAvailabilityStatus.Rejected };

        // Connector 0 means the station and each connector, and no connector is in service unless the station is.
        if (request.ConnectorId == 0 || isOperative)
            charger.Availability.Set(0, isOperative);
        evses.ForEach(evse => charger.Availability.Set(evse.Number, isOperative));
        var mustWait = !isOperative && evses.Exists(evse => evse.Session is not null);
        return new() { Status = mustWait ? ChangeAvailabilityStatus.Scheduled : ChangeAvailabilityStatus.Accepted };
    }

    private static ResetResponse Reset(Controller charger, ResetRequest request)
    {
        charger.Restart.Request(BootCause.RemoteReset, request.Type == ResetType.Hard ? StopReason.HardReset : StopReason.SoftReset);
        return new() { Status = ResetStatus.Accepted };
    }

    private static GetConfigurationResponse GetConfiguration(Controller charger, GetConfigurationRequest request)
    {
        var wanted = request.Key ?? [];
        if (wanted.Count > Keys.MostItemsPerCall)
            throw new RpcException(RpcError.WrongCount, $"At most {Keys.MostItemsPerCall} keys can be asked for at once.");

        var known = wanted.Count == 0
            ? Keys.All.Where(setting => setting.Key is not null)
            : wanted.Select(Find).OfType<Setting>().Distinct();
        var entries = known
            .Select(setting =>
                new KeyValue { Key = setting.Key!, Readonly = setting.IsReadOnly, Value = charger.Settings[setting].Cut(500) })
            .ToList();
        var unknown = wanted.Where(key => Find(key) is null).ToList();
        return new() { ConfigurationKey = entries.Count == 0 ? null : entries, UnknownKey = unknown.Count == 0 ? null : unknown };
    }

    private static ChangeConfigurationResponse ChangeConfiguration(Controller charger, ChangeConfigurationRequest request) => new()
    {
        Status = Find(request.Key) is { } setting
            ? new(charger.Settings.Change(setting, request.Value).ToString())
            : ChangeConfigurationStatus.NotSupported,
    };

    private static Setting? Find(string key) =>
        Keys.All.FirstOrDefault(setting => key.Equals(setting.Key, StringComparison.OrdinalIgnoreCase));

    private static ClearCacheResponse ClearCache(Controller charger, ClearCacheRequest request)
    {
        charger.Authorizer.Cache.Clear();
        return new() { Status = ClearCacheStatus.Accepted };
    }

    private static int ListVersion(Controller charger) => charger.Authorizer.List is { Count: > 0 } list ? list.Version : 0;

    private static SendLocalListResponse SendLocalList(Controller charger, SendLocalListRequest request)
    {
        var changes = (request.LocalAuthorizationList ?? [])
            .Select(entry => (new Token(entry.IdTag), entry.IdTagInfo is { } info ? Protocol16.ToVerdict(info) : null));
        var result = charger.Authorizer.List.Update(
            request.ListVersion, ListVersion(charger), request.UpdateType == UpdateType.Full, [.. changes]);
        return new() { Status = new(result.ToString()) };
    }

    private static ReserveNowResponse Reserve(Controller charger, ReserveNowRequest request)
    {
        var group = string.IsNullOrEmpty(request.ParentIdTag) ? null : request.ParentIdTag;
        var wanted = new Reservation(
            request.ReservationId, request.ConnectorId, new(request.IdTag), group, request.ExpiryDate.Moment!.Value);
        return new() { Status = new(charger.Reservations.Reserve(wanted).ToString()) };
    }

    private static UpdateFirmwareResponse UpdateFirmware(Controller charger, UpdateFirmwareRequest request)
    {
        var job = new FirmwareJob(new(request.Location, request.Retries, request.RetryInterval), request.RetrieveDate.Moment!.Value);
        return charger.Firmware.Begin(job) != JobAnswer.Rejected
            ? new()
            : throw new RpcException(RpcError.GenericError, "Other firmware is being installed.");
    }

    private static GetDiagnosticsResponse GetDiagnostics(Controller charger, GetDiagnosticsRequest request)
    {
        var transfer = new Transfer(request.Location, request.Retries, request.RetryInterval);
        return new() { FileName = charger.Diagnostics.Begin(transfer, request.StartTime?.Moment, request.StopTime?.Moment).FileName };
    }

    private static TriggerMessageResponse Trigger(Controller charger, TriggerMessageRequest request)
    {
        if (request.RequestedMessage == MessageTrigger.BootNotification)
        {
            charger.Link.Registration.BootAgain();
            return new() { Status = TriggerMessageStatus.Accepted };
        }

        var numbers = Enumerable.Range(0, charger.Evses.Count + 1).Where(number => number == (request.ConnectorId ?? number));
        Notice[] notices = request.RequestedMessage.Text switch
        {
            nameof(MessageTrigger.Heartbeat) => [new HeartbeatNotice()],
            nameof(MessageTrigger.FirmwareStatusNotification) => [charger.Firmware.Progress],
            nameof(MessageTrigger.DiagnosticsStatusNotification) => [charger.Diagnostics.Progress],
            nameof(MessageTrigger.StatusNotification) => [.. numbers.Select(charger.Statuses.Repeat)],
            _ => [.. AskedReadings.Of(charger, request.ConnectorId, Keys.SampledData)],
        };
        charger.Notices.AddAskedFor(notices);
        return new() { Status = notices.Length > 0 ? TriggerMessageStatus.Accepted : TriggerMessageStatus.Rejected };
    }
}
