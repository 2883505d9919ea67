using Microsoft.EntityFrameworkCore;
using Trifase.Core.Connections;
using Trifase.Core.Drivers;
using Trifase.Core.Reservations;
using Trifase.Core.Roaming;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Judges a token that a partner has sent a command for, or has told us of. The operator's own always come first.</summary>
internal sealed class PartnersTokens(Database database, RealTimeAuthorization realTime) : ITokenSource
{
    /// <summary>A station hands in its queue within this time of connecting.</summary>
    private static readonly TimeSpan QueueTime = TimeSpan.FromMinutes(2), LongestOutage = TimeSpan.FromDays(7);

    /// <summary>Those that have not let a session in yet, and whose reservation, if any, still stands. The latest is first.</summary>
    public static IQueryable<RoamingPass> UnusedPasses(TrifaseDb db, string tokenId) => db.Set<RoamingPass>()
        .Where(pass => pass.TokenId == tokenId && !db.Sessions.Any(session => session.TokenId == tokenId && session.Roamer == pass.Roamer))
        .Where(pass => pass.ReservationKey == null || db.Set<Reservation>().Any(row => row.Key == pass.ReservationKey && row.IsOpen))
        .OrderByDescending(pass => pass.Key);

    public async ValueTask<Authorization?> JudgeAsync(Turn turn, Authorization known)
    {
        if (known.IsAccepted || !turn.Policy.Audience.HasPartners)
            return null;

        await Task.Yield();
        await using var db = database.Open(turn.Station.OperatorId);
        var station = turn.Station;
        var id = Token.IdOf(known.Token);
        var partners = RealTimeAuthorization.PartnersAt(turn).ToDictionary(row => row.Id);
        var (ids, earliest) = (partners.Keys.ToList(), turn.Now < station.ConnectedAt + QueueTime ? turn.Now - LongestOutage : turn.Now);
        var passes = await UnusedPasses(db, id)
            .Where(pass => pass.StationKey == station.Key && pass.Until > earliest && ids.Contains(pass.PartnerId))
            .ToListAsync();
        if (passes.Find(pass => pass.Until > turn.Now || pass.At < station.ConnectedAt) is { } pass)
            return new(Verdict.Accepted, pass.Tag, turn.Now + OutsideTokens.LeastValidity, Roamer: pass.Holder());

        Authorization? judged = null;
        foreach (var row in await db.Set<RoamingToken>().Where(row => row.TokenId == id && ids.Contains(row.PartnerId))
            .OrderByDescending(row => row.UpdatedAt).Take(3).ToListAsync())
        {
            if ((judged = await JudgeAsync(turn, partners[row.PartnerId], known.Token, row)).IsAccepted)
                break;
        }

        return judged;
    }

    private async Task<Authorization> JudgeAsync(Turn turn, Connection partner, string presented, RoamingToken row)
    {
        var token = OcpiJson.Read<OcpiToken>(row.Document)!;
        var mustAsk = token.Whitelist is Whitelist.Never or Whitelist.AllowedOffline;
        return (mustAsk ? await realTime.AskAsync(turn, partner, presented, row) : null)
            ?? (!token.Valid ? new(Verdict.Blocked, presented)
            : token.Whitelist == Whitelist.Never ? new(Verdict.Unknown, presented)
            : new(Verdict.Accepted, presented, mustAsk ? turn.Now + OutsideTokens.LeastValidity : null,
                Roamer: token.ToRoamer(partner.Id, RoamingMethod.Whitelist)));
    }
}

/// <summary>Asks all partners at once about a card that nobody knows. The first to allow it has the session.</summary>
internal sealed class StrangersTokens(RealTimeAuthorization realTime) : ITokenSource
{
    public async ValueTask<Authorization?> JudgeAsync(Turn turn, Authorization known)
    {
        if (known.IsAccepted || !turn.Policy.Audience.HasPartners || known.Token is { Length: > 36 } or "." or "..")
            return null;

        await Task.Yield();
        Authorization? refusal = null;
        var asked = RealTimeAuthorization.PartnersAt(turn).Where(partner => partner.Read<PartnerInput>().AskAboutUnknown)
            .Select(partner => realTime.AskAsync(turn, partner, known.Token, stored: null));
        await foreach (var answer in Task.WhenEach(asked.ToList()))
        {
            if (await answer is { Verdict: not Verdict.Unknown } judged && (refusal = judged).IsAccepted)
                return judged;
        }

        return refusal;
    }
}
