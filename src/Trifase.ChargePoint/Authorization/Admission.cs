namespace Trifase.ChargePoint.Authorization;

/// <summary>The right to start a session, which lapses if no vehicle comes.</summary>
/// <param name="RemoteStartId">The server's, in 2.0.1.</param>
/// <param name="Profile">Came with a remote start, for this session.</param>
internal sealed record Grant(Token Token, Verdict Verdict, bool IsRemote = false, int? RemoteStartId = null, Profile? Profile = null);

/// <summary>What a token means when it is presented: the start of a session, the end of one, or nothing.</summary>
internal sealed class Admission(Controller charger)
{
    /// <param name="number">Null for a reader that serves all EVSEs.</param>
    public void Present(Token token, int? number)
    {
        var places = charger.EvsesOf(number).ToList();

        // Whoever started something can always end it, with no word from the server.
        if (places.Find(evse => token.Is(evse.Holder)) is { } own)
        {
            own.EndFor(token);
            return;
        }

        var reader = Choose(places, token) ?? places[0];
        reader.Answer = new(TokenOutcome.Checking);
        charger.Authorizer.Check(token, verdict =>
        {
            reader.Answer = null;

            // At a shared reader, a member who has just plugged in wants to charge, and not to stop the other.
            var chosen = Choose(places, token, verdict);
            var ofGroup = places.Find(evse => verdict.IsValid && verdict.IsOfGroup(evse.Session?.Group));
            if (ofGroup is not null && chosen is not { HasVehicle: true })
                ofGroup.EndFor(token);
            else
                Admit(chosen ?? reader, new(token, verdict));
        });
    }

    /// <summary>A vehicle that names itself is its own token, once for each time that it connects.</summary>
    public void AdmitVehicles()
    {
        foreach (var evse in charger.Evses)
        {
            if (evse.TakeVehicleId() is not { } address)
                continue;

            var token = new Token(address, Token.MacAddress);
            evse.Answer = new(TokenOutcome.Checking);
            charger.Authorizer.Check(token, verdict =>
            {
                // A verdict that comes after its vehicle has left must not serve the next one.
                if (evse.VehicleId == address)
                    Admit(evse, new(token, verdict));
                else
                    evse.Refuse(token, new(TokenOutcome.NotNow, "the vehicle has left"));
                if (verdict == Verdict.Unchecked)
                    evse.RetryVehicleId();
            });
        }
    }

    /// <summary>True if a session will be attempted. The token may still be refused when it is checked.</summary>
    public bool StartRemotely(Token token, string? group, int? number, int? remoteStartId, Profile? profile)
    {
        var assumed = new Verdict(Verdict.Accepted, group ?? charger.Authorizer.FindLocally(token)?.Group);
        var places = number == 0 ? [] : charger.EvsesOf(number).ToList();

        // Only the server knows whether a stranger belongs to the group that holds a reservation.
        var admitted = Choose(places, token, assumed);
        var evse = admitted ?? places.Find(place => place.IsFree && group is null && charger.Reservations.AnyGroupHolds(place));
        if (!charger.Link.IsOnline || evse is null || token.Id.Length == 0
            || (profile is not null && !charger.Profiles.FitsRemoteStart(profile, evse)))
        {
            return false;
        }

        void Then(Verdict verdict) => Admit(evse, new(token, verdict, IsRemote: true, remoteStartId, profile));
        if (admitted is null || charger.Settings.IsOn(Keys.AuthorizeRemoteStart))
            charger.Authorizer.Check(token, Then);
        else
            Then(assumed);
        return true;
    }

    /// <summary>Of the EVSEs that could take this token: one with a vehicle waiting, or else the one that it has reserved.</summary>
    private EvseController? Choose(List<EvseController> places, Token token, Verdict? verdict = null) => places
        .Where(evse => Obstacle(evse, token, verdict ?? new(Verdict.Accepted)) is null)
        .MaxBy(evse => (evse.Status == EvseStatus.Preparing || evse is { Status: EvseStatus.Reserved, HasVehicle: true },
            evse.Status == EvseStatus.Reserved, !evse.HasVehicle));

    private void Admit(EvseController evse, Grant grant)
    {
        if (Obstacle(evse, grant.Token, grant.Verdict) is { } refusal)
            evse.Refuse(grant.Token, refusal);
        else
            evse.Admit(grant);
    }

    private TokenAnswer? Obstacle(EvseController evse, Token token, Verdict verdict) =>
        evse.IsTaken ? new(TokenOutcome.NotNow, TokenAnswer.InUse)
        : !verdict.IsAccepted ? new(verdict == Verdict.Unchecked ? TokenOutcome.NotNow : TokenOutcome.Refused, verdict.Status)
        : !evse.IsFree ? new(TokenOutcome.NotNow, TokenAnswer.OutOfService)
        : verdict.Evses?.Contains(evse.Number) == false ? new(TokenOutcome.Refused, "the token is for another EVSE")
        : !charger.Reservations.Admits(evse, token, verdict) ? new(TokenOutcome.NotNow, TokenAnswer.Reserved)
        : null;
}
