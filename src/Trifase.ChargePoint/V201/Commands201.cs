using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V201;

namespace Trifase.ChargePoint.V201;

/// <summary>The server's commands in OCPP 2.0.1, but for smart charging and the device model.</summary>
internal static class Commands201
{
    public static CallRouter<Controller> AddTo(CallRouter<Controller> router) => router
        .Answer<RequestStartTransactionRequest, RequestStartTransactionResponse>(Start)
        .Answer<RequestStopTransactionRequest, RequestStopTransactionResponse>(Stop)
        .Answer<GetTransactionStatusRequest, GetTransactionStatusResponse>((charger, request) => new()
        {
            OngoingIndicator = request.TransactionId is { } id ? charger.Evses.Any(evse => evse.Session?.Id == id) : null,
            MessagesInQueue = charger.Queue.HasMessagesOf(request.TransactionId),
        })
        .Answer<UnlockConnectorRequest, UnlockConnectorResponse>(Unlock)
        .Answer<ChangeAvailabilityRequest, ChangeAvailabilityResponse>(ChangeAvailability)
        .Answer<ResetRequest, ResetResponse>(Reset)
        .Answer<ClearCacheRequest, ClearCacheResponse>(ClearCache)
        .Answer<DataTransferRequest, DataTransferResponse>((_, _) => new() { Status = DataTransferStatus.UnknownVendorId })
        .Answer<GetLocalListVersionRequest, GetLocalListVersionResponse>((charger, _) =>
            new() { VersionNumber = charger.Settings.IsOn(Keys.LocalListEnabled) ? charger.Authorizer.List.Version : 0 })
        .Answer<SendLocalListRequest, SendLocalListResponse>(SendLocalList)
        .Answer<ReserveNowRequest, ReserveNowResponse>(Reserve)
        .Answer<CancelReservationRequest, CancelReservationResponse>((charger, request) => new()
        {
            Status = charger.Reservations.Cancel(request.ReservationId)
                ? CancelReservationStatus.Accepted
                : CancelReservationStatus.Rejected,
        })
        .Answer<UpdateFirmwareRequest, UpdateFirmwareResponse>(UpdateFirmware)
        .Answer<GetLogRequest, GetLogResponse>(GetLog)
        .Answer<TriggerMessageRequest, TriggerMessageResponse>(Trigger);

    public static StatusInfo Because(string code, string text) => new() { ReasonCode = code, AdditionalInfo = text };

    public static ConnectorType ToConnectorType(Coupler coupler) => coupler switch
    {
        Coupler.Type2Socket => ConnectorType.SType2,
        Coupler.Type2Cable => ConnectorType.CType2,
        Coupler.Ccs2 => ConnectorType.CCCS2,
        _ => ConnectorType.Pan,
    };

    private static RequestStartTransactionResponse Start(Controller charger, RequestStartTransactionRequest request)
    {
        Profile? profile = null;
        if (request.ChargingProfile is { } given && SmartCharging201.Read(given, request.EvseId ?? 0, out profile) is { } objection)
            return new() { Status = RequestStartStopStatus.Rejected, StatusInfo = Because(objection.Code, objection.Text) };

        var isAccepted = charger.Admission.StartRemotely(
            Protocol201.ToToken(request.IdToken), request.GroupIdToken?.Value, request.EvseId, request.RemoteStartId, profile);
        return new() { Status = isAccepted ? RequestStartStopStatus.Accepted : RequestStartStopStatus.Rejected };
    }

    private static RequestStopTransactionResponse Stop(Controller charger, RequestStopTransactionRequest request)
    {
        var evse = charger.Evses.FirstOrDefault(evse => charger.Link.IsOnline && evse.Session?.Id == request.TransactionId);
        evse?.Stop(StopReason.Remote);
        return new() { Status = evse is null ? RequestStartStopStatus.Rejected : RequestStartStopStatus.Accepted };
    }

    private static UnlockConnectorResponse Unlock(Controller charger, UnlockConnectorRequest request) => new()
    {
        Status = request.ConnectorId != 1 || charger.Evse(request.EvseId) is not { } evse ? UnlockStatus.UnknownConnector
            : evse.Session is { IsRefused: false } ? UnlockStatus.OngoingAuthorizedTransaction
            : evse.Rating.HasLock && evse.Unlock() ? UnlockStatus.Unlocked
            : UnlockStatus.UnlockFailed,
    };

    // Unlike in 1.6, an EVSE that was taken out of service by itself stays so when the station returns.
    private static ChangeAvailabilityResponse ChangeAvailability(Controller charger, ChangeAvailabilityRequest request)
    {
        var (evses, isOperative) = (Find(charger, request.Evse), request.OperationalStatus == OperationalStatus.Operative);
        if (evses.Count == 0)
            return new() { Status = ChangeAvailabilityStatus.Rejected, StatusInfo = Because("UnknownEvse", "There is no such connector.") };

        charger.Availability.Set(request.Evse?.Id ?? 0, isOperative);
        var mustWait = !isOperative && evses.Exists(evse => evse.Session is not null);
        return new() { Status = mustWait ? ChangeAvailabilityStatus.Scheduled : ChangeAvailabilityStatus.Accepted };
    }

