namespace Trifase.ChargePoint.Sessions;

/// <summary>Keeps the record of one EVSE's session: reads the meter when that is due, and stores and queues what happens.</summary>
internal sealed class SessionRecorder(Controller charger, int evse)
{
    /// <summary>Past this, every other one is dropped, so that a long session's stop stays small.</summary>
    private const int MostStopReadings = 200;

    /// <summary>Bounds how wrong the end's time is after a power cut, where readings are rare or off.</summary>
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromMinutes(15);

    private readonly Cadence periodic = new(charger.Clock), aligned = new(charger.Clock), checkpoint = new(charger.Clock);
    private readonly Cadence periodicForStop = new(charger.Clock), alignedForStop = new(charger.Clock);
    private ChargingState state;
    private long page = charger.Memory.Take<long>($"page/{evse}");

    public Session? Session { get; private set; } = charger.Memory.Take<Session>($"session/{evse}");

    private Settings Settings => charger.Settings;

    private DateTimeOffset Now => charger.Clock.Now;

    public void Start(Grant grant, Cause cause, int? reservationId)
    {
        var meter = ReadMeter(charger.Bus.IsAccepted);
        var signed = Sign(grant.Token, Now, meter, "B");
        Session = new()
        {
            CountsInlet = charger.Bus.IsAccepted,
            Id = Guid.NewGuid().ToString(),
            Token = grant.Token,
            Group = grant.Verdict.Group,
            StartWh = meter.RegisterWh,
            StartUptime = charger.Clock.Uptime,
            LastAt = Now,
            LastWh = meter.RegisterWh,
            StopReadings = [.. Reading.Of(meter, Settings.List(Keys.StopSampledData), Now, Reading.Begin, signed)],
        };
        foreach (var cadence in new[] { periodic, periodicForStop, checkpoint })
            cadence.Restart();
        Tell(Message(SessionStep.Started, cause) with
        {
            Token = grant.Token,
            RegisterWh = meter.RegisterWh,
            Readings = Reading.Of(meter, Settings.List(Keys.StartData), Now, Reading.Begin, signed),
            State = state = ChargingState.Connected,
            ReservationId = reservationId,
            RemoteStartId = grant.RemoteStartId,
        });
        charger.Note(ChargerEventKind.SessionStarted, $"Session started for {grant.Token.Id}", evse);
    }

    public void Stop(StopReason reason, Token? token, bool hasVehicle) =>
        Close(ReadMeter(Session?.CountsInlet), Now, reason, token, hasVehicle);

    /// <summary>
    /// Closes a session that a power cut left open, at the last moment that it is known to have run. A meter that has kept its
    /// register knows the energy of the last seconds too; otherwise the last stored reading stands.
    /// </summary>
    public void CloseInterrupted(bool hasVehicle)
    {
        var meter = ReadMeter(Session?.CountsInlet);
        var registers = meter.RegisterWh >= Session!.LastWh
            ? meter with
            {
                Measurements = [.. meter.Measurements.Where(value => value.Measurand is Measurands.Energy or Measurands.ReactiveEnergy)],
            }
            : new(Session.LastWh, [new(Measurands.Energy, Session.LastWh)]);
        Close(registers, Session.LastAt, StopReason.PowerLoss, token: null, hasVehicle);
    }

    /// <param name="present">Null without a session.</param>
    public void Record(ChargingState? present)
    {
        if (aligned.AlignedDue(Settings.Duration(Keys.AlignedInterval)) is { } boundary)
            TellReading(Cause.Aligned, Read(Keys.AlignedData, Reading.Aligned, boundary));
        var boundaryForStop = alignedForStop.AlignedDue(Settings.Duration(charger.Protocol.StopAlignedInterval));
        if (present is null)
            return;

        if (present != state)
            Tell(Message(SessionStep.Updated, Cause.StateChanged) with { State = state = present.Value });
        if (periodic.IsDue(Settings.Duration(Keys.SampleInterval)))
            TellReading(Cause.Periodic, Read(Keys.SampledData, Reading.Periodic, Now));
        if (periodicForStop.IsDue(Settings.Duration(charger.Protocol.StopSampleInterval)))
            KeepForStop(Keys.StopSampledData, Reading.Periodic, Now);
        if (boundaryForStop is not null)
            KeepForStop(Keys.StopAlignedData, Reading.Aligned, boundaryForStop.Value);
        if (checkpoint.IsDue(CheckpointInterval))
            Read(Keys.SampledData, Reading.Periodic, Now);
    }

