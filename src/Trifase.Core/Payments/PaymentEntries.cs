using Microsoft.EntityFrameworkCore;
using Trifase.Core.Billing;
using Trifase.Core.Storage;

namespace Trifase.Core.Payments;

internal static class PaymentEntries
{
    /// <summary>Books money that a provider has taken, once for each of its references.</summary>
    public static async Task BookAsync(TrifaseDb db, Payment payment, string reference, decimal amount, DateTimeOffset now)
    {
        var id = $"payment/{payment.Id}/{reference}";
        if (await db.Set<BookEntry>().AnyAsync(row => row.Id == id))
            return;

        payment.Receive(amount, now);
        var holder = Holder.OfPayer(isGroup: true, payment.GroupId, payment.DriverId);
        if (amount > 0)
        {
            // Its holder may have been deleted while the checkout was open.
            await Book.PostAsync(
                db, now, id, EntryKind.TopUp, holder is not null && await holder.FindNameAsync(db) is not null ? holder : Holder.Guests,
                payment.Currency, amount, $"{payment.ProviderId} {reference}");
        }
    }
}
