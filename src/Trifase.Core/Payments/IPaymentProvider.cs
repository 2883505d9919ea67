namespace Trifase.Core.Payments;

public enum ProviderType
{
    Stripe,
    MercadoPago,
}

/// <summary>
/// A company that takes cards on its own page, so that no card's data reaches us. A call that fails throws a
/// <see cref="ProblemException"/>, and each can be repeated.
/// </summary>
internal interface IPaymentProvider
{
    ProviderType Type { get; }

    /// <summary>Gives the provider's id of the checkout, and the page on which it is paid.</summary>
    Task<(string Reference, string Url)> OpenAsync(ProviderAccount account, CheckoutOrder order, CancellationToken cancellation);

    /// <summary>The money that a checkout has brought so far. This, and never a callback's content, is what is booked.</summary>
    Task<List<Funds>> LookAsync(ProviderAccount account, string paymentId, string reference, CancellationToken cancellation);

    /// <summary>Takes so much of a hold and frees the rest. Gives what was taken, which is nothing if the hold has lapsed.</summary>
    Task<decimal> SettleAsync(ProviderAccount account, Funds hold, decimal amount, CancellationToken cancellation);

    /// <summary>The id of the payment that a callback is about, if any.</summary>
    /// <exception cref="ProblemException">It is not signed by the provider.</exception>
    Task<string?> ReadCallbackAsync(ProviderAccount account, ProviderCallback callback, CancellationToken cancellation);
}

/// <param name="ApiUrl">Null for the provider's own.</param>
internal sealed record ProviderAccount(string? ApiUrl, string ApiKey, string? WebhookSecret);

/// <param name="IsHold">The amount is only set aside on the card.</param>
internal sealed record CheckoutOrder(
    string PaymentId, string Title, decimal Amount, string Currency, bool IsHold, DateTimeOffset ExpiresAt, string ReturnUrl,
    string CallbackUrl);

/// <summary>Money that was paid, or is held.</summary>
internal sealed record Funds(string Reference, decimal Amount, string Currency, bool IsHold);

/// <param name="Header">By name, like the query's parameters.</param>
public sealed record ProviderCallback(Func<string, string?> Header, Func<string, string?> Query, string Body)
{
    internal static ProblemException Unsigned() => ProblemException.Invalid("The signature is not the provider's.");
}