    /// <summary>The server has asked how the session stands.</summary>
    public void TellNow() =>
        Tell(Message(SessionStep.Updated, Cause.Asked) with { State = state, Readings = Read(Keys.SampledData, Reading.Asked, Now) });

    /// <summary>Reads the meter. Each reading is also the session's checkpoint.</summary>
    public Reading[] Read(Setting measurands, string context, DateTimeOffset at)
    {
        var meter = ReadMeter(Session?.CountsInlet);
        if (Session is not null)
        {
            (Session.LastAt, Session.LastWh) = (Now, meter.RegisterWh);
            checkpoint.Restart();
            Save();
        }

        return Reading.Of(meter, Settings.List(measurands), at, context);
    }

    private MeterState ReadMeter(bool? countsInlet)
    {
        var meter = charger.Hardware.ReadMeter(evse);
        return countsInlet == true
            && meter.Measurements.FirstOrDefault(one => one is { Measurand: Measurands.Energy, Location: "Inlet" }) is { } inlet
            ? meter with { RegisterWh = (long)inlet.Value }
            : meter;
    }

    private void Close(MeterState meter, DateTimeOffset at, StopReason reason, Token? token, bool hasVehicle)
    {
        var energyWh = meter.RegisterWh - Session!.StartWh;
        var step = reason switch { StopReason.Local => "L", StopReason.Remote => "R", StopReason.PowerLoss => "P", _ => "E" };
        var signed = Sign(Session.Token, at, meter, step);
        Tell(Message(SessionStep.Ended, Cause.Stopped) with
        {
            At = at,
            Token = token,
            Reason = reason,
            RegisterWh = meter.RegisterWh,
            State = hasVehicle ? ChargingState.Connected : ChargingState.Idle,
            Readings = [.. Session.StopReadings, .. Reading.Of(meter, Settings.List(Keys.StopSampledData), at, Reading.End, signed)],
        });
        Session = null;
        Save();
        charger.Note(ChargerEventKind.SessionEnded, $"Session ended with {energyWh} Wh: {reason}", evse, energyWh);
    }

    /// <summary>Null without a signer.</summary>
    private Measurement? Sign(Token token, DateTimeOffset at, MeterState meter, string step)
    {
        if (charger.Options.Signer is not { } signer)
            return null;
        charger.Memory.Put($"page/{evse}", ++page);
        return new(
            Measurands.Energy, meter.RegisterWh)
        { Seal = signer.Sign(charger.Nameplate, evse, page, token, at, meter.RegisterWh, step) };
    }

    private void KeepForStop(Setting measurands, string context, DateTimeOffset at)
    {
        if (Settings.List(measurands) is [])
            return;

        var kept = Session!.StopReadings;
        for (var index = kept.Count >= MostStopReadings ? kept.Count - 1 : 0; index > 0; index -= 2)
            kept.RemoveAt(index);
        kept.AddRange(Read(measurands, context, at));
        Save();
    }

    /// <summary>A reading that is skipped gets no number, so it leaves no gap in the sequence.</summary>
    private void TellReading(Cause cause, Reading[] readings)
    {
        if (readings.Length > 0 && charger.Queue.Count < charger.Options.MaxQueuedMessages)
            Tell(Message(SessionStep.Updated, cause) with { Readings = readings });
    }

    private SessionMessage Message(SessionStep step, Cause cause) =>
        new(Session?.Id, evse, step, cause, Now) { IsOffline = !charger.Link.IsOnline };

    private void Tell(SessionMessage message)
    {
        if (!charger.Protocol.Carries(message))
            return;

        charger.Queue.Add(Session is null ? message : message with { Sequence = Session.NextSequence++ });
        Save();
    }

    private void Save() => charger.Memory.Put($"session/{evse}", Session);
}
