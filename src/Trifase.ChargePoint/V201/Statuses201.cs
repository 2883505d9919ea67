using Trifase.Ocpp.Rpc;
using Trifase.Ocpp.V201;

namespace Trifase.ChargePoint.V201;

/// <summary>2.0.1 has fewer statuses, and tells of faults by events. So only what differs from what the server has is sent.</summary>
internal sealed class Statuses201
{
    private readonly Dictionary<int, ConnectorStatus> toldStatuses = [];
    private readonly Dictionary<int, Fault?> toldFaults = [];
    private int lastEventId;

    public static ConnectorStatus ToStatus(EvseStatus status) =>
        status is EvseStatus.Available or EvseStatus.Reserved or EvseStatus.Unavailable or EvseStatus.Faulted
            ? new(status.ToString())
            : ConnectorStatus.Occupied;

    public async Task SendAsync(RpcConnection rpc, StatusNotice notice)
    {
        var (evse, status, fault) = (notice.Evse, ToStatus(notice.Condition.Status), notice.Condition.Fault);
        if (notice.IsKnown)
        {
            toldFaults[evse] = fault;
            return;
        }

        if (evse > 0 && (notice.IsRepeat || status != toldStatuses.GetValueOrDefault(evse)))
        {
            // Until it is answered, the server may have either.
            toldStatuses.Remove(evse);
            await rpc.CallAsync(
                new StatusNotificationRequest { EvseId = evse, ConnectorId = 1, ConnectorStatus = status, Timestamp = notice.At });
            toldStatuses[evse] = status;
        }

        var told = toldFaults.GetValueOrDefault(evse);
        if (fault == told)
            return;

        EventData?[] events = [ToEvent(notice, told, isCleared: true), ToEvent(notice, fault, isCleared: false)];
        await rpc.CallAsync(new NotifyEventRequest { GeneratedAt = notice.At, SeqNo = 0, EventData = [.. events.OfType<EventData>()] });
        toldFaults[evse] = fault;
    }

    private EventData? ToEvent(StatusNotice notice, Fault? fault, bool isCleared) => fault is null ? null : new()
    {
        // Counted from the clock, so that ids go on rising after a restart.
        EventId = lastEventId = Math.Max(lastEventId + 1, (int)(notice.At.ToUnixTimeSeconds() % 1_000_000_000)),
        Timestamp = notice.At,
        Trigger = EventTrigger.Alerting,
        EventNotificationType = EventNotification.HardWiredNotification,
        Component = notice.Evse == 0 ? new() { Name = "ChargingStation" } : new() { Name = "EVSE", Evse = new() { Id = notice.Evse } },
        Variable = new() { Name = "Problem" },
        ActualValue = isCleared ? "false" : "true",
        Cleared = isCleared ? true : null,
        TechCode = fault.VendorCode.Cut(50),
        TechInfo = fault.Info.Cut(500),
    };
}
