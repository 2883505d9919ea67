namespace Trifase.ChargePoint.Reservations;

/// <param name="Evse">0 keeps any one EVSE free.</param>
internal sealed record Reservation(int Id, int Evse, Token Token, string? Group, DateTimeOffset ExpiresAt)
{
    public bool IsFor(Token token, Verdict verdict) => Token.Is(token) || verdict.IsOfGroup(Group);
}

/// <summary>Named as in both versions.</summary>
internal enum ReservationAnswer
{
    Accepted,
    Occupied,
    Unavailable,
    Faulted,
    Rejected,
}

/// <summary>The reservations. They outlast a restart.</summary>
internal sealed class ReservationBook(Controller charger)
{
    private const string Key = "reservations";

    private readonly List<Reservation> all = charger.Memory.Take<List<Reservation>>(Key) ?? [];

    /// <summary>One with the same id is replaced, but only if the new one can be had.</summary>
    public ReservationAnswer Reserve(Reservation wanted)
    {
        var places = charger.EvsesOf(wanted.Evse).ToList();
        if (places.Count == 0 || wanted.ExpiresAt <= charger.Clock.Now)
            return ReservationAnswer.Rejected;

        var others = all.FindAll(other => other.Id != wanted.Id);
        var answer = places.Min(evse =>
            evse.IsFaulted ? ReservationAnswer.Faulted
            : !evse.IsOperative ? ReservationAnswer.Unavailable
            : evse.IsTaken || evse.HasVehicle || IsHeld(evse, others) ? ReservationAnswer.Occupied
            : ReservationAnswer.Accepted);
        if (answer == ReservationAnswer.Accepted)
            Replace(wanted.Id, wanted);
        return answer;
    }

    public bool Cancel(int id) => Replace(id, null);

    public bool Holds(EvseController evse) => all.Count > 0 && IsHeld(evse, all);

    public bool AnyGroupHolds(EvseController evse) => Claims(evse).Any(reservation => reservation.Group is not null);

    public bool Admits(EvseController evse, Token token, Verdict verdict) =>
        !Holds(evse) || Claims(evse).Any(reservation => reservation.IsFor(token, verdict));

    /// <summary>Ends the reservation that a starting session makes use of, and gives its id.</summary>
    public int? Use(EvseController evse, Grant grant)
    {
        if (UsedBy(evse, grant, all) is not { } used)
            return null;
        Cancel(used.Id);
        return used.Id;
    }

    public void EndWhatIsOver()
    {
        foreach (var reservation in all.ToList())
        {
            var hasExpired = charger.Clock.HasCome(reservation.ExpiresAt);
            if (!hasExpired && charger.EvsesOf(reservation.Evse).Any(evse => evse.IsOperative && !evse.IsFaulted))
                continue;

            Cancel(reservation.Id);
            charger.Notices.Add(new ReservationEndNotice(reservation.Id, hasExpired));
        }
    }

    private static Reservation? UsedBy(EvseController evse, Grant grant, List<Reservation> reservations) => reservations
        .Where(reservation => (reservation.Evse == evse.Number || reservation.Evse == 0) && reservation.IsFor(grant.Token, grant.Verdict))
        .MaxBy(reservation => (reservation.Evse, reservation.Token.Is(grant.Token)));

    /// <summary>The reservation of this very EVSE, or else those of any.</summary>
    private List<Reservation> Claims(EvseController evse) =>
        all.Find(reservation => reservation.Evse == evse.Number) is { } own ? [own] : all.FindAll(reservation => reservation.Evse == 0);

    /// <summary>It is reserved, or without it too few would be vacant for those who have reserved any and are still to come.</summary>
    private bool IsHeld(EvseController evse, List<Reservation> reservations)
    {
        bool IsReserved(EvseController place) => reservations.Exists(reservation => reservation.Evse == place.Number);

        var arrived = charger.Evses.Select(place => place.Grant is { } grant ? UsedBy(place, grant, reservations) : null).ToList();
        var vacantOthers = charger.Evses.Count(other => other != evse && other.IsFree && !other.HasVehicle && !IsReserved(other));
        return IsReserved(evse)
            || reservations.Count(reservation => reservation.Evse == 0 && !arrived.Contains(reservation)) > vacantOthers;
    }

    private bool Replace(int id, Reservation? reservation)
    {
        var existed = all.RemoveAll(other => other.Id == id) > 0;
        if (reservation is not null)
            all.Add(reservation);
        charger.Memory.Put(Key, all);
        return existed;
    }
}
