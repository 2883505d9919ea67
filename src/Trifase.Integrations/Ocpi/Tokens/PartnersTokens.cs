using Microsoft.EntityFrameworkCore;
using Trifase.Core.Drivers;
using Trifase.Core.Reservations;
using Trifase.Core.Roaming;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Judges a token that a partner has sent a command for, or has told us of. The operator's own always come first.</summary>
internal sealed class PartnersTokens(Database database, RealTimeAuthorization realTime) : ITokenSource
{
    /// <summary>Those that have not let a session in yet, and whose reservation, if any, still stands. The latest is first.</summary>
    public static IQueryable<RoamingPass> UnusedPasses(TrifaseDb db, string tokenId) => db.Set<RoamingPass>()
        .Where(pass => pass.TokenId == tokenId && !db.Sessions.Any(session => session.TokenId == tokenId && session.Roamer == pass.Roamer))
        .Where(pass => pass.ReservationKey == null || db.Set<Reservation>().Any(row => row.Key == pass.ReservationKey && row.IsOpen))
        .OrderByDescending(pass => pass.Key);

    public async ValueTask<Authorization?> JudgeAsync(Turn turn, Authorization known, TokenUse use)
    {
        if (known.IsAccepted || !turn.Policy.Audience.HasPartners)
            return null;

        await Task.Yield();
        await using var db = database.Open(turn.Station.OperatorId);
        var (id, at) = (Token.IdOf(known.Token), use.QueuedAt(turn.Station) ?? turn.Now);
        var partners = RealTimeAuthorization.PartnersAt(turn).ToDictionary(row => row.Id);
        var ids = partners.Keys.ToList();
        var passes = UnusedPasses(db, id).Where(row => row.StationKey == turn.Station.Key && row.Until > at && ids.Contains(row.PartnerId));
        if (await passes.WhereGiven(use.Evse, row => row.Evse == use.Evse).FirstOrDefaultAsync() is { } pass)
            return new(Verdict.Accepted, pass.Tag, turn.Now + OutsideTokens.LeastValidity, Roamer: pass.Holder());
        if (await RoamingToken.Presented(db, id).FirstOrDefaultAsync(row => ids.Contains(row.PartnerId)) is not { } stored)
            return null;

        var token = OcpiJson.Read<OcpiToken>(stored.Document)!;
        var mustAsk = token.Whitelist is Whitelist.Never or Whitelist.AllowedOffline;
        if (mustAsk && await realTime.AskAsync(turn, partners[stored.PartnerId], known.Token, use, stored) is { } answer)
            return answer;
        return !token.Valid && !(at < stored.BlockedAt) ? new(Verdict.Blocked, known.Token)
            : token.Whitelist == Whitelist.Never ? new(Verdict.Unknown, known.Token)
            : new(Verdict.Accepted, known.Token, mustAsk || !token.Valid ? turn.Now + OutsideTokens.LeastValidity : null,
                Roamer: stored.Holder());
    }
}
