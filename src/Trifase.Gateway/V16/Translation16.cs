using Trifase.Core.Commands;
using Trifase.Core.Drivers;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;
using Trifase.Gateway.Translation;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;
using static Trifase.Gateway.Translation.Wording;

namespace Trifase.Gateway.V16;

/// <summary>OCPP 1.6's calls from a station. Its connectors are the domain's EVSEs, each with one connector.</summary>
internal sealed class Translation16 : ITranslation
{
    public CallRouter<StationCall> Router { get; } = new CallRouter<StationCall>()
        .On<BootNotificationRequest, BootNotificationResponse>(BootAsync)
        .On<HeartbeatRequest, HeartbeatResponse>((call, _) =>
            call.EndWith(new HeartbeatReport(), new HeartbeatResponse { CurrentTime = call.Now }))
        .On<StatusNotificationRequest, StatusNotificationResponse>(StatusAsync)
        .On<AuthorizeRequest, AuthorizeResponse>(AuthorizeAsync)
        .On<StartTransactionRequest, StartTransactionResponse>(StartAsync)
        .On<StopTransactionRequest, StopTransactionResponse>(StopAsync)
        .On<MeterValuesRequest, MeterValuesResponse>((call, request) =>
            call.EndWith(
                new MeterReport(request.ConnectorId, request.TransactionId, ToReadings(request.MeterValue)), new MeterValuesResponse()))
        .On<DataTransferRequest, DataTransferResponse>(async (call, _) => new() { Status = new(await DataTransfers.TakeAsync(call)) })
        .On<SecurityEventNotificationRequest, SecurityEventNotificationResponse>((call, request) =>
            call.KeepAsync(SecurityNotice(request.Type, request.TechInfo, request.Timestamp), new SecurityEventNotificationResponse()))
        .On<FirmwareStatusNotificationRequest, FirmwareStatusNotificationResponse>((call, request) =>
            call.KeepAsync(FirmwareNotice(request.Status.Text), new FirmwareStatusNotificationResponse()))
        .On<SignedFirmwareStatusNotificationRequest, SignedFirmwareStatusNotificationResponse>((call, request) =>
            call.KeepAsync(FirmwareNotice(request.Status.Text) with { RequestId = request.RequestId },
                new SignedFirmwareStatusNotificationResponse()))
        .On<DiagnosticsStatusNotificationRequest, DiagnosticsStatusNotificationResponse>((call, request) =>
            call.KeepAsync(LogUploadNotice(request.Status.Text), new DiagnosticsStatusNotificationResponse()))
        .On<LogStatusNotificationRequest, LogStatusNotificationResponse>((call, request) =>
            call.KeepAsync(LogUploadNotice(request.Status.Text), new LogStatusNotificationResponse()))
        .On<SignCertificateRequest, SignCertificateResponse>(async (call, request) => new()
        {
            Status = await call.TakeSigningRequestAsync(request.Csr, requestId: null) ? GenericStatus.Accepted : GenericStatus.Rejected,
        });

    public Task<CommandResult> SendAsync(StationChannel channel, StationCommand command) => Commands16.SendAsync(channel.Rpc, command);

    private static async ValueTask<BootNotificationResponse> BootAsync(StationCall call, BootNotificationRequest request)
    {
        var answer = await call.ReportAsync(new BootReport(
            request.ChargePointVendor, request.ChargePointModel, request.ChargePointSerialNumber.OrNull() ?? request.ChargeBoxSerialNumber,
            request.FirmwareVersion, request.Iccid, request.Imsi, request.MeterType, request.MeterSerialNumber));
        return new()
        {
            Status = new(answer.Boot!.Registration.ToString()),
            Interval = (int)answer.Boot.Interval.TotalSeconds,
            CurrentTime = call.Now,
        };
    }

    private static ValueTask<StatusNotificationResponse> StatusAsync(StationCall call, StatusNotificationRequest request)
    {
        var evse = Require(request.ConnectorId, "connectorId");
        var report = new StatusReport(
            evse, Connector: evse == 0 ? 0 : 1, As<ConnectorStatus>(request.Status.Text) ?? ConnectorStatus.Unknown,
            request.Timestamp?.ToStationTime() ?? default,
            request.ErrorCode == ChargePointErrorCode.NoError ? null : request.ErrorCode.Text, request.VendorErrorCode, request.Info);
        return call.EndWith(report, new StatusNotificationResponse());
    }

