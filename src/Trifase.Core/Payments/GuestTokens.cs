using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Payments;

/// <summary>A guest's token starts one session, at the EVSE that was paid for, while its amount is held.</summary>
internal sealed class GuestTokens(Database database, SessionCosts costs) : ITokenSource
{
    public async ValueTask<Authorization?> JudgeAsync(Turn turn, Authorization known, TokenUse use)
    {
        var id = Token.IdOf(known.Token);
        if (known.IsAccepted || !id.StartsWith(Payment.TokenPrefix, StringComparison.Ordinal))
            return null;

        await Task.Yield();
        await using var db = database.Open(turn.Station.OperatorId);
        if (await db.Set<Payment>().FirstOrDefaultAsync(row => row.Token == id) is not { } payment)
            return null;
        var tariff = (await Terms.OfAsync(db, turn.Station, turn.Now)).TariffKey is { } key ? await costs.TariffAsync(db, key) : null;
        return payment.StationKey == turn.Station.Key && payment.Evse == (use.Evse ?? payment.Evse)
            && payment.Currency == (tariff?.Currency ?? payment.Currency)
            && payment.AwaitsStart(turn.Station, turn.Now)
            && !await db.Sessions.AnyAsync(row => row.TokenId == id && row.PaymentId != null)
            ? new(Verdict.Accepted, id, turn.Now + OutsideTokens.LeastValidity, Hold: new(payment.Id, payment.Amount))
            : new(Verdict.Expired, id);
    }
}
