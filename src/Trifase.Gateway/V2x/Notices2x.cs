using System.Text;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V21;
using static Trifase.Gateway.Translation.Wording;

namespace Trifase.Gateway.V2x;

/// <summary>
/// OCPP 2.x's calls from a station beyond its sessions, most of which are kept as events.
/// Where one asks for a service that we lack, the answer says so.
/// </summary>
internal static class Notices2x
{
    public static CallRouter<StationCall> AddTo(CallRouter<StationCall> router) => router
        .On<NotifyEventRequest, NotifyEventResponse>(EventsAsync)
        .On<NotifyEVChargingNeedsRequest, NotifyEVChargingNeedsResponse>(Profiles2x.NeedsAsync)
        .On<NotifyReportRequest, NotifyReportResponse>((call, request) =>
            call.DeliverAsync(request.RequestId, request, new NotifyReportResponse()))
        .On<NotifyMonitoringReportRequest, NotifyMonitoringReportResponse>((call, request) =>
            call.DeliverAsync(request.RequestId, request, new NotifyMonitoringReportResponse()))
        .On<NotifyDisplayMessagesRequest, NotifyDisplayMessagesResponse>((call, request) =>
            call.DeliverAsync(request.RequestId, request, new NotifyDisplayMessagesResponse()))
        .On<NotifyCustomerInformationRequest, NotifyCustomerInformationResponse>((call, request) =>
            call.DeliverAsync(request.RequestId, request, new NotifyCustomerInformationResponse()))
        .On<DataTransferRequest, DataTransferResponse>(async (call, _) => new() { Status = new(await DataTransfers.TakeAsync(call)) })
        .On<SignCertificateRequest, SignCertificateResponse>(Security2x.SignAsync)
        .On<GetCertificateStatusRequest, GetCertificateStatusResponse>(Tokens2x.StatusAsync)
        .On<GetCertificateChainStatusRequest, GetCertificateChainStatusResponse>(Tokens2x.StatusAsync)
        .On<SecurityEventNotificationRequest, SecurityEventNotificationResponse>((call, request) =>
            call.KeepAsync(SecurityNotice(request.Type, request.TechInfo, request.Timestamp), new SecurityEventNotificationResponse()))
        .On<FirmwareStatusNotificationRequest, FirmwareStatusNotificationResponse>((call, request) =>
            call.KeepAsync(FirmwareNotice(request.Status.Text) with { RequestId = request.RequestId },
                new FirmwareStatusNotificationResponse()))
        .On<LogStatusNotificationRequest, LogStatusNotificationResponse>((call, request) =>
            call.KeepAsync(LogUploadNotice(request.Status.Text), new LogStatusNotificationResponse()))
        .Keep<ClearedChargingLimitRequest, ClearedChargingLimitResponse>(new())
        .Keep<NotifyChargingLimitRequest, NotifyChargingLimitResponse>(new())
        .Keep<PublishFirmwareStatusNotificationRequest, PublishFirmwareStatusNotificationResponse>(new())
        .Keep<ReportChargingProfilesRequest, ReportChargingProfilesResponse>(new())
        .Keep<NotifyEVChargingScheduleRequest, NotifyEVChargingScheduleResponse>(new() { Status = GenericStatus.Accepted })
        .Keep<Get15118EVCertificateRequest, Get15118EVCertificateResponse>(
            new() { Status = Iso15118EVCertificateStatus.Failed, ExiResponse = "" })
        .AddThoseOf21();

    private static CallRouter<StationCall> AddThoseOf21(this CallRouter<StationCall> router) => router
        .On<NotifyPeriodicEventStream>(async (call, _) => await call.KeepAsync(StationAnswer.Stored))
        .On<NotifyDERAlarmRequest, NotifyDERAlarmResponse>((call, request) =>
            call.KeepAsync(ToNotice(request), new NotifyDERAlarmResponse()))
        .On<VatNumberValidationRequest, VatNumberValidationResponse>((call, request) => call.KeepAsync(
            new VatNumberValidationResponse { Status = GenericStatus.Rejected, VatNumber = request.VatNumber, EvseId = request.EvseId }))
        .Keep<OpenPeriodicEventStreamRequest, OpenPeriodicEventStreamResponse>(new() { Status = GenericStatus.Accepted })
        .Keep<ClosePeriodicEventStreamRequest, ClosePeriodicEventStreamResponse>(new())
        .Keep<PullDynamicScheduleUpdateRequest, PullDynamicScheduleUpdateResponse>(new() { Status = ChargingProfileStatus.Rejected })
        .Keep<BatterySwapRequest, BatterySwapResponse>(new())
        .Keep<NotifyDERStartStopRequest, NotifyDERStartStopResponse>(new())
        .Keep<NotifyPriorityChargingRequest, NotifyPriorityChargingResponse>(new())
        .Keep<NotifySettlementRequest, NotifySettlementResponse>(new())
        .Keep<ReportDERControlRequest, ReportDERControlResponse>(new());

    private static Notice ToNotice(NotifyDERAlarmRequest alarm)
    {
        var cause = alarm.GridEventFault?.Text ?? alarm.ControlType.Text;
        return alarm.AlarmEnded == true
            ? new(EventTypes.GridAlarm, $"Grid alarm ended: {cause}", alarm.Timestamp.ToStationTime(), Severity: Severity.Info, Code: cause)
            : new(EventTypes.GridAlarm, $"Grid alarm: {cause}", alarm.Timestamp.ToStationTime(), Code: cause);
    }

    private static CallRouter<StationCall> Keep<TRequest, TResponse>(this CallRouter<StationCall> router, TResponse response)
        where TRequest : IOcppRequest<TRequest, TResponse>
        where TResponse : IOcppPayload<TResponse> =>
        router.On<TRequest, TResponse>((call, _) => call.KeepAsync(response));

    private static async ValueTask<NotifyEventResponse> EventsAsync(StationCall call, NotifyEventRequest request)
    {
        var notices = new List<Notice>();
        foreach (var data in request.EventData)
        {
            // The device model's own way of sending a StatusNotification.
            if (data is { Component: { Name: "Connector", Evse: { } evse }, Variable.Name: "AvailabilityState" })
                await call.ReportAsync(Translation2x.ToStatus(evse.Id, evse.ConnectorId, data.ActualValue, data.Timestamp));
            else
                notices.Add(ToNotice(data, Payload.Write(request with { EventData = [data] })));
        }

        return await call.EndWith(new NoticeReport([.. notices]), new NotifyEventResponse());
    }

    private static Notice ToNotice(EventData data, byte[] details)
    {
        var name = data.Variable.Name;
        var value = Redaction.IsSecretName(name) || name.Contains("Token", StringComparison.OrdinalIgnoreCase)
            ? Redaction.Mask
            : data.ActualValue;
        var isAlarm = data.Cleared != true && (data.Trigger == EventTrigger.Alerting
            || (name is "Problem" or "Tripped" or "Overload" && value.Equals("true", StringComparison.OrdinalIgnoreCase)));
        string?[] remarks =
        [
            $"{new NamedVariable(data.Component, data.Variable).Key} = {value}",
            data.Cleared == true ? "cleared" : null,
            data.TechCode,
            data.TechInfo,
        ];
        return new(
            EventTypes.Component, string.Join(", ", remarks.Where(remark => remark.OrNull() is not null)),
            data.Timestamp.ToStationTime(), data.Component.Evse?.Id, Encoding.UTF8.GetString(details),
            isAlarm ? Severity.Warning : Severity.Info, $"{data.Component.Name}.{name}", data.TechCode.OrNull());
    }
}