    private static async ValueTask<AuthorizeResponse> AuthorizeAsync(StationCall call, AuthorizeRequest request) =>
        new() { IdTagInfo = ToIdTagInfo((await call.ReportAsync(new AuthorizeReport(request.IdTag))).Authorization!) };

    private static async ValueTask<StartTransactionResponse> StartAsync(StationCall call, StartTransactionRequest request)
    {
        if (request is { ConnectorId: null, IdTag: "", MeterStart: null, Timestamp.Clock: null })
            throw new RpcException(RpcError.MissingField, "The start has no connectorId, idTag, meterStart or timestamp.");

        var answer = await call.ReportAsync(
            new StartReport(request.ConnectorId, request.IdTag, (double?)request.MeterStart, request.Timestamp.ToStationTime()));
        return new() { TransactionId = answer.TransactionId, IdTagInfo = ToIdTagInfo(answer.Authorization!) };
    }

    private static async ValueTask<StopTransactionResponse> StopAsync(StationCall call, StopTransactionRequest request)
    {
        if (request is { TransactionId: null, MeterStop: null, Timestamp.Clock: null, TransactionData: null or [] })
            throw new RpcException(RpcError.MissingField, "The stop has no transactionId, meterStop or timestamp.");

        var answer = await call.ReportAsync(new StopReport(
            request.TransactionId, request.IdTag.OrNull(), (double?)request.MeterStop, request.Timestamp.ToStationTime(),
            StopReason(request.Reason), ToReadings(request.TransactionData ?? [])));
        return new() { IdTagInfo = answer.Authorization is { } authorization ? ToIdTagInfo(authorization) : null };
    }

    public static IdTagInfo ToIdTagInfo(Authorization authorization) => new()
    {
        Status = authorization.Verdict switch
        {
            Verdict.Accepted => AuthorizationStatus.Accepted,
            Verdict.Blocked => AuthorizationStatus.Blocked,
            Verdict.Expired => AuthorizationStatus.Expired,

            // A station caches any other refusal, and would go on refusing the card after the reservation, or keep a master pass from us.
            Verdict.NoCredit => AuthorizationStatus.Blocked,
            Verdict.AlreadyCharging or Verdict.Reserved or Verdict.MasterPass => AuthorizationStatus.ConcurrentTx,
            _ => AuthorizationStatus.Invalid,
        },
        ExpiryDate = authorization.ExpiresAt,
        ParentIdTag = authorization.GroupTag,
    };

    private static MeterReading[] ToReadings(IReadOnlyList<MeterValue> values)
    {
        var readings = new MeterReading[values.Count];
        for (var index = 0; index < readings.Length; index++)
            readings[index] = new(values[index].Timestamp.ToStationTime(), ToSamples(values[index].SampledValue));
        return readings;
    }

    private static Sample[] ToSamples(IReadOnlyList<SampledValue> values)
    {
        var (samples, count) = (new Sample[values.Count], 0);
        for (var index = 0; index < samples.Length; index++)
        {
            if (ToSample(values[index]) is { } sample)
                samples[count++] = sample;
        }

        return count == samples.Length ? samples : samples[..count];
    }

    /// <summary>Null for an empty sample, which is no reading and never zero.</summary>
    private static Sample? ToSample(SampledValue sampled)
    {
        var signed = sampled.Format == ValueFormat.SignedData ? sampled.Value.OrNull() : null;
        var value = signed is null ? OcppNumber.Parse(sampled.Value) : null;
        return value is null && signed is null ? null : new(
            sampled.Measurand?.Text.OrNull() ?? Sample.EnergyRegister, value, sampled.Unit?.Text.OrNull(), Multiplier: 0,
            sampled.Phase?.Text.OrNull(), sampled.Location?.Text.OrNull(), sampled.Context?.Text.OrNull(), signed);
    }
}