    private static ResetResponse Reset(Controller charger, ResetRequest request)
    {
        if (request.EvseId is not (null or 0))
        {
            return new()
            {
                Status = ResetStatus.Rejected,
                StatusInfo = Because("UnsupportedParam", "Only the whole station can be reset."),
            };
        }

        var mustWait = request.Type == ResetType.OnIdle && charger.HasSessions;
        charger.Restart.Request(mustWait ? BootCause.ScheduledReset : BootCause.RemoteReset, mustWait ? null : StopReason.HardReset);
        return new() { Status = mustWait ? ResetStatus.Scheduled : ResetStatus.Accepted };
    }

    private static ClearCacheResponse ClearCache(Controller charger, ClearCacheRequest request)
    {
        if (!charger.Settings.IsOn(Keys.CacheEnabled))
            return new() { Status = ClearCacheStatus.Rejected, StatusInfo = Because("NotEnabled", "The cache is off.") };

        charger.Authorizer.Cache.Clear();
        return new() { Status = ClearCacheStatus.Accepted };
    }

    private static SendLocalListResponse SendLocalList(Controller charger, SendLocalListRequest request)
    {
        var list = charger.Authorizer.List;
        var changes = (request.LocalAuthorizationList ?? [])
            .Select(entry => (Protocol201.ToToken(entry.IdToken), entry.IdTokenInfo is { } info ? Protocol201.ToVerdict(info) : null));
        var result = list.Update(request.VersionNumber, list.Version, request.UpdateType == UpdateType.Full, [.. changes]);
        return new() { Status = new(result.ToString()) };
    }

    private static ReserveNowResponse Reserve(Controller charger, ReserveNowRequest request)
    {
        // A reservation of any EVSE may be served by each, so each must have the connector.
        if (request.ConnectorType is { } type && charger.EvsesOf(request.EvseId).Any(evse => ToConnectorType(evse.Rating.Coupler) != type))
        {
            return new()
            {
                Status = ReserveNowStatus.Rejected,
                StatusInfo = Because("UnknownConnectorType", $"There is no {type} connector."),
            };
        }

        var wanted = new Reservation(
            request.Id, request.EvseId ?? 0, Protocol201.ToToken(request.IdToken), request.GroupIdToken?.Value,
            request.ExpiryDateTime.Moment!.Value);
        return new() { Status = new(charger.Reservations.Reserve(wanted).ToString()) };
    }

    private static UpdateFirmwareResponse UpdateFirmware(Controller charger, UpdateFirmwareRequest request)
    {
        // Installing it unchecked would let the server believe that its signature had been verified.
        var firmware = request.Firmware;
        if (firmware.Signature is not null || firmware.SigningCertificate is not null)
        {
            return new()
            {
                Status = UpdateFirmwareStatus.Rejected,
                StatusInfo = Because("UnsupportedParam", "Signatures cannot be verified."),
            };
        }

        var job = new FirmwareJob(
            new(firmware.Location, request.Retries, request.RetryInterval), firmware.RetrieveDateTime.Moment!.Value,
            firmware.InstallDateTime?.Moment, request.RequestId);
        return new() { Status = new(charger.Firmware.Begin(job).ToString()) };
    }

    private static GetLogResponse GetLog(Controller charger, GetLogRequest request)
    {
        if (request.LogType != LogType.DiagnosticsLog)
            return new() { Status = LogStatus.Rejected, StatusInfo = Because("UnsupportedParam", "There is no security log.") };

        var log = request.Log;
        var (answer, name) = charger.Diagnostics.Begin(
            new(log.RemoteLocation, request.Retries, request.RetryInterval),
            log.OldestTimestamp?.Moment, log.LatestTimestamp?.Moment, request.RequestId);
        return new() { Status = new(answer.ToString()), Filename = name };
    }

    private static TriggerMessageResponse Trigger(Controller charger, TriggerMessageRequest request)
    {
        bool Send(params Notice[] notices)
        {
            charger.Notices.AddAskedFor(notices);
            return notices.Length > 0;
        }

        var evses = Find(charger, request.Evse);
        bool? isAccepted = request.RequestedMessage.Text switch
        {
            nameof(MessageTrigger.BootNotification) => BootAgain(charger),
            nameof(MessageTrigger.Heartbeat) => Send(new HeartbeatNotice()),
            nameof(MessageTrigger.FirmwareStatusNotification) => Send(charger.Firmware.Progress),
            nameof(MessageTrigger.LogStatusNotification) => Send(charger.Diagnostics.Progress),
            nameof(MessageTrigger.StatusNotification) => Send([.. evses.Select(evse => charger.Statuses.Repeat(evse.Number))]),
            nameof(MessageTrigger.MeterValues) => Send([.. AskedReadings.Of(charger, request.Evse?.Id, Keys.AlignedData)]),
            nameof(MessageTrigger.TransactionEvent) => TellOfSessions(evses.FindAll(evse => evse.Session is not null)),
            _ => null,
        };
        return new()
        {
            Status = isAccepted is null ? TriggerMessageStatus.NotImplemented
                : isAccepted.Value ? TriggerMessageStatus.Accepted
                : TriggerMessageStatus.Rejected,
        };
    }

    /// <summary>Unlike in 1.6, a boot that has been accepted is not repeated.</summary>
    private static bool BootAgain(Controller charger)
    {
        if (!charger.Link.IsOnline)
            charger.Link.Registration.BootAgain();
        return !charger.Link.IsOnline;
    }

    private static bool TellOfSessions(List<EvseController> busy)
    {
        busy.ForEach(evse => evse.Recorder.TellNow());
        return busy.Count > 0;
    }

    private static List<EvseController> Find(Controller charger, Evse? named) =>
        named?.ConnectorId is null or 1 ? [.. charger.EvsesOf(named?.Id)] : [];
}
