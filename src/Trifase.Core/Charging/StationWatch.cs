using Trifase.Core.Sessions;
using Trifase.Core.Stations;

namespace Trifase.Core.Charging;

/// <summary>Describes a station to its site after each turn.</summary>
internal sealed class StationWatch
{
    /// <summary>A status from before a session's start may arrive just after it.</summary>
    private static readonly TimeSpan StatusLag = TimeSpan.FromSeconds(10);

    private readonly Dictionary<int, (long? Session, DrawMeter Meter)> meters = [];
    private long stamp;

    public StationSighting Look(Turn turn, SessionBook sessions, bool isLinked)
    {
        var station = turn.Station;
        var evses = station.Connectors.Select(connector => connector.Evse).Concat(sessions.Active.Select(session => session.Evse ?? 0));
        var takesOrders = isLinked && !station.IsRemoved && station.Standing != Registration.Rejected;
        stamp = Math.Max(stamp + 1, turn.Now.UtcTicks);
        return new(
            station.Id, station.Key, (turn.Changes.Tenure?.Term ?? 0, stamp), takesOrders ? station.Link : null, station.BootedAt,
            station.IsPublic, Quirks.Of(station, turn.Policy),
            [.. evses.Where(evse => evse > 0).Distinct().Select(evse => Look(turn, evse, sessions.ActiveOn(evse)))],
            station.Speaks21);
    }

    /// <param name="lag">Until a reading tells it, the start is taken to have come at once.</param>
    private static SessionSighting Describe(Session session, TimeSpan? lag)
    {
        var behind = lag ?? session.StartReceivedAt - session.ReportedStartAt ?? default;
        var began = session.ReportedStartAt is { } stated && session.StartReceivedAt is { } received
            ? received - TimeSpan.FromTicks(Math.Clamp((received - stated - behind).Ticks, 0, TimeSpan.TicksPerDay * 366))
            : session.StartedAt;
        return new(
            session.Key, session.TransactionId, session.TokenId, session.GroupId, session.EnergyWh ?? 0,
            session.State == ChargingState.SuspendedEv, session.Wishes, session.NeedsAt, began, behind, session.StateOfCharge,
            session.StateOfChargeAt + (behind.Duration() < TimeSpan.FromDays(1) ? behind : default));
    }

    private EvseSighting Look(Turn turn, int evse, Session? session)
    {
        var connectors = turn.Station.Connectors.FindAll(connector => connector.Evse == evse);
        var isAvailable = connectors is [_, ..] && connectors.TrueForAll(connector => connector.Status == ConnectorStatus.Available);

        // A session whose stop was lost must not hold its share for ever. Its grant is withdrawn, so a wrong guess is safe.
        if (isAvailable && session?.StartReceivedAt is { } started && connectors.Max(connector => connector.StatusReceivedAt) is { } said
            && said > started + StatusLag && said > session.LastHeardAt)
        {
            session = null;
        }

        if (!meters.TryGetValue(evse, out var own) || own.Session != session?.Key)
            meters[evse] = own = (session?.Key, new());
        foreach (var (_, reading) in turn.Readings?.Where(kept => kept.Evse == evse) ?? [])
            own.Meter.Read(reading);
        return new(evse, isAvailable, session is null ? null : Describe(session, own.Meter.ClockLag), own.Meter.Latest);
    }
}
