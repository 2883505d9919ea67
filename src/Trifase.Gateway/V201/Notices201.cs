using System.Text;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;
using Trifase.Gateway.Translation;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V201;
using static Trifase.Gateway.Translation.Wording;

namespace Trifase.Gateway.V201;

/// <summary>
/// OCPP 2.0.1's calls from a station that are kept as events. Where one asks for a service that we lack, the answer says so.
/// </summary>
internal static class Notices201
{
    public static CallRouter<StationCall> AddTo(CallRouter<StationCall> router) => router
        .On<NotifyEventRequest, NotifyEventResponse>(EventsAsync)
        .On<NotifyEVChargingNeedsRequest, NotifyEVChargingNeedsResponse>(Profiles201.NeedsAsync)
        .On<NotifyReportRequest, NotifyReportResponse>((call, request) =>
            call.Channel.DeliverReportPart(request.RequestId, request)
                ? new(new NotifyReportResponse())
                : call.KeepAsync(new NotifyReportResponse()))
        .On<DataTransferRequest, DataTransferResponse>((call, request) => call.KeepAsync(
            DataTransferNotice(request.VendorId, request.MessageId),
            new DataTransferResponse { Status = DataTransferStatus.UnknownVendorId }))
        .On<SecurityEventNotificationRequest, SecurityEventNotificationResponse>((call, request) =>
            call.KeepAsync(SecurityNotice(request.Type, request.TechInfo, request.Timestamp), new SecurityEventNotificationResponse()))
        .On<FirmwareStatusNotificationRequest, FirmwareStatusNotificationResponse>((call, request) =>
            call.KeepAsync(FirmwareNotice(request.Status.Text) with { RequestId = request.RequestId },
                new FirmwareStatusNotificationResponse()))
        .On<LogStatusNotificationRequest, LogStatusNotificationResponse>((call, request) =>
            call.KeepAsync(LogUploadNotice(request.Status.Text), new LogStatusNotificationResponse()))
        .Keep<ClearedChargingLimitRequest, ClearedChargingLimitResponse>(new())
        .Keep<NotifyChargingLimitRequest, NotifyChargingLimitResponse>(new())
        .Keep<NotifyCustomerInformationRequest, NotifyCustomerInformationResponse>(new())
        .Keep<NotifyDisplayMessagesRequest, NotifyDisplayMessagesResponse>(new())
        .Keep<NotifyMonitoringReportRequest, NotifyMonitoringReportResponse>(new())
        .Keep<PublishFirmwareStatusNotificationRequest, PublishFirmwareStatusNotificationResponse>(new())
        .Keep<ReportChargingProfilesRequest, ReportChargingProfilesResponse>(new())
        .Keep<NotifyEVChargingScheduleRequest, NotifyEVChargingScheduleResponse>(new() { Status = GenericStatus.Accepted })
        .Keep<SignCertificateRequest, SignCertificateResponse>(new() { Status = GenericStatus.Rejected })
        .Keep<GetCertificateStatusRequest, GetCertificateStatusResponse>(new() { Status = GetCertificateStatus.Failed })
        .Keep<Get15118EVCertificateRequest, Get15118EVCertificateResponse>(
            new() { Status = Iso15118EVCertificateStatus.Failed, ExiResponse = "" });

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
                await call.ReportAsync(Translation201.ToStatus(evse.Id, evse.ConnectorId, data.ActualValue, data.Timestamp));
            else
                notices.Add(ToNotice(data, Payload.Write(request with { EventData = [data] })));
        }

        return await call.ReportAsync(new NoticeReport([.. notices]), new NotifyEventResponse());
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
            $"{new VariableKey(data.Component, data.Variable)} = {value}",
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
