using Trifase.Core.Drivers;
using Trifase.Core.Sessions;
using Trifase.Core.Stations;

namespace Trifase.Core.Reservations;

internal enum Move
{
    Wait,

    /// <summary>Ask the station to hold the EVSE.</summary>
    Hold,
    Use,
    Complete,

    /// <summary>Its session came to nothing, before the slot.</summary>
    Reopen,
    Expire,

    /// <summary>Move it if it can be; otherwise warn its driver, or give it up.</summary>
    Trouble,
}

/// <param name="IsFinal">There is no time left, or no hope, for the trouble to pass.</param>
internal sealed record NextMove(Move Move, long? SessionKey = null, string? Trouble = null, bool IsFinal = false);

/// <summary>
/// What is to become of a reservation whose hold has begun. It follows from stored facts alone, so a restart changes nothing.
/// </summary>
/// <param name="Sessions">The EVSE's that are active or recent, but for those that another reservation has had.</param>
/// <param name="Before">An open reservation of the same EVSE with an earlier slot.</param>
internal sealed record ReservationOutlook(
    Reservation Reservation, Station Station, bool IsReachable, List<Session> Sessions, Reservation? Before, DateTimeOffset ServerStart,
    DateTimeOffset Now)
{
    public const string Invalid = "its token is no longer valid", Unavailable = "the charger is out of service";
    public const string Occupied = "another vehicle is there", Faulted = "the charger has a fault", Offline = "the charger is offline";

    private const string Erring = "the charger answers with an error", Rejected = "the charger takes no reservations";

    /// <summary>A driver who learns of a failure later cannot turn elsewhere.</summary>
    public static readonly TimeSpan Notice = TimeSpan.FromMinutes(5);

    /// <summary>For the messages that a station has queued, and for the statuses that it passes through as it boots.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(20);

    private static readonly NextMove Wait = new(Move.Wait);

    private bool IsLate => Now >= Reservation.From - Notice;

    private bool IsBooting => IsRecent(Station.BootedAt) && Station.OutOfService(Reservation.Evse)?.Status == ConnectorStatus.Unavailable;

    private List<Connector> Connectors => Station.Connectors.FindAll(connector => connector.Evse == Reservation.Evse);

    public NextMove Decide()
    {
        if (Reservation.SessionKey is { } used)
        {
            return Sessions.Find(session => session.Key == used) is not { } user ? new(Move.Complete)
                : IsRunning(user) ? Wait
                : new(WasFalseStart(user) ? Move.Reopen : Move.Complete);
        }

        if (Station.IsRemoved)
            return Trouble(Unavailable, isFinal: true);
        if (Before?.Until > Now)
            return Wait;

        var own = Sessions.FindAll(session => session.Verdict == Verdict.Accepted && Reservation.Admits(session.TokenId, session.GroupId));
        return own.Find(one => Uses(one) && !WasFalseStart(one)) is { } session ? new(Move.Use, session.Key)
            : Now >= Reservation.HoldUntil ? Lapse()
            : own.Exists(IsRunning) ? Wait
            : IsReachable ? WhileOnline()
            : WhileOffline();
    }

    /// <summary>For the status with which the station has refused to hold the EVSE; null for an error.</summary>
    public NextMove Refused(string? status)
    {
        // A car that is plugged in without a session may be the driver's own, and the driver before gets a moment to leave.
        var mayClear = !Sessions.Exists(IsRunning)
            && Connectors.Exists(one => one.Status is ConnectorStatus.Preparing or ConnectorStatus.Occupied or ConnectorStatus.Finishing);
        return status switch
        {
            "occupied" => Trouble(Occupied, Before is null ? IsLate && !mayClear : Now >= Reservation.From + Notice),
            "faulted" => Trouble(Faulted, IsLate),
            "unavailable" => Trouble(Unavailable, IsLate),
            null => Trouble(Erring, IsLate),
            _ => Trouble(Rejected, isFinal: true),
        };
    }

    private static NextMove Trouble(string trouble, bool isFinal) => new(Move.Trouble, Trouble: trouble, IsFinal: isFinal);

    private NextMove WhileOnline()
    {
        if (IsBooting)
            return Wait;
        if (Station.OutOfService(Reservation.Evse) is { } broken)
        {
            var trouble = broken.Status == ConnectorStatus.Faulted ? Faulted : Unavailable;
            return IsLate || Reservation.Trouble != trouble ? Trouble(trouble, IsLate) : Wait;
        }

        var isHeld = Reservation.HeldAt is { } heldAt && !MayHaveDropped(heldAt);
        return isHeld || Reservation.RetryAt > Now ? Wait : new(Move.Hold);
    }

    private NextMove WhileOffline() =>
        IsLate && Reservation is { HeldAt: null, Trouble: null } && !IsRecent(Station.LastSeenAt) && !IsRecent(ServerStart)
            ? Trouble(Offline, isFinal: false)
            : Wait;

    private NextMove Lapse()
    {
        if (Reservation.Status != ReservationStatus.Confirmed)
            return Trouble(Reservation.Trouble ?? Offline, isFinal: true);

        // The driver may have come while the station was offline.
        var mayBeUntold = !IsReachable || (Station.ConnectedAt > Reservation.HeldAt && IsRecent(Station.ConnectedAt));
        return mayBeUntold && Now < Reservation.Until ? Wait : new(Move.Expire);
    }

    /// <summary>By a boot, by its own word, or as a status shows. A start that we refused may also not have been stopped.</summary>
    private bool MayHaveDropped(DateTimeOffset heldAt) => Station.BootedAt > heldAt || Reservation.DroppedAt > heldAt
        || Sessions.Exists(other => IsRunning(other) && other.StartReceivedAt > heldAt && !IsRecent(other.StartReceivedAt))
        || (Now < Reservation.HoldUntil - Notice && Connectors is [_, ..]
            && Connectors.TrueForAll(one => one.Status == ConnectorStatus.Available) && Connectors.Max(one => one.FreedAt) > heldAt);

    private bool WasFalseStart(Session session) => session.EndedAt < Reservation.From && session.EnergyWh == 0;

    /// <summary>A session from before the hold counts only if it runs into the slot.</summary>
    private bool Uses(Session session) => session.StartedAt < Reservation.Until && (session.StartedAt >= Reservation.HoldFrom
        || session.EndedAt >= Reservation.From
        || (IsRunning(session) && (session.StartReceivedAt >= Reservation.HoldFrom || Now >= Reservation.From)));

    /// <summary>One whose EVSE has since been free has only lost its stop.</summary>
    private bool IsRunning(Session session) => session.IsActive && !(Connectors is [_, ..] && Connectors.TrueForAll(connector =>
        connector.Status is ConnectorStatus.Available or ConnectorStatus.Reserved
        && connector.StatusReceivedAt > session.StartReceivedAt + Settling));

    private bool IsRecent(DateTimeOffset? moment) => Now - moment < Settling;
}
