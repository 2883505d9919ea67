namespace Trifase.ChargePoint.Control;

internal sealed record Condition(EvseStatus Status, Fault? Fault);

/// <summary>Tells the server of each change of status. Of those made offline it tells only the faults and the latest.</summary>
internal sealed class StatusReporter(Controller charger)
{
    private readonly Condition?[] reported = new Condition?[charger.Nameplate.Evses.Count + 1];
    private readonly Alarms alarms = new(charger.Memory);

    /// <param name="number">0 for the station, which is only ever available, unavailable or faulted.</param>
    public Condition ConditionOf(int number) => charger.Evse(number) is { } evse ? new(evse.Status, evse.Fault) : new(
        charger.Fault?.Effect > FaultEffect.Warns ? EvseStatus.Faulted
        : !charger.HasSessions && (!charger.Availability.IsOperative(0) || charger.Firmware.HoldsEvses) ? EvseStatus.Unavailable
        : EvseStatus.Available,
        charger.Fault);

    public void RecallAlarms() => alarms.FromBeforeBoot().ForEach(charger.Notices.Add);

    public void ReportChanges()
    {
        for (var number = 0; number < reported.Length; number++)
        {
            var condition = ConditionOf(number);
            if (condition == reported[number])
                continue;

            reported[number] = condition;
            if (number > 0)
            {
                charger.Note(
                    ChargerEventKind.Status, $"{condition.Status}{(condition.Fault is { } fault ? $": {fault.Info}" : "")}", number);
            }

            if (!charger.Link.IsOnline)
                DropUnsent(number, also: null);
            charger.Notices.Add(alarms.Track(new(number, condition, charger.Clock.Now)));
        }
    }

    /// <summary>After a boot or a long silence, whether changed or not.</summary>
    public void ReportAll()
    {
        for (var number = 0; number < reported.Length; number++)
        {
            DropUnsent(number, also: ConditionOf(number));
            charger.Notices.Add(Repeat(number));
        }
    }

    public StatusNotice Repeat(int number) => alarms.Track(new(number, ConditionOf(number), charger.Clock.Now, IsRepeat: true));

    /// <summary>A fault of the station that is an event rather than a state.</summary>
    public void ReportOnce(Fault fault)
    {
        charger.Note(ChargerEventKind.Problem, fault.Info);
        charger.Notices.Add(new StatusNotice(0, ConditionOf(0) with { Fault = fault }, charger.Clock.Now));
        reported[0] = null;
    }

    private void DropUnsent(int number, Condition? also) => charger.Notices.Drop(notice =>
        notice is StatusNotice { IsAskedFor: false, Condition: var condition } status && status.Evse == number
        && (condition.Fault is null || condition == also));
}
