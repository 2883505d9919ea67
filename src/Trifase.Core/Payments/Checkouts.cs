using Microsoft.EntityFrameworkCore;
using Trifase.Core.Callbacks;
using Trifase.Core.Connections;
using Trifase.Core.Storage;

namespace Trifase.Core.Payments;

/// <summary>The way to each provider, with the operator's account there.</summary>
public sealed class Checkouts
{
    /// <summary>Stripe takes no less than half an hour.</summary>
    internal static readonly TimeSpan Life = TimeSpan.FromMinutes(35), PollInterval = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(20);

    private readonly ConnectionServices services;
    private readonly IEnumerable<IPaymentProvider> providers;
    private readonly TimeProvider time;

    internal Checkouts(ConnectionServices services, IEnumerable<IPaymentProvider> providers, TimeProvider time) =>
        (this.services, this.providers, this.time) = (services, providers, time);

    /// <summary>A callback only has its payment looked at sooner, so one that is repeated or replayed changes nothing.</summary>
    public async Task HearAsync(string operatorId, string providerId, ProviderCallback callback)
    {
        Connection connection;
        await using (var db = services.Database.Open(operatorId))
        {
            connection = await Connection.FindAsync(db, ConnectionKind.PaymentProvider, providerId)
                ?? throw ProblemException.NotFound(ProviderCatalog.Kind, providerId);
        }

        if (await CallAsync(connection, (provider, account, deadline) => provider.ReadCallbackAsync(account, callback, deadline)) is { } id)
            await WakeAsync(operatorId, id, isByCallback: true);
    }

    internal Task WakeAsync(string operatorId, string paymentId, bool isByCallback = false) =>
        services.Database.WriteAsync(operatorId, db =>
    {
        var now = time.Now();
        return db.Set<Payment>().Where(row => row.Id == paymentId).ExecuteUpdateAsync(set =>
            set.SetProperty(row => row.DueAt, now).SetProperty(row => row.HeardAt, row => isByCallback ? now : row.HeardAt));
    });

    /// <summary>Has the provider make the page of a payment that is not stored yet. Nobody can pay there before it is.</summary>
    internal async Task<PaymentView> OpenAsync(Connection connection, Payment payment, string title, Uri ownUrl, string? returnUrl = null)
    {
        var (own, page) = (services.Options.PublicUrl ?? ownUrl, $"/payment/{payment.Secret}");
        var order = new CheckoutOrder(
            payment.Id, title, payment.Amount, payment.Currency, IsHold: payment.StationKey is not null, payment.ExpiresAt,
            returnUrl ?? $"{own}{page[1..]}", $"{own}{ProviderCatalog.CallbackPathOf(connection)[1..]}");
        var (reference, url) = await WatchAsync(connection, (provider, account, deadline) => provider.OpenAsync(account, order, deadline));
        (payment.Reference, payment.CheckoutUrl) = (reference, Check.WebAddress(url, "url") ?? "");
        payment.DueAt = payment.At + PollInterval;
        return payment.ToView() with { CheckoutUrl = url, PagePath = page };
    }

    /// <summary>A call whose outcome is the connection's health.</summary>
    internal async Task<T> WatchAsync<T>(Connection connection, Func<IPaymentProvider, ProviderAccount, CancellationToken, Task<T>> call)
    {
        try
        {
            var result = await CallAsync(connection, call);
            await services.Monitor.NoteAsync(connection, null);
            return result;
        }
        catch (ProblemException problem) when (!Database.IsFailure(problem))
        {
            // The reason may quote the operator's key, which is not for a payer's eyes.
            await services.Monitor.NoteAsync(connection, problem.Message);
            throw ProblemException.OfConnection("The payment provider did not take it. Try again shortly.");
        }
    }

    internal async Task<T> CallAsync<T>(Connection connection, Func<IPaymentProvider, ProviderAccount, CancellationToken, Task<T>> call)
    {
        var (settings, secrets) = (connection.Read<PaymentProviderInput>(), connection.Open(services.Secrets));
        var provider = providers.First(one => one.Type == settings.Type);
        return await Outcall.RunAsync(Deadline, deadline => call(provider, new(settings.ApiUrl, secrets.First!, secrets.Second), deadline));
    }
}
