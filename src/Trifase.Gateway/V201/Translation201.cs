using System.Text.Json;
using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Gateway.Translation;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V201;
using static Trifase.Gateway.Translation.Wording;
using ChargingState = Trifase.Core.Sessions.ChargingState;
using ConnectorStatus = Trifase.Core.Stations.ConnectorStatus;

namespace Trifase.Gateway.V201;

/// <summary>OCPP 2.0.1's calls from a station that the domain acts on. <see cref="Notices201"/> has the rest.</summary>
internal sealed class Translation201 : ITranslation
{
    private static readonly IdTokenInfo NoCheckNeeded = new() { Status = AuthorizationStatus.Accepted };

    public CallRouter<StationCall> Router { get; } = Notices201.AddTo(new())
        .On<BootNotificationRequest, BootNotificationResponse>(BootAsync)
        .On<HeartbeatRequest, HeartbeatResponse>((call, _) =>
            call.ReportAsync(new HeartbeatReport(), new HeartbeatResponse { CurrentTime = call.Now }))
        .On<StatusNotificationRequest, StatusNotificationResponse>((call, request) => call.ReportAsync(
            ToStatus(Require(request.EvseId, "evseId"), request.ConnectorId, request.ConnectorStatus.Text, request.Timestamp),
            new StatusNotificationResponse()))
        .On<AuthorizeRequest, AuthorizeResponse>(AuthorizeAsync)
        .On<TransactionEventRequest, TransactionEventResponse>(TransactionAsync)
        .On<ReservationStatusUpdateRequest, ReservationStatusUpdateResponse>((call, request) => call.ReportAsync(
            new HoldEndReport(request.ReservationId, request.ReservationUpdateStatus == ReservationUpdateStatus.Expired),
            new ReservationStatusUpdateResponse()))
        .On<MeterValuesRequest, MeterValuesResponse>((call, request) =>
            call.ReportAsync(
                new MeterReport(request.EvseId, TransactionId: null, ToReadings(request.MeterValue)), new MeterValuesResponse()));

    public static StatusReport ToStatus(int evse, int? connector, string status, OcppTime time) =>
        new(evse, evse == 0 ? 0 : connector ?? 1, As<ConnectorStatus>(status) ?? ConnectorStatus.Unknown, time.ToStationTime());

    public static IdToken? ToGroupToken(string? tag) => tag is null ? null : new() { Value = tag, Type = IdTokenType.Central };

    public Task<CommandResult> SendAsync(StationChannel channel, StationCommand command) => Commands201.SendAsync(channel, command);

    private static async ValueTask<BootNotificationResponse> BootAsync(StationCall call, BootNotificationRequest request)
    {
        var device = request.ChargingStation;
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

    private static async ValueTask<AuthorizeResponse> AuthorizeAsync(StationCall call, AuthorizeRequest request)
    {
        // The station leaves the check of a contract certificate to us, and we have no roots to check it against.
        if (request.Certificate.OrNull() is not null)
        {
            return await call.KeepAsync(
                new(EventTypes.TokenRefused, "A token was refused: its certificate cannot be checked"),
                new AuthorizeResponse
                {
                    IdTokenInfo = new() { Status = AuthorizationStatus.Invalid },
                    CertificateStatus = AuthorizeCertificateStatus.CertChainError,
                });
        }

        if (IsStartButton(request.IdToken))
            return await call.ReportAsync(new HeartbeatReport(), new AuthorizeResponse { IdTokenInfo = NoCheckNeeded });

        var answer = await call.ReportAsync(new AuthorizeReport(request.IdToken.Value, request.IdToken.Type == IdTokenType.KeyCode));
        return new() { IdTokenInfo = ToIdTokenInfo(answer.Authorization!) };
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
            step == TransactionStep.Ended ? StopReason(info.StoppedReason) : null, token?.Type == IdTokenType.KeyCode));
        return new() { IdTokenInfo = answer.Authorization is { } verdict ? ToIdTokenInfo(verdict) : isButton ? NoCheckNeeded : null };
    }

    /// <summary>A station that is set to charge without a token says so, and is not to be refused (C02.FR.02).</summary>
    private static bool IsStartButton(IdToken? token) => token is { Value: "" } && token.Type == IdTokenType.NoAuthorization;

    public static IdTokenInfo ToIdTokenInfo(Authorization authorization) => new()
    {
        Status = authorization.Verdict switch
        {
            Verdict.Accepted => AuthorizationStatus.Accepted,
            Verdict.Blocked => AuthorizationStatus.Blocked,
            Verdict.Expired => AuthorizationStatus.Expired,
            Verdict.AlreadyCharging => AuthorizationStatus.ConcurrentTx,
            Verdict.Reserved => AuthorizationStatus.NotAtThisTime,
            Verdict.NotAtThisSite => AuthorizationStatus.NotAtThisLocation,
            _ => AuthorizationStatus.Invalid,
        },
        CacheExpiryDateTime = authorization.ExpiresAt,
        GroupIdToken = ToGroupToken(authorization.GroupTag),
    };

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
