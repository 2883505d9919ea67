using System.Globalization;
using Trifase.Ocpp;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V16;

namespace Trifase.ChargePoint.V16;

/// <summary>What the charger says in OCPP 1.6, where an EVSE is called a connector.</summary>
internal sealed class Protocol16 : IProtocol
{
    /// <summary>For a session whose start was never confirmed (erratum 3.18).</summary>
    private const long NoNumber = -1;

    private static readonly CallRouter<Controller> Router = SmartCharging16.AddTo(Commands16.AddTo(new(strict: true)));

    public OcppVersion Version => OcppVersion.V16;

    public CallRouter<Controller> Commands => Router;

    public int MaxTokenLength => 20;

    public IReadOnlyList<(Setting Setting, string Value)> Defaults => [];

    public Setting StopSampleInterval => Keys.SampleInterval;

    public Setting StopAlignedInterval => Keys.AlignedInterval;

    public bool OwnDefaultProfileWins => true;

    public bool SameLevelReplacesProfile => true;

    public static Verdict ToVerdict(IdTagInfo info) =>
        new(info.Status.Text, string.IsNullOrEmpty(info.ParentIdTag) ? null : info.ParentIdTag, info.ExpiryDate?.Moment);

    public bool HasMeasurand(string measurand) => true;

    public bool Carries(SessionMessage message) => message.Step != SessionStep.Updated || message.Readings.Count > 0;

    public bool ServesWhileRejected(IncomingCall call) => false;

    public async Task<BootAnswer> BootAsync(RpcConnection rpc, Nameplate nameplate, BootCause cause)
    {
        var answer = await rpc.CallAsync(new BootNotificationRequest
        {
            ChargePointVendor = nameplate.Vendor.Cut(20),
            ChargePointModel = nameplate.Model.Cut(20),
            ChargePointSerialNumber = nameplate.Serial.Cut(25),
            FirmwareVersion = nameplate.Firmware.Cut(50),
        });
        return new(answer.Status.Text, answer.CurrentTime.Moment, answer.Interval);
    }

    public async Task<DateTimeOffset?> HeartbeatAsync(RpcConnection rpc) =>
        (await rpc.CallAsync(new HeartbeatRequest())).CurrentTime.Moment;

    public async Task<Verdict> AuthorizeAsync(RpcConnection rpc, Token token) =>
        ToVerdict((await rpc.CallAsync(new AuthorizeRequest { IdTag = token.Id })).IdTagInfo);

    public async Task<SessionAnswer> SendAsync(RpcConnection rpc, SessionMessage message, long? number)
    {
        switch (message.Step)
        {
            case SessionStep.Started:
                var started = await rpc.CallAsync(new StartTransactionRequest
                {
                    ConnectorId = message.Evse,
                    IdTag = message.Token!.Id.Cut(MaxTokenLength),
                    MeterStart = message.RegisterWh,
                    ReservationId = message.ReservationId,
                    Timestamp = message.At,
                });
                return new(ToVerdict(started.IdTagInfo), started.TransactionId);
            case SessionStep.Ended:
                var stopped = await rpc.CallAsync(new StopTransactionRequest
                {
                    TransactionId = number ?? NoNumber,
                    IdTag = message.Token?.Id.Cut(MaxTokenLength),
                    MeterStop = message.RegisterWh,
                    Timestamp = message.At,
                    Reason = ToReason(message.Reason),
                    TransactionData = message.Readings.Count == 0 ? null : ToMeterValues(message.Readings),
                });
                return new(stopped.IdTagInfo is { } info ? ToVerdict(info) : null);
            default:
                await SendReadingsAsync(rpc, new(message.Evse, message.SessionId is null ? null : number ?? NoNumber, message.Readings));
                return new();
        }
    }

    public Task SendAsync(RpcConnection rpc, Notice notice, Nameplate nameplate) => notice switch
    {
        StatusNotice { IsKnown: true } => Task.CompletedTask,
        StatusNotice status => rpc.CallAsync(ToRequest(status, nameplate)),
        MeterNotice meter => SendReadingsAsync(rpc, meter),
        CallNotice call => call.Send(rpc),
        FirmwareNotice { Step: not (FirmwareStep.DownloadScheduled or FirmwareStep.InstallScheduled) } firmware =>
            rpc.CallAsync(new FirmwareStatusNotificationRequest { Status = new(firmware.Step.ToString()) }),
        FirmwareNotice { IsAskedFor: true } => rpc.CallAsync(new FirmwareStatusNotificationRequest { Status = FirmwareStatus.Idle }),
        UploadNotice upload => rpc.CallAsync(new DiagnosticsStatusNotificationRequest
        {
            Status = upload.Step == UploadStep.Failed ? DiagnosticsStatus.UploadFailed : new(upload.Step.ToString()),
        }),
        _ => Task.CompletedTask,
    };

