namespace Trifase.ChargePoint.Sessions;

/// <summary>
/// One EVSE's state machine. A session starts when it has both a vehicle and a grant, in either order. Its status is never stored:
/// it follows from the pilot, the session and the faults.
/// </summary>
internal sealed class EvseController(Controller charger, int number, EvseRating rating)
{
    /// <summary>How often the energy of a refused session is held against what it may still take.</summary>
    private static readonly TimeSpan AllowanceCheck = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan VehicleRetry = TimeSpan.FromSeconds(30);

    /// <summary>
    /// A vehicle may go on drawing for three seconds. Hardware that takes longer has failed, and its last reading stands.
    /// </summary>
    private static readonly TimeSpan MeterSettles = TimeSpan.FromSeconds(6);

    private readonly FaultLatch latch = new(charger);
    private EvseState sensed;
    private Occupancy? occupancy;
    private (StopReason Reason, Token? Token, TimeSpan Since)? ending;
    private TimeSpan? vehicleRetryAt;
    private (Limit Offer, bool IsLocked)? driven;
    private TimeSpan grantedAt;
    private Cause startCause;
    private bool isFinished, isVehicleIdTaken;

    /// <summary>Whose cable stays locked after their session.</summary>
    private Token? lockedFor;

    public int Number => number;

    public EvseRating Rating => rating;

    public SessionRecorder Recorder { get; } = new(charger, number);

    public Session? Session => Recorder.Session;

    public Grant? Grant { get; private set; }

    public TokenAnswer? Answer { get; set; }

    public Token? Holder => Session?.Token ?? Grant?.Token ?? lockedFor;

    public Fault? Fault => Fault.Worse(Fault.Worse(latch.Fault, sensed.Fault), charger.Fault);

    public string? VehicleId => sensed.VehicleId;

    public decimal Watts =>
        charger.Hardware.ReadMeter(number).Measurements
            .FirstOrDefault(value => value is { Measurand: Measurands.Power, Phase: null })?.Value ?? 0;

    public bool HasVehicle => sensed.Pilot != Pilot.NoVehicle;

    public bool IsFaulted => Fault?.Effect > FaultEffect.Warns;

    public bool IsOperative => charger.Availability.IsOperative(number) && !charger.Firmware.HoldsEvses;

    public bool IsTaken => Session is not null || Grant is not null;

    /// <summary>A new session could start here, reservations aside.</summary>
    public bool IsFree => !IsTaken && CanStart;

    public bool MayDraw => Session is { IsStored: true } && ending is null && latch.Fault is null && HasVehicle && !IsFaulted
        && (!Session.IsRefused || HasAllowanceLeft());

    public EvseStatus Status =>
        IsFaulted ? EvseStatus.Faulted
        : State is { } state ? StatusOf(state)
        : !IsOperative ? EvseStatus.Unavailable
        : Grant is not null ? EvseStatus.Preparing
        : isFinished || lockedFor is not null ? EvseStatus.Finishing
        : charger.Reservations.Holds(this) ? EvseStatus.Reserved
        : HasVehicle ? EvseStatus.Preparing
        : EvseStatus.Available;

    // A session that cannot be stored could be lost, so none starts while the memory fails.
    private bool CanStart =>
        IsOperative && !IsFaulted && charger.Link.AllowsCharging && !charger.Restart.IsWanted && charger.Memory.Failure is null;

    private ChargingState? State =>
        Session is null ? null
        : !HasVehicle ? ChargingState.Idle
        : driven is not { Offer.IsNone: false } || sensed.IsWithholding ? ChargingState.SuspendedEvse
        : sensed.Pilot == Pilot.Charging ? ChargingState.Charging
        : ChargingState.SuspendedEv;

    public EvseView View() => new(number, Status, Fault, Holder, Session?.StartWh, driven?.Offer ?? Limit.None, Answer);

    public void Sense()
    {
        sensed = charger.Hardware.Read(number);
        latch.Follow(Session is not null && ending is null, sensed.Fault, HasVehicle);
        isFinished &= HasVehicle;
        isVehicleIdTaken &= VehicleId is not null;
    }

    /// <summary>The vehicle's own id, the first time that it could start a session.</summary>
    public string? TakeVehicleId()
    {
        if (vehicleRetryAt is { } retry && charger.Link.IsOnline && charger.Clock.HasPassed(retry))
            isVehicleIdTaken = false;

        // Just after a boot the server is a moment away, and its verdict is better than the offline rules'.
        if (isVehicleIdTaken || VehicleId is null || !IsFree || charger.Link.IsFirstAttemptUnderWay)
            return null;
        (isVehicleIdTaken, vehicleRetryAt) = (true, null);
        return VehicleId;
    }

    /// <summary>The server gave no verdict, and a vehicle cannot present itself again as a driver would.</summary>
    public void RetryVehicleId()
    {
        vehicleRetryAt = charger.Clock.Uptime + (charger.Link.IsOnline ? VehicleRetry : TimeSpan.Zero);
        charger.Clock.WakeAt(vehicleRetryAt.Value);
    }

    public void Admit(Grant grant)
    {
        (Grant, grantedAt, isFinished, Answer) = (grant, charger.Clock.Uptime, false, new(TokenOutcome.Admitted));
        startCause = grant.IsRemote ? Cause.RemoteStart : HasVehicle ? Cause.Authorized : Cause.PluggedIn;
        if (!HasVehicle)
            charger.Note(grant.IsRemote ? ChargerEventKind.VehicleWanted : ChargerEventKind.Token, $"{grant.Token.Id} may plug in", number);
    }

