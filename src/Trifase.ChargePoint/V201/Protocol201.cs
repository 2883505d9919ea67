using Trifase.Ocpp;
using Trifase.Ocpp.Payloads;
using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V201;

namespace Trifase.ChargePoint.V201;

/// <summary>What the charger says in OCPP 2.0.1. Each EVSE has one connector.</summary>
internal sealed class Protocol201 : IProtocol
{
    private static readonly CallRouter<Controller> Router =
        Variables201.AddTo(SmartCharging201.AddTo(Commands201.AddTo(new(strict: true))));

    private readonly Statuses201 statuses = new();

    public OcppVersion Version => OcppVersion.V201;

    public CallRouter<Controller> Commands => Router;

    public int MaxTokenLength => 36;

    /// <summary>The register has no field of its own here, and travels as a reading.</summary>
    public IReadOnlyList<(Setting Setting, string Value)> Defaults =>
        [(Keys.StartData, Measurands.Energy), (Keys.StopSampledData, Measurands.Energy)];

    public Setting StopSampleInterval => Keys.StopSampleInterval;

    public Setting StopAlignedInterval => Keys.StopAlignedInterval;

    public bool OwnDefaultProfileWins => false;

    public bool SameLevelReplacesProfile => false;

    public static Verdict ToVerdict(IdTokenInfo info) => new(
        info.Status.Text, info.GroupIdToken is { Value.Length: > 0 } group ? group.Value : null, info.CacheExpiryDateTime?.Moment,
        info.EvseId is { Count: > 0 } evses ? evses : null);

    public static Token ToToken(IdToken token) => new(token.Value, token.Type.Text);

    public bool HasMeasurand(string measurand) => measurand != Measurands.Temperature;

    public bool Carries(SessionMessage message) => true;

    public bool ServesWhileRejected(IncomingCall call) =>
        call.Action.Name == "TriggerMessage"
        && Payload.Read<TriggerMessageRequest>(call.Payload).RequestedMessage == MessageTrigger.BootNotification
            ? true
            : throw new RpcException(RpcError.SecurityError, "The boot has been rejected.");

    public async Task<BootAnswer> BootAsync(RpcConnection rpc, Nameplate nameplate, BootCause cause)
    {
        var answer = await rpc.CallAsync(new BootNotificationRequest
        {
            Reason = new(cause.ToString()),
            ChargingStation = new()
            {
                VendorName = nameplate.Vendor.Cut(50),
                Model = nameplate.Model.Cut(20),
                SerialNumber = nameplate.Serial.Cut(25),
                FirmwareVersion = nameplate.Firmware.Cut(50),
            },
        });
        return new(answer.Status.Text, answer.CurrentTime.Moment, answer.Interval);
    }

    public async Task<DateTimeOffset?> HeartbeatAsync(RpcConnection rpc) =>
        (await rpc.CallAsync(new HeartbeatRequest())).CurrentTime.Moment;

    public async Task<Verdict> AuthorizeAsync(RpcConnection rpc, Token token) =>
        ToVerdict((await rpc.CallAsync(new AuthorizeRequest { IdToken = Sessions201.ToIdToken(token) })).IdTokenInfo);

    public async Task<SessionAnswer> SendAsync(RpcConnection rpc, SessionMessage message, long? number)
    {
        if (message.SessionId is not null)
            return new((await rpc.CallAsync(Sessions201.ToEvent(message))).IdTokenInfo is { } info ? ToVerdict(info) : null);

        await SendReadingsAsync(rpc, message.Evse, message.Readings);
        return new();
    }

    public Task SendAsync(RpcConnection rpc, Notice notice, Nameplate nameplate) => notice switch
    {
        StatusNotice status => statuses.SendAsync(rpc, status),
        MeterNotice meter => SendReadingsAsync(rpc, meter.Evse, meter.Readings),
        FirmwareNotice firmware =>
            rpc.CallAsync(new FirmwareStatusNotificationRequest { Status = new(firmware.Step.ToString()), RequestId = firmware.RequestId }),
        UploadNotice upload => rpc.CallAsync(new LogStatusNotificationRequest
        {
            Status = upload.Step == UploadStep.Failed ? UploadLogStatus.UploadFailure : new(upload.Step.ToString()),
            RequestId = upload.RequestId,
        }),
        ReservationEndNotice ended => rpc.CallAsync(new ReservationStatusUpdateRequest
        {
            ReservationId = ended.Id,
            ReservationUpdateStatus = ended.HasExpired ? ReservationUpdateStatus.Expired : ReservationUpdateStatus.Removed,
        }),
        _ => ((CallNotice)notice).Send(rpc),
    };

    private static Task SendReadingsAsync(RpcConnection rpc, int evse, IReadOnlyList<Reading> readings) =>
        Sessions201.ToMeterValues(readings) is { } values
            ? rpc.CallAsync(new MeterValuesRequest { EvseId = evse, MeterValue = values })
            : Task.CompletedTask;
}
