using Microsoft.EntityFrameworkCore;
using Trifase.Core.Chores;
using Trifase.Core.Connections;
using Trifase.Core.Outbox;

namespace Trifase.Core.Payments;

/// <summary>What is to be taken of a hold. The names of its properties are a stored format.</summary>
internal sealed record Settlement(string Payment, decimal Amount);

/// <summary>Tells the provider to capture or release a guest's hold, and books what it has taken.</summary>
internal sealed class SettlementCourier(ChoreServices services, Checkouts checkouts) : ICourier
{
    public ConnectionKind Channel => ConnectionKind.PaymentProvider;

    public async Task<DeliveryFailure?> DeliverAsync(Delivery delivery, Connection? to, CancellationToken cancellation)
    {
        var order = Documents.FromStored<Settlement>(delivery.Payload)!;
        Funds hold;
        await using (var db = services.Database.Open(delivery.OperatorId))
        {
            var seen = await db.Set<Payment>().FirstAsync(row => row.Id == order.Payment, cancellation);
            hold = new(seen.HoldReference!, seen.Amount, seen.Currency, IsHold: true);
        }

        var taken = await checkouts.CallAsync(to!, (provider, account, deadline) =>
            provider.SettleAsync(account, hold, order.Amount, deadline));
        await services.Database.WriteAsync(delivery.OperatorId, async db =>
        {
            var payment = await db.Set<Payment>().AsTracking().FirstAsync(row => row.Id == order.Payment);
            await PaymentEntries.BookAsync(db, payment, hold.Reference, taken, services.Now);
            if (taken < order.Amount)
                payment.Trouble = "The amount could not be taken: it is below the provider's least, or the hold has lapsed.";
        });
        return null;
    }
}
