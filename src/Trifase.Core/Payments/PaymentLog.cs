using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Connections;
using Trifase.Core.Storage;

namespace Trifase.Core.Payments;

/// <param name="Provider">May be left out where there is only one.</param>
/// <param name="Driver">Or else a group. A driver's is always their own.</param>
/// <param name="ReturnUrl">Where the payer comes back to. By default our page of the payment.</param>
public sealed record TopUpRequest(
    decimal Amount, string? Provider = null, string? Driver = null, string? Group = null, string? ReturnUrl = null);

/// <summary>What a payer may know of a provider.</summary>
public sealed record PaymentMethod(string Provider, string? Name, ProviderType Type, string Currency);

public sealed record PaymentFilter(PaymentStatus? Status = null, string? Driver = null, string? Station = null);

/// <summary>An operator's card payments, and the start of a top-up.</summary>
public sealed class PaymentLog(Database database, Checkouts checkouts, TimeProvider time)
{
    private const int MostOpenOfHolder = 10;

    public async Task<Page<PaymentView>> ListAsync(Caller caller, PaymentFilter filter, Period period, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        var found = await Visible(db, caller)
            .WhereGiven(filter.Status, row => row.Status == filter.Status)
            .WhereGiven(filter.Driver, row => row.DriverId == filter.Driver)
            .WhereGiven(filter.Station, row => row.StationId == filter.Station)
            .PageNewestFirstAsync(page, period);
        return found.Select(row => row.ToView());
    }

    public async Task<PaymentView> GetAsync(Caller caller, string id)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        return (await Visible(db, caller).FirstOrDefaultAsync(row => row.Id == id))?.ToView()
            ?? throw ProblemException.NotFound(Payment.Kind, id);
    }

    public async Task<Page<PaymentMethod>> MethodsAsync(Caller caller, PageRequest page)
    {
        await using var db = database.Open(caller, Permission.ReadDrivers);
        return (await Offered(db).PageByIdAsync(page)).Select(row =>
        {
            var settings = row.Read<PaymentProviderInput>();
            return new PaymentMethod(row.Id, row.Name, settings.Type, settings.Currency);
        });
    }

    /// <param name="ownUrl">By which this request has reached us. It counts where the server has no public address set.</param>
    public async Task<PaymentView> TopUpAsync(Caller caller, TopUpRequest request, Uri ownUrl)
    {
        var needed = caller.DriverId is null ? Permission.Manage : Permission.Charge;
        await using var db = database.Open(caller, needed);
        var holder = Holder.Named(caller, new(request.Driver, request.Group))
            ?? throw ProblemException.Invalid("Give a driver or a group.");
        await holder.NameAsync(db);
        var provider = await Offered(db).WhereGiven(request.Provider, row => row.Id == request.Provider).ToListAsync() switch
        {
            [var only] => only,
            [] => throw ProblemException.Conflict("No such payment provider is set up."),
            var all => throw ProblemException.Invalid($"provider must be one of {string.Join(", ", all.Select(row => row.Id))}."),
        };
        var (currency, now) = (provider.Read<PaymentProviderInput>().Currency, time.Now());
        if (await db.Set<Payment>().CountAsync(row => row.DueAt != null && row.Status == PaymentStatus.Open
            && row.DriverId == holder.DriverId && row.GroupId == holder.GroupId) >= MostOpenOfHolder)
            throw ProblemException.Conflict("Too many payments are open. Finish one, or wait half an hour.");

        var payment = new Payment
        {
            At = now,
            ExpiresAt = now + Checkouts.Life,
            ProviderId = provider.Id,
            Amount = Currencies.Checked(request.Amount, currency, "amount"),
            Currency = currency,
            DriverId = holder.DriverId,
            GroupId = holder.GroupId,
        };
        var view = await checkouts.OpenAsync(
            provider, payment, (await BillingSettings.OfAsync(db)).LegalName!, ownUrl, Check.WebAddress(request.ReturnUrl, "returnUrl"));
        return await database.ChangeAsync(caller, needed, change =>
        {
            change.Record(Payment.Kind, payment.Id, null, change.Db.Add(payment).Entity.ToView());
            return Task.FromResult(view);
        });
    }

    /// <summary>Gives a guest's hold back. What its session costs is then not taken.</summary>
    public Task<PaymentView> ReleaseAsync(Caller caller, string id) => database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var payment = await change.Db.Set<Payment>().AsTracking().FirstOrDefaultAsync(row => row.Id == id)
            ?? throw ProblemException.NotFound(Payment.Kind, id);
        if (payment.Status != PaymentStatus.Held)
            throw ProblemException.Conflict("Nothing is held for it.");
        await payment.SettleAsync(change.Db, 0, "The operator has released it.", change.Now);
        change.Record(Payment.Kind, id, null, null, "release");
        return payment.ToView();
    });

    internal static IQueryable<Connection> Offered(TrifaseDb db) =>
        Connection.OfKind(db, ConnectionKind.PaymentProvider).Where(row => !row.IsDisabled);

    private static IQueryable<Payment> Visible(TrifaseDb db, Caller caller) =>
        db.Set<Payment>().WhereGiven(caller.DriverId, row => row.DriverId == caller.DriverId);
}
