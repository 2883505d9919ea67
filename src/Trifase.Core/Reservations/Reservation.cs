using Trifase.Core.Access;
using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Reservations;

public enum ReservationStatus
{
    Booked,

    /// <summary>The station holds the EVSE.</summary>
    Confirmed,
    InUse,
    Completed,
    Cancelled,

    /// <summary>Nobody came.</summary>
    Expired,

    /// <summary>The EVSE could not be held.</summary>
    Failed,
}

/// <summary>A slot on one EVSE. Its key is also its number at the station.</summary>
internal sealed class Reservation : LogRow
{
    public const string Kind = "reservation";

    /// <summary>Two EVSEs that both refuse it would otherwise hand it to and fro.</summary>
    public const int MostMoves = 3;

    public long StationKey { get; private set; }

    public string StationId { get; private set; } = "";

    public int Evse { get; private set; }

    /// <summary>A <see cref="WantedPlace"/> as JSON. It can be moved within that.</summary>
    public string Wanted { get; private set; } = "{}";

    /// <summary>Null once its driver is erased.</summary>
    public string? TokenId { get; private set; }

    public string? DriverId { get; private set; }

    public string? GroupId { get; private set; }

    public DateTimeOffset From { get; private set; }

    public DateTimeOffset Until { get; private set; }

    /// <summary>From here on others are kept out, until its driver comes or is too late.</summary>
    public DateTimeOffset HoldFrom { get; private set; }

    public DateTimeOffset HoldUntil { get; set; }

    public ReservationStatus Status { get; private set; }

    /// <summary>It takes up its slot.</summary>
    public bool IsOpen { get; private set; } = true;

    /// <summary>When the call left that the station accepted. Null while it is not known to hold it.</summary>
    public DateTimeOffset? HeldAt { get; private set; }

    /// <summary>When the station last said that it has given it up.</summary>
    public DateTimeOffset? DroppedAt { get; set; }

    /// <summary>How often the station has accepted it.</summary>
    public int Holds { get; private set; }

    /// <summary>Its token or its station has changed since it was judged.</summary>
    public bool IsInDoubt { get; set; }

    /// <summary>The station is not asked again sooner.</summary>
    public DateTimeOffset? RetryAt { get; set; }

    /// <summary>Why it is at risk, or has failed.</summary>
    public string? Trouble { get; private set; }

    /// <summary>Those that were free at that time, as JSON.</summary>
    public string? Alternatives { get; private set; }

    public int Moves { get; set; }

    public long? SessionKey { get; private set; }

    public DateTimeOffset? EndedAt { get; private set; }

    /// <summary>It has expired while the station held it, and the tariff may ask something for that.</summary>
    public bool IsToBill { get; set; }

    /// <summary>Rises with each change, so that a decision about an earlier state is dropped.</summary>
    public int Revision { get; private set; }

    public WantedPlace WantedPlace() => Documents.FromStored<WantedPlace>(Wanted)!;

    public bool Admits(string? tokenId, string? groupId) => (TokenId is not null && tokenId == TokenId)
        || (GroupId is not null && groupId == GroupId);

    public bool Overlaps(DateTimeOffset from, DateTimeOffset until) => From < until && from < Until;

    public void Book(
        Authorization holder, WantedPlace wanted, DateTimeOffset from, DateTimeOffset until, NetworkSettings settings, DateTimeOffset now)
    {
        (TokenId, DriverId, GroupId) = (Token.IdOf(holder.Token), holder.DriverId, holder.GroupId);
        (Wanted, From, Until) = (Documents.ToStored(wanted), from, until);
        HoldFrom = Clock.Later(from.AddSeconds(-settings.ReservationLeadSeconds), now);
        HoldUntil = Clock.Earlier(Clock.Later(from, now).AddSeconds(settings.ReservationGraceSeconds), until);
    }

    public void Place(Station station, int evse)
    {
        (StationKey, StationId, Evse) = (station.Key, station.Id, evse);
        (HeldAt, RetryAt, Holds, Trouble, Alternatives) = (null, null, 0, null, null);
        Become(ReservationStatus.Booked);
    }

    /// <summary>The station is told anew.</summary>
    public void Regroup(string? groupId) => (GroupId, HeldAt, Revision) = (groupId, null, Revision + 1);

    /// <summary>After a start that came to nothing.</summary>
    public void Reopen()
    {
        (SessionKey, HeldAt) = (null, null);
        Become(ReservationStatus.Booked);
    }

    public void Extend(DateTimeOffset until) => (Until, Revision) = (until, Revision + 1);

    /// <summary>A station that keeps dropping it is asked less and less often.</summary>
    public void Confirm(DateTimeOffset askedAt)
    {
        (HeldAt, Trouble, Alternatives) = (askedAt, null, null);
        RetryAt = askedAt.AddSeconds(Math.Min(300, 2 * Holds * Holds));
        Holds++;
        Become(ReservationStatus.Confirmed);
    }

    public void Doubt(string trouble, Alternative[] alternatives)
    {
        (HeldAt, Trouble, Alternatives) = (null, trouble, Documents.ToStored(alternatives));
        Become(ReservationStatus.Booked);
    }

    public void Use(long sessionKey)
    {
        (SessionKey, Trouble, Alternatives) = (sessionKey, null, null);
        Become(ReservationStatus.InUse);
    }

    public void End(ReservationStatus status, DateTimeOffset now)
    {
        (IsOpen, EndedAt, IsToBill) = (false, now, status == ReservationStatus.Expired && Holds > 0);
        if (status != ReservationStatus.Failed)
            (Trouble, Alternatives) = (null, null);
        Become(status);
    }

    public void Anonymise(DateTimeOffset now)
    {
        (TokenId, DriverId, GroupId) = (null, null, null);
        if (IsOpen && SessionKey is null)
            End(ReservationStatus.Cancelled, now);
    }

    /// <summary>
    /// Not only once it is confirmed, since our call may be on its way this very moment. Null if the station cannot hold it.
    /// </summary>
    public HoldRelease? ReleaseAt(DateTimeOffset now) =>
        HoldFrom <= now && Status is ReservationStatus.Booked or ReservationStatus.Confirmed
        ? new() { StationKey = StationKey, ReservationKey = Key, Until = HoldUntil }
        : null;

    public ReservationView ToView() => new(
        Documents.IdOf(Key), Status, StationId, Evse, TokenId, DriverId, GroupId, From, Until, HoldUntil, WantedPlace(),
        SessionKey is { } session ? Documents.IdOf(session) : null, Trouble, Documents.FromStored<Alternative[]>(Alternatives) ?? [], At,
        EndedAt);

    private void Become(ReservationStatus status) => (Status, Revision) = (status, Revision + 1);
}

/// <summary>A hold that a station may still have, and is to be told to drop.</summary>
internal sealed class HoldRelease : NumberedRow
{
    public long StationKey { get; init; }

    public long ReservationKey { get; init; }

    /// <summary>By then the station has dropped it by itself.</summary>
    public DateTimeOffset Until { get; init; }
}
