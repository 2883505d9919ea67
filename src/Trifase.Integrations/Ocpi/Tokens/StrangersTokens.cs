using Trifase.Core.Drivers;
using Trifase.Core.Roaming;
using Trifase.Core.Stations;

namespace Trifase.Integrations.Ocpi;

/// <summary>Asks all partners at once about a card that nobody knows. The first to allow it has the session.</summary>
internal sealed class StrangersTokens(RealTimeAuthorization realTime) : ITokenSource
{
    public async ValueTask<Authorization?> JudgeAsync(Turn turn, Authorization known, TokenUse use)
    {
        if (known.IsAccepted || !turn.Policy.Audience.HasPartners || known.Token is { Length: > 36 } or "." or "..")
            return null;

        await Task.Yield();
        Authorization? refusal = null;
        var asked = RealTimeAuthorization.PartnersAt(turn).Where(partner => partner.Read<PartnerInput>().AskAboutUnknown)
            .Select(partner => realTime.AskAsync(turn, partner, known.Token, use, stored: null));
        await foreach (var answer in Task.WhenEach(asked.ToList()))
        {
            if (await answer is { Verdict: not Verdict.Unknown } judged && (refusal = judged).IsAccepted)
                return judged;
        }

        return refusal;
    }
}