    public void Refuse(Token token, TokenAnswer refusal)
    {
        Answer = refusal;
        charger.Note(ChargerEventKind.Token, $"{token.Id} was refused: {refusal.Reason}", number);
    }

    /// <summary>The holder, or a member of the holder's group, has come back.</summary>
    public void EndFor(Token token)
    {
        Stop(StopReason.Local, token);
        (Grant, lockedFor, Answer) = (null, null, new(TokenOutcome.Ended));
    }

    public void Stop(StopReason reason, Token? token = null)
    {
        if (Session is not { } session || ending is not null)
            return;

        // A cable that someone else could walk away with stays locked until its owner returns.
        var keepsCable = reason == StopReason.VehicleLeft && !charger.Settings.IsOn(Keys.UnlockOnUnplug);
        lockedFor = keepsCable && rating.HasLock ? session.Token : null;
        ending = (reason, token, charger.Clock.Uptime);
        Drive(Limit.None);
        CloseOnceMetered();
    }

    public void CloseInterruptedSession()
    {
        if (Session is null)
            return;
        Recorder.CloseInterrupted(HasVehicle);
        AfterSession();
    }

    /// <summary>False if the lock does not open.</summary>
    public bool Unlock()
    {
        Stop(StopReason.Unlocked);
        lockedFor = null;
        Drive(Limit.None);
        Sense();
        return !sensed.IsLocked;
    }

    /// <summary>The server's verdict on the token that started the session.</summary>
    public void Judge(Verdict verdict)
    {
        (Session!.Group, Session.IsRefused) = (verdict.Group ?? Session.Group, !verdict.IsAccepted);
        if (!Session.IsRefused)
            return;

        Refuse(Session.Token, new(TokenOutcome.Refused, verdict.Status));
        if (charger.Settings.IsOn(Keys.StopOnInvalidToken))
            Stop(StopReason.Deauthorized);
    }

    public void EndWhatIsOver()
    {
        if (Fault is { Effect: FaultEffect.EndsSession } fault)
            Stop(ReasonOf(fault.Kind));

        // A vehicle that is its own token has no card to come back with.
        if (!HasVehicle && (charger.Settings.IsOn(Keys.StopOnUnplug) || Session?.Token.Type == Token.MacAddress))
            Stop(StopReason.VehicleLeft);
        if (latch.IsAbandoned)
            Stop(StopReason.VehicleLeft);
        CloseOnceMetered();

        if (Grant is { } grant && (!CanStart || charger.Clock.HasPassed(grantedAt + charger.Settings.Duration(Keys.ConnectionTimeout))))
        {
            Grant = null;
            Refuse(grant.Token, new(TokenOutcome.NotNow, CanStart ? TokenAnswer.NoVehicle : TokenAnswer.OutOfService));
        }
    }

    public void StartIfReady()
    {
        if (Grant is not { } grant || !HasVehicle)
            return;

        Recorder.Start(grant, startCause, charger.Reservations.Use(this, grant));
        (Grant, lockedFor, isVehicleIdTaken, vehicleRetryAt) = (null, null, true, null);
        if (grant.Profile is { } profile)
            charger.Profiles.Install(profile with { Evse = number });
    }

    public void Drive(Limit offer)
    {
        var order = (offer, IsLocked: rating.HasLock && (Session is not null || lockedFor is not null));
        if (order != driven)
            charger.Hardware.Drive(number, offer, order.IsLocked);
        driven = order;

        var use = ending is not null ? Occupancy.Ending
            : Session is not null ? Occupancy.InSession
            : Grant is not null ? Occupancy.Awaited
            : Occupancy.Idle;
        if (use != occupancy)
            charger.Hardware.Occupy(number, (occupancy = use).Value);
    }

    public void Record() => Recorder.Record(State);

    private static EvseStatus StatusOf(ChargingState state) => state switch
    {
        ChargingState.Charging => EvseStatus.Charging,
        ChargingState.SuspendedEvse => EvseStatus.SuspendedEvse,
        _ => EvseStatus.SuspendedEv,
    };

    private static StopReason ReasonOf(FaultKind fault) => fault switch
    {
        FaultKind.EmergencyStop => StopReason.EmergencyStop,
        FaultKind.GroundFailure => StopReason.GroundFault,
        FaultKind.OverCurrent => StopReason.OverCurrent,
        FaultKind.SupplyLost => StopReason.PowerLoss,
        _ => StopReason.OtherFault,
    };

    private void CloseOnceMetered()
    {
        if (ending is not var (reason, token, since)
            || (charger.Hardware.Read(number).IsMeterMoving && !charger.Clock.HasPassed(since + MeterSettles)))
        {
            return;
        }

        Recorder.Stop(reason, token, HasVehicle);
        AfterSession();
    }

    private void AfterSession()
    {
        ending = null;
        latch.Release();
        isFinished = HasVehicle;
        charger.Profiles.Clear(profile => profile.Purpose == Purpose.Session && profile.Evse == number);
    }

    private bool HasAllowanceLeft()
    {
        if (charger.Hardware.ReadMeter(number).RegisterWh - Session!.StartWh >= charger.Settings.Number(Keys.MaxEnergyOnInvalidToken))
            return false;
        charger.Clock.WakeAt(charger.Clock.Uptime + AllowanceCheck);
        return true;
    }
}
