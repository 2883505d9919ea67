using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Drivers;
using Trifase.Core.Fleet;
using Trifase.Core.Monitoring;
using Trifase.Core.Reservations;
using Trifase.Core.Roaming;
using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

/// <summary>Judges a token for each of the reasons for which a station shows one, and notes refusals as events.</summary>
internal sealed class SessionAdmission(DeskServices services, List<Session> held)
{
    private const int MostRemembered = 50;

    /// <summary>Some of the tokens that have a <see cref="CachedToken"/> row already.</summary>
    private readonly HashSet<string> cached = [];

    /// <summary>A token that an operator says a session was charged with, whether or not it may charge today.</summary>
    public async Task<Authorization> IdentifyAsync(Turn turn, string token)
    {
        await using var db = services.Database.Open(turn.Station.OperatorId);
        var own = await LookUpAsync(turn, token);
        return own.Verdict is Verdict.Unknown or Verdict.Accepted && !await db.Tokens.AnyAsync(row => row.Id == Token.IdOf(token))
            && await RoamingToken.Presented(db, Token.IdOf(token)).FirstOrDefaultAsync() is { } visitor
            ? new(Verdict.Accepted, token, Roamer: visitor.Holder())
            : own;
    }

    /// <param name="use">Null for a token that is only mentioned, as in a stop. No other system is then asked about it.</param>
    public async Task<Authorization> LookUpAsync(Turn turn, string token, TokenUse? use = null)
    {
        var presented = Station.Reported(token) ?? "";
        var judged = await services.Tokens.JudgeByOwnListAsync(turn.Station, presented, turn.Now);

        // Whoever has let a driver in, that driver can always stop.
        if (use?.StartedAt is null && held.Exists(session =>
            session is { IsActive: true, Verdict: Verdict.Accepted, IsAnonymous: false } && session.HasToken(token)))
        {
            if (judged.Verdict == Verdict.Unknown && turn.Policy.Audience.Connections.Count > 0)
                judged = judged with { Verdict = Verdict.Accepted, ExpiresAt = turn.Now + OutsideTokens.LeastValidity };
        }
        else if (use is not null)
        {
            judged = await services.Outside.JudgeAsync(turn, judged, use.Value);
        }

        judged = TokenAuthority.AtStation(turn.Station, presented, judged);
        if (cached.Count >= MostRemembered)
            cached.Clear();

        // Any answer may be cached. A station that accepts every card has nothing to unlearn.
        if (judged is { IsAccepted: true, Hold: null } && !turn.Station.AcceptAnyToken && cached.Add(Token.IdOf(judged.Token)))
            turn.Changes.Add(new CachedToken { StationKey = turn.Station.Key, TokenId = Token.IdOf(judged.Token) });
        return judged;
    }

    /// <summary>A card held to the reader, to start or to stop.</summary>
    public async Task<Authorization> AskAsync(Turn turn, string token, bool isSecret, Session[] active)
    {
        var judged = await LookUpAsync(turn, token, new TokenUse());
        if (judged.IsMasterPass)
            return judged;

        var verdict = judged is { IsAccepted: true, IsSingleSession: true }
            && await services.Tokens.IsChargingElsewhereAsync(turn.Station, null, judged.Token)
            ? Verdict.AlreadyCharging
            : active is [] && await ReservationHolds.KeepOutAsync(services.Database, turn.Station, evse: null, judged, new(null, turn.Now))
                ? Verdict.Reserved
            : !Array.Exists(active, session => session.HasToken(token) || (judged.GroupId is not null && session.GroupId == judged.GroupId))
                && !await services.Credit.AllowsStartAsync(turn.Station, judged)
                ? Verdict.NoCredit
            : judged.Verdict;
        return Conclude(turn, judged with { Verdict = verdict }, evse: null, isSecret);
    }

    /// <summary>A token that a session is starting with.</summary>
    public async Task<Authorization> AdmitAsync(Turn turn, string token, int? evse, Moment at, bool isSecret = false)
    {
        var judged = await LookUpAsync(turn, token, new TokenUse(evse, at.At));
        var verdict = judged.EndsAnySession ? Verdict.MasterPass
            : await ReservationHolds.KeepOutAsync(services.Database, turn.Station, evse, judged, at) ? Verdict.Reserved
            : judged is { IsAccepted: true, IsSingleSession: true } && !await ClaimAsync(turn, judged.Token, evse) ? Verdict.AlreadyCharging
            : !await ClaimCreditAsync(turn, judged) ? Verdict.NoCredit
            : judged.Verdict;
        return Conclude(turn, judged with { Verdict = verdict }, evse, isSecret);
    }

    private static Authorization Conclude(Turn turn, Authorization result, int? evse, bool isSecret)
    {
        var cause = result.Verdict switch
        {
            Verdict.Accepted => null,
            Verdict.Blocked => "it is blocked",
            Verdict.Expired => "it has expired",
            Verdict.NoCredit => "its balance does not reach",
            Verdict.NotAtThisSite => "it is not valid at this site",
            Verdict.AlreadyCharging => "it is charging elsewhere",
            Verdict.Reserved => "the outlet is reserved for another",
            Verdict.MasterPass => "it is a master pass, which only ends sessions",
            _ => "it is unknown",
        };
        var named = isSecret ? null : Token.IdOf(result.Token);
        if (cause is not null)
            turn.Raise(new(EventTypes.TokenRefused, $"A token was refused: {cause}", Evse: evse), named);
        return result;
    }

    /// <summary>Two starts on one balance take turns, so that the second sees the first.</summary>
    private async ValueTask<bool> ClaimCreditAsync(Turn turn, Authorization judged)
    {
        if (judged is not { IsAccepted: true, IsPrepaid: true })
            return true;
        var claim = services.Grains.GetGrain<ITokenClaimGrain>($"{turn.Station.OperatorId}/{Holder.OfPayer(judged)}");
        var earlier = turn.Afterwards;
        turn.Afterwards = () => Task.WhenAll(claim.ReleaseAsync(turn.Station.Key), earlier?.Invoke() ?? Task.CompletedTask);
        for (var tries = 0; tries < 100 && !await claim.TryClaimAsync(turn.Station.Key); tries++)
            await Task.Delay(TimeSpan.FromMilliseconds(30), services.Time);
        return await services.Credit.AllowsStartAsync(turn.Station, judged);
    }

    private async Task<bool> ClaimAsync(Turn turn, string token, int? evse)
    {
        var claim = services.Grains.GetGrain<ITokenClaimGrain>($"{turn.Station.OperatorId}/{Token.IdOf(token)}");
        turn.Afterwards = () => claim.ReleaseAsync(turn.Station.Key);
        return await claim.TryClaimAsync(turn.Station.Key) && !await services.Tokens.IsChargingElsewhereAsync(turn.Station, evse, token);
    }
}
