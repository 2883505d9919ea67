namespace Trifase.ChargePoint.Sessions;

/// <summary>What has gone wrong in one EVSE's session, and keeps its power off until that has ended.</summary>
internal sealed class FaultLatch(Controller charger)
{
    /// <summary>It is no fault of the station's, so OCPP has the connector suspended and not faulted.</summary>
    private static readonly Fault VehicleGone =
        new(FaultKind.VehicleCommunication, FaultEffect.Warns, Fault.VehicleGoneCode, "The vehicle was disconnected");

    private TimeSpan? leftAt;

    public Fault? Fault { get; private set; }

    /// <summary>Nobody has come back to end the session.</summary>
    public bool IsAbandoned => leftAt is { } left && charger.Options.AbandonedAfter is { } patience
        && patience != Timeout.InfiniteTimeSpan && charger.Clock.HasPassed(left + patience);

    public void Follow(bool isInSession, Fault? present, bool hasVehicle)
    {
        if (!isInSession)
            return;
        if (present is { Latches: true })
            Fault = Fault.Worse(Fault, present);
        if (hasVehicle || charger.Options.AbandonedAfter is null || charger.Settings.IsOn(Keys.StopOnUnplug))
            return;
        leftAt ??= charger.Clock.Uptime;
        Fault ??= VehicleGone;
    }

    public void Release() => (Fault, leftAt) = (null, null);
}