    private static Task SendReadingsAsync(RpcConnection rpc, MeterNotice meter) => meter.Readings.Count == 0
        ? Task.CompletedTask
        : rpc.CallAsync(new MeterValuesRequest
        {
            ConnectorId = meter.Evse,
            TransactionId = meter.SessionNumber,
            MeterValue = ToMeterValues(meter.Readings),
        });

    private static StatusNotificationRequest ToRequest(StatusNotice notice, Nameplate nameplate)
    {
        var (status, fault) = notice.Condition;
        return new()
        {
            ConnectorId = notice.Evse,
            Timestamp = notice.At,
            Status = status switch
            {
                EvseStatus.SuspendedEv => ChargePointStatus.SuspendedEV,
                EvseStatus.SuspendedEvse => ChargePointStatus.SuspendedEVSE,
                _ => new(status.ToString()),
            },
            ErrorCode = fault is null ? ChargePointErrorCode.NoError : ToErrorCode(fault.Kind),
            Info = fault?.Info.Cut(50) ?? (status == EvseStatus.Unavailable ? "Out of service" : null),
            VendorId = fault is null ? null : nameplate.Vendor.Cut(255),
            VendorErrorCode = fault?.VendorCode.Cut(50),
        };
    }

    private static ChargePointErrorCode ToErrorCode(FaultKind fault) => fault switch
    {
        FaultKind.GroundFailure => ChargePointErrorCode.GroundFailure,
        FaultKind.OverCurrent => ChargePointErrorCode.OverCurrentFailure,
        FaultKind.HighTemperature => ChargePointErrorCode.HighTemperature,
        FaultKind.PowerSwitch => ChargePointErrorCode.PowerSwitchFailure,
        FaultKind.SupplyLost => ChargePointErrorCode.UnderVoltage,
        FaultKind.VehicleCommunication => ChargePointErrorCode.EVCommunicationError,
        FaultKind.Reader => ChargePointErrorCode.ReaderFailure,
        FaultKind.PowerModule or FaultKind.Storage or FaultKind.Controller => ChargePointErrorCode.InternalError,
        FaultKind.LocalListConflict => ChargePointErrorCode.LocalListConflict,
        FaultKind.ResetFailure => ChargePointErrorCode.ResetFailure,
        _ => ChargePointErrorCode.OtherError,
    };

    private static Reason ToReason(StopReason? reason) => reason switch
    {
        StopReason.Local => Reason.Local,
        StopReason.Remote => Reason.Remote,
        StopReason.VehicleLeft => Reason.EVDisconnected,
        StopReason.Deauthorized => Reason.DeAuthorized,
        StopReason.Unlocked => Reason.UnlockCommand,
        StopReason.SoftReset => Reason.SoftReset,
        StopReason.HardReset => Reason.HardReset,
        StopReason.ShutDown => Reason.Reboot,
        StopReason.PowerLoss => Reason.PowerLoss,
        StopReason.EmergencyStop => Reason.EmergencyStop,
        _ => Reason.Other,
    };

    private static MeterValue[] ToMeterValues(IReadOnlyList<Reading> readings) =>
    [
        .. readings.Select(reading => new MeterValue
        {
            Timestamp = reading.At,
            SampledValue = [.. reading.Values.SelectMany(value => ToSamples(value, reading.Context))],
        }),
    ];

    private static SampledValue[] ToSamples(Measurement value, string context) => value.Seal is { } signed
        ? [ToSample(value, context), ToSample(value, context) with { Value = signed.Record, Format = ValueFormat.SignedData }]
        : [ToSample(value, context)];

    private static SampledValue ToSample(Measurement value, string context) => new()
    {
        Value = value.Value.ToString(CultureInfo.InvariantCulture),
        Context = new(context),
        Measurand = new(value.Measurand),
        Phase = value.Phase is { } phase ? new Phase(phase) : null,
        Location = value.Location is { } location ? new Location(location) : null,
        Unit = Measurands.UnitOf(value.Measurand) is { } unit ? new UnitOfMeasure(unit) : null,
    };
}
