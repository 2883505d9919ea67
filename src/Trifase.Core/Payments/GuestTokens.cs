using Microsoft.EntityFrameworkCore;
using Trifase.Core.Drivers;
using Trifase.Core.Stations;
using Trifase.Core.Storage;

namespace Trifase.Core.Payments;

/// <summary>A guest's token starts one session, at its station, while its amount is held.</summary>
internal sealed class GuestTokens(Database database) : ITokenSource
{
    public async ValueTask<Authorization?> JudgeAsync(Turn turn, Authorization known)
    {
        var id = Token.IdOf(known.Token);
        if (known.IsAccepted || !id.StartsWith(Payment.TokenPrefix, StringComparison.Ordinal))
            return null;

        await Task.Yield();
        await using var db = database.Open(turn.Station.OperatorId);
        if (await db.Set<Payment>().FirstOrDefaultAsync(row => row.Token == id) is not { } payment)
            return null;
        return payment.StationKey == turn.Station.Key && payment.AwaitsStart(turn.Station, turn.Now)
            && !await db.Sessions.AnyAsync(row => row.TokenId == id && row.PaymentId != null)
            ? new(Verdict.Accepted, id, turn.Now + OutsideTokens.LeastValidity, Hold: new(payment.Id, payment.Amount))
            : new(Verdict.Expired, id);
    }
}
