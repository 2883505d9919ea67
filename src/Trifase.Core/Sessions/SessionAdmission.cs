using Trifase.Core.Drivers;
using Trifase.Core.Monitoring;
using Trifase.Core.Stations;

namespace Trifase.Core.Sessions;

/// <summary>Judges a token for each of the reasons for which a station shows one, and notes refusals as events.</summary>
internal sealed class SessionAdmission(TokenAuthority tokens, IGrainFactory grains)
{
    /// <summary>A token that is only mentioned, as in a stop.</summary>
    public Task<Authorization> LookUpAsync(Turn turn, string token) =>
        tokens.JudgeAsync(turn.Station, Station.Reported(token) ?? "", turn.Now);

    /// <summary>A card held to the reader, to start or to stop.</summary>
    public async Task<Authorization> AskAsync(Turn turn, string token, bool isSecret)
    {
        var judged = await LookUpAsync(turn, token);
        var isBusy = judged is { IsAccepted: true, IsSingleSession: true }
            && await tokens.IsChargingElsewhereAsync(turn.Station, null, token);
        return Conclude(turn, judged, isBusy, evse: null, isSecret);
    }

    /// <summary>A token that a session is starting with.</summary>
    public async Task<Authorization> AdmitAsync(Turn turn, string token, int? evse, bool isSecret = false)
    {
        var judged = await LookUpAsync(turn, token);
        if (judged is not { IsAccepted: true, IsSingleSession: true })
            return Conclude(turn, judged, isBusy: false, evse, isSecret);

        var claim = grains.GetGrain<ITokenClaimGrain>($"{turn.Station.OperatorId}/{Token.IdOf(token)}");
        turn.Afterwards = () => claim.ReleaseAsync(turn.Station.Key);
        var isBusy = !await claim.TryClaimAsync(turn.Station.Key) || await tokens.IsChargingElsewhereAsync(turn.Station, evse, token);
        return Conclude(turn, judged, isBusy, evse, isSecret);
    }

    private static Authorization Conclude(Turn turn, Authorization judged, bool isBusy, int? evse, bool isSecret)
    {
        var result = isBusy ? judged with { Verdict = Verdict.AlreadyCharging } : judged;
        var cause = result.Verdict switch
        {
            Verdict.Accepted => null,
            Verdict.Blocked => "it is blocked",
            Verdict.Expired => "it has expired",
            Verdict.NotAtThisSite => "it is not valid at this site",
            Verdict.AlreadyCharging => "it is charging elsewhere",
            _ => "it is unknown",
        };
        var named = isSecret ? null : Token.IdOf(result.Token);
        if (cause is not null)
            turn.Raise(new(EventTypes.TokenRefused, Severity.Info, $"A token was refused: {cause}", Evse: evse), named);
        return result;
    }
}
