using Trifase.Ocpp.V201;
using ChargingState = Trifase.ChargePoint.Sessions.ChargingState;
using WireState = Trifase.Ocpp.V201.ChargingState;

namespace Trifase.ChargePoint.V201;

/// <summary>A session's messages as transaction events. A transaction runs from power path closed until either condition ends.</summary>
internal static class Sessions201
{
    public static TransactionEventRequest ToEvent(SessionMessage message)
    {
        var (reason, trigger) = message.Reason is { } stop ? ToReason(stop) : ((Reason?)null, ToTrigger(message.Cause));
        return new()
        {
            EventType = new(message.Step.ToString()),
            TriggerReason = trigger,
            Timestamp = message.At,
            SeqNo = message.Sequence,
            Offline = message.IsOffline ? true : null,
            Evse = message.Step == SessionStep.Started ? new() { Id = message.Evse, ConnectorId = 1 } : null,
            IdToken = message.Token is { } token ? ToIdToken(token) : null,
            ReservationId = message.ReservationId,
            MeterValue = ToMeterValues(message.Readings),
            TransactionInfo = new()
            {
                TransactionId = message.SessionId!,
                ChargingState = ToState(message.State),
                StoppedReason = reason,
                RemoteStartId = message.RemoteStartId,
            },
        };
    }

    public static IdToken ToIdToken(Token token) => new() { Value = token.Id, Type = new(token.Type) };

    /// <summary>Null for none, since a list may not be empty.</summary>
    public static MeterValue[]? ToMeterValues(IReadOnlyList<Reading> readings) => readings.Count == 0 ? null :
    [
        .. readings.Select(reading => new MeterValue
        {
            Timestamp = reading.At,
            SampledValue = [.. reading.Values.Select(value => ToSample(value, reading.Context))],
        }),
    ];

    private static SampledValue ToSample(Measurement value, string context) => new()
    {
        Value = value.Value,
        Context = new(context),
        Measurand = new(value.Measurand),
        Phase = value.Phase is { } phase ? new Phase(phase) : null,
        Location = value.Location is { } location ? new Location(location) : null,
        UnitOfMeasure = Measurands.UnitOf(value.Measurand) is { } unit ? new() { Unit = unit } : null,
        SignedMeterValue = value.Seal is not { } signed ? null : new()
        {
            EncodingMethod = "OCMF",
            SigningMethod = OcmfSigner.Algorithm,
            SignedMeterData = Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes(signed.Record)),
            PublicKey = Convert.ToBase64String(System.Text.Encoding.ASCII.GetBytes($"oca:base16:asn1:{signed.PublicKey}")),
        },
    };

    private static WireState? ToState(ChargingState? state) => state switch
    {
        ChargingState.Idle => WireState.Idle,
        ChargingState.Connected => WireState.EVConnected,
        ChargingState.Charging => WireState.Charging,
        ChargingState.SuspendedEv => WireState.SuspendedEV,
        ChargingState.SuspendedEvse => WireState.SuspendedEVSE,
        _ => null,
    };

    private static TriggerReason ToTrigger(Cause cause) => cause switch
    {
        Cause.Authorized => TriggerReason.Authorized,
        Cause.PluggedIn => TriggerReason.CablePluggedIn,
        Cause.RemoteStart => TriggerReason.RemoteStart,
        Cause.Periodic => TriggerReason.MeterValuePeriodic,
        Cause.Aligned => TriggerReason.MeterValueClock,
        Cause.Asked => TriggerReason.Trigger,
        _ => TriggerReason.ChargingStateChanged,
    };

    private static (Reason?, TriggerReason) ToReason(StopReason reason) => reason switch
    {
        StopReason.Local => (Reason.Local, TriggerReason.StopAuthorized),
        StopReason.Remote => (Reason.Remote, TriggerReason.RemoteStop),
        StopReason.VehicleLeft => (Reason.EVDisconnected, TriggerReason.EVCommunicationLost),
        StopReason.Deauthorized => (Reason.DeAuthorized, TriggerReason.Deauthorized),
        StopReason.Unlocked => (Reason.Other, TriggerReason.UnlockCommand),
        StopReason.SoftReset or StopReason.HardReset => (Reason.ImmediateReset, TriggerReason.ResetCommand),
        StopReason.ShutDown => (Reason.Reboot, TriggerReason.AbnormalCondition),
        StopReason.PowerLoss => (Reason.PowerLoss, TriggerReason.AbnormalCondition),
        StopReason.EmergencyStop => (Reason.EmergencyStop, TriggerReason.AbnormalCondition),
        StopReason.GroundFault => (Reason.GroundFault, TriggerReason.AbnormalCondition),
        StopReason.OverCurrent => (Reason.OvercurrentFault, TriggerReason.AbnormalCondition),
        _ => (Reason.Other, TriggerReason.AbnormalCondition),
    };
}
