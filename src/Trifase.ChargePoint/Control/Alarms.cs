namespace Trifase.ChargePoint.Control;

/// <summary>The last fault of each EVSE, kept over a restart until the server has heard both of it and of its end.</summary>
internal sealed class Alarms(Memory memory)
{
    private const string Key = "alarms";

    private readonly Dictionary<int, Alarm> byEvse = memory.Take<Dictionary<int, Alarm>>(Key) ?? [];

    /// <summary>To go ahead of the present statuses.</summary>
    public List<StatusNotice> FromBeforeBoot() =>
        [.. byEvse.Select(pair => Track(new(pair.Key, pair.Value.Condition, pair.Value.At) { IsKnown = pair.Value.IsTold }))];

    public StatusNotice Track(StatusNotice notice)
    {
        if (notice.Condition.Fault is { } fault && fault != byEvse.GetValueOrDefault(notice.Evse)?.Condition.Fault)
        {
            byEvse[notice.Evse] = new(notice.Condition, notice.At, IsTold: false);
            memory.Put(Key, byEvse);
        }

        return notice with { WhenDone = () => NoteTold(notice) };
    }

    private void NoteTold(StatusNotice notice)
    {
        if (byEvse.GetValueOrDefault(notice.Evse) is not { } alarm)
            return;

        if (notice.Condition.Fault == alarm.Condition.Fault)
            byEvse[notice.Evse] = alarm with { IsTold = true };
        else if (alarm.IsTold)
            byEvse.Remove(notice.Evse);
        memory.Put(Key, byEvse);
    }

    private sealed record Alarm(Condition Condition, DateTimeOffset At, bool IsTold);
}
