using System.Net.WebSockets;
using System.Text.Json;
using Trifase.Core.Commands;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Gateway.Translation;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V21;
using static Trifase.Gateway.Translation.Wording;
using static Trifase.Gateway.V2x.Tokens2x;
using ChargingState = Trifase.Core.Sessions.ChargingState;
using ConnectorStatus = Trifase.Core.Stations.ConnectorStatus;

namespace Trifase.Gateway.V2x;

/// <summary>
/// OCPP 2.x's calls from a station that the domain acts on, both versions' read with the types of 2.1.
/// <see cref="Notices2x"/> has the rest.
/// </summary>
internal sealed class Translation2x : ITranslation
{
    public CallRouter<StationCall> Router { get; } = Notices2x.AddTo(new())
        .On<BootNotificationRequest, BootNotificationResponse>(BootAsync)
        .On<HeartbeatRequest, HeartbeatResponse>((call, _) =>
            call.EndWith(new HeartbeatReport(), new HeartbeatResponse { CurrentTime = call.Now }))
        .On<StatusNotificationRequest, StatusNotificationResponse>((call, request) => call.EndWith(
            ToStatus(Require(request.EvseId, "evseId"), request.ConnectorId, request.ConnectorStatus.Text, request.Timestamp),
            new StatusNotificationResponse()))
        .On<AuthorizeRequest, AuthorizeResponse>(Tokens2x.AuthorizeAsync)
        .On<TransactionEventRequest, TransactionEventResponse>(TransactionAsync)
        .On<ReservationStatusUpdateRequest, ReservationStatusUpdateResponse>((call, request) => call.EndWith(
            new HoldEndReport(request.ReservationId, request.ReservationUpdateStatus == ReservationUpdateStatus.Expired),
            new ReservationStatusUpdateResponse()))
        .On<MeterValuesRequest, MeterValuesResponse>((call, request) =>
            call.EndWith(
                new MeterReport(request.EvseId, TransactionId: null, ToReadings(request.MeterValue)), new MeterValuesResponse()));

    public static StatusReport ToStatus(int evse, int? connector, string status, OcppTime time) =>
        new(evse, evse == 0 ? 0 : connector ?? 1, As<ConnectorStatus>(status) ?? ConnectorStatus.Unknown, time.ToStationTime());

    public Task<CommandResult> SendAsync(StationChannel channel, StationCommand command) => Commands2x.SendAsync(channel, command);

    private static async ValueTask<BootNotificationResponse> BootAsync(StationCall call, BootNotificationRequest request)
    {
        var device = request.ChargingStation;
        if (call.Station.CertificateName is { } name && name != call.Station.Id && name != (device.SerialNumber.OrNull() ?? name))
        {
            // The certificate has moved to another charger (B01.FR.12).
            await call.KeepAsync(
                new(EventTypes.CertificateFailed, "It booted with another serial number than its certificate names"), name);
            call.Channel.Rpc.CloseAsync(WebSocketCloseStatus.PolicyViolation, "Its certificate names another serial number").Ignore();
            throw new RpcException(RpcError.SecurityError, "The serial number is not the certificate's common name.");
        }

        var answer = await call.ReportAsync(new BootReport(
            device.VendorName, device.Model, device.SerialNumber, device.FirmwareVersion, device.Modem?.Iccid, device.Modem?.Imsi,
            Reason: request.Reason.Text.OrNull()));
        return new()
        {
            Status = new(answer.Boot!.Registration.ToString()),
            Interval = (int)answer.Boot.Interval.TotalSeconds,
            CurrentTime = call.Now,
        };
    }

    private static async ValueTask<TransactionEventResponse> TransactionAsync(StationCall call, TransactionEventRequest request)
    {
        var info = request.TransactionInfo;
        if (request is { TransactionInfo.TransactionId: "", Evse: null, MeterValue: null or [] })
            throw new RpcException(RpcError.MissingField, "The event has no transactionId, evse or meterValue.");

        var step = As<TransactionStep>(request.EventType.Text)
            ?? (info.StoppedReason is null ? TransactionStep.Updated : TransactionStep.Ended);
        var (isButton, token) = (IsStartButton(request.IdToken), request.IdToken);
        var answer = await call.ReportAsync(new TransactionReport(
            info.TransactionId, step, request.SeqNo, request.Timestamp.ToStationTime(), ToReadings(request.MeterValue ?? []),
            request.Evse?.Id, request.Evse?.ConnectorId, isButton ? null : token?.Value, As<ChargingState>(info.ChargingState?.Text),
            step == TransactionStep.Ended ? StopReason(info.StoppedReason) : null, token.Is("KeyCode"),
            call.Is21 ? Limits2x.ToLimits(info.TransactionLimit) : null));
        return new()
        {
            IdTokenInfo = answer.Authorization is { } verdict ? ToIdTokenInfo(verdict) : isButton ? NoCheckNeeded : null,
            TotalCost = answer.PricedSession is { } key ? await call.Services.Costs.ToShowAsync(call.Station.OperatorId, key) : null,
            TransactionLimit = call.Is21 ? Limits2x.ToWire(answer.Limits) : null,
        };
    }

    private static MeterReading[] ToReadings(IReadOnlyList<MeterValue> values) =>
        [.. values.Select(value =>
            new MeterReading(value.Timestamp.ToStationTime(), [.. value.SampledValue.Select(ToSample).OfType<Sample>()]))];

    /// <summary>Null for an empty sample, which is no reading and never zero. A signed value is kept with its method and key.</summary>
    private static Sample? ToSample(SampledValue sampled) => sampled is { Value: null, SignedMeterValue: null } ? null : new(
        sampled.Measurand?.Text.OrNull() ?? Sample.EnergyRegister, sampled.Value, sampled.UnitOfMeasure?.Unit.OrNull(),
        sampled.UnitOfMeasure?.Multiplier ?? 0, sampled.Phase?.Text.OrNull(),
        sampled.Location?.Text.OrNull(), sampled.Context?.Text.OrNull(),
        sampled.SignedMeterValue is { } signed ? JsonSerializer.Serialize(signed) : null);
}
