namespace Trifase.Core.Monitoring;

/// <summary>What we suggest where the operator has said nothing.</summary>
internal static class Remedies
{
    private static readonly Dictionary<string, string> OfCodes = new(StringComparer.OrdinalIgnoreCase)
    {
        ["ConnectorLockFailure"] = "Send Unlock, and have the cable plugged in again. If it stays, have the lock cleaned.",
        ["EVCommunicationError"] = "Have the cable plugged in again. If other cars fail too, have the cable checked.",
        ["GroundFailure"] = "Keep it out of service until an electrician has checked its earth and its residual-current device.",
        ["HighTemperature"] = "Let it cool down, and check its vents, its fan and the plug's contacts.",
        ["LocalListConflict"] = "Send its whole local list again.",
        ["OverCurrentFailure"] = "A car drew more than it was offered. Check the breaker, and whether it is always the same car.",
        ["OverVoltage"] = "Have an electrician measure the supply and check the neutral.",
        ["PowerMeterFailure"] = "Review its latest sessions, and have the meter checked.",
        ["PowerSwitchFailure"] = "The outlet may be live. Have its supply cut until the contactor is replaced.",
        ["ReaderFailure"] = "Restart it. Meanwhile, drivers can start from their phones.",
        ["TamperDetectionActivated"] = "Its cabinet was opened. If no work was planned, look at the camera and send somebody.",
        ["UnderVoltage"] = "Have an electrician measure the supply under load.",
        ["WeakSignal"] = "Move or replace its antenna, or try another carrier.",
    };

    public static string? For(EventKind kind) => OfCodes.GetValueOrDefault(kind.Code ?? "") ?? kind.Type switch
    {
        EventTypes.Silent => "Check its power and its network. Cards work there only from its local list.",
        EventTypes.Unreachable => "It is connected, but answers no command. Have it switched off and on.",
        EventTypes.Flapping => "Check its signal, its cable and its SIM. Two chargers with one identity do this too.",
        EventTypes.WrongClock => "Set its time zone here if its times name none, and otherwise restart it.",
        EventTypes.Security => "Fetch its security log.",
        EventTypes.Component => "If it is an alarm, look the component up in the maker's manual.",
        EventTypes.Firmware => "If it has failed, see the rollout's job.",
        EventTypes.LogUpload => "If it has failed, try the other way to move files in its quirks.",
        EventTypes.Faulted => "Restart it once. If the fault stays, fetch its diagnostics and send a technician.",
        EventTypes.Error => "It can still charge. If this comes again, fetch its diagnostics.",
        EventTypes.ConflictingStop => "Review the session against its readings.",
        EventTypes.StartOutOfService => "Ask the station for its status. Stop the session if the EVSE is not safe.",
        EventTypes.NoReadings => "Check its MeterValueSampleInterval, and that the session has not lost its stop.",
        EventTypes.Overdraw => "Check that smart charging is switched on in the charger, and the outlet's wiring.",
        EventTypes.LimitRefused => "Check that smart charging is switched on in the charger, and its quirks.",
        EventTypes.ListFull => "Give it a local list with fewer tokens.",
        EventTypes.ListFailed => "If it holds fewer tokens than it says, set its list's lengths in its quirks.",
        EventTypes.CacheNotCleared => "Keep the blocked card in its local list, or switch its cache off.",
        EventTypes.Drift => "See why on the station's page. Restart it, or leave the key out of its template.",
        EventTypes.FirmwareFailed => "Check that it can reach this server's public address, and that the image is for its model.",
        EventTypes.RolloutHalted => "Look at the job's failures. Then try them again, go on without them, or cancel it.",
        EventTypes.AnswerRefused => "Find the answer among its messages, and send both to the charger's maker.",
        EventTypes.GridAlarm => "It has acted to protect the grid. If this comes again, have the supply measured.",
        EventTypes.CertificateFailed => "Renew its certificate before the present one expires, or give it one by hand.",
        EventTypes.BatteryError => "Tell the depot. The bus should be checked before it charges again.",
        EventTypes.StopRefused => "Stop the session by hand, or restart the station.",
        EventTypes.BookingAtRisk => "Free or repair the EVSE before the slot begins.",
        EventTypes.BookingFailed => "Help the driver to another EVSE. The reservation lists some.",
        _ => null,
    };
}
