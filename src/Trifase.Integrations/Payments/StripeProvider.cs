using System.Text.Json;
using System.Text.Json.Nodes;
using Stripe;
using Stripe.Checkout;
using Trifase.Core;
using Trifase.Core.Billing;
using Trifase.Core.Callbacks;
using Trifase.Core.Payments;

namespace Trifase.Integrations.Payments;

/// <summary>Stripe Checkout. A hold is a payment that is captured by hand.</summary>
internal sealed class StripeProvider(CallbackClient callbacks) : IPaymentProvider
{
    private const string Held = "requires_capture", Succeeded = "succeeded", PaymentKey = "trifase_payment";

    public ProviderType Type => ProviderType.Stripe;

    public Task<(string Reference, string Url)> OpenAsync(ProviderAccount account, CheckoutOrder order, CancellationToken cancellation) =>
        CallAsync(account, async stripe =>
        {
            var price = new SessionLineItemPriceDataOptions
            {
                Currency = order.Currency.ToLowerInvariant(),
                UnitAmount = (long)(order.Amount * UnitsOf(order.Currency)),
                ProductData = new() { Name = order.Title },
            };
            var options = new SessionCreateOptions
            {
                Mode = "payment",
                ClientReferenceId = order.PaymentId,
                Metadata = new() { [PaymentKey] = order.PaymentId },
                LineItems = [new() { PriceData = price, Quantity = 1 }],
                PaymentIntentData =
                    new() { CaptureMethod = order.IsHold ? "manual" : "automatic", Metadata = new() { [PaymentKey] = order.PaymentId } },

                // A price that Stripe has converted would be paid in a currency that the book does not expect.
                AdaptivePricing = new() { Enabled = false },
                ExpiresAt = order.ExpiresAt.UtcDateTime,
                SuccessUrl = order.ReturnUrl,
                CancelUrl = order.ReturnUrl,
            };
            var session = await stripe.Checkout.Sessions.CreateAsync(options, new() { IdempotencyKey = order.PaymentId }, cancellation);
            return (session.Id, session.Url);
        });

    public Task<List<Funds>> LookAsync(ProviderAccount account, string paymentId, string reference, CancellationToken cancellation) =>
        CallAsync<List<Funds>>(account, async stripe =>
        {
            try
            {
                var session = await stripe.Checkout.Sessions.GetAsync(reference, new() { Expand = ["payment_intent"] }, null, cancellation);
                return session.PaymentIntent switch
                {
                    { Status: Held } intent => [FundsOf(intent, intent.AmountCapturable)],
                    { Status: Succeeded } intent => [FundsOf(intent, intent.AmountReceived)],
                    _ => [],
                };
            }
            catch (StripeException unknown) when (unknown.StripeError?.Code == "resource_missing")
            {
                // As for a test key's checkout, once the live key is entered.
                return [];
            }
        });

    /// <summary>It looks first, since an earlier attempt may have worked without our hearing of it.</summary>
    public Task<decimal> SettleAsync(ProviderAccount account, Funds hold, decimal amount, CancellationToken cancellation) =>
        CallAsync(account, async stripe =>
    {
        var intent = await stripe.PaymentIntents.GetAsync(hold.Reference, null, null, cancellation);
        try
        {
            if (intent.Status == Held && amount > 0)
            {
                var options = new PaymentIntentCaptureOptions { AmountToCapture = (long)(amount * UnitsOf(hold.Currency)) };
                intent = await stripe.PaymentIntents.CaptureAsync(hold.Reference, options, null, cancellation);
            }
        }
        catch (StripeException tooSmall) when (tooSmall.StripeError?.Code == "amount_too_small")
        {
            amount = 0;
        }

        if (intent.Status == Held && amount == 0)
            intent = await stripe.PaymentIntents.CancelAsync(hold.Reference, null, null, cancellation);
        return intent.Status is Succeeded or "canceled"
            ? FundsOf(intent, intent.AmountReceived).Amount
            : throw ProblemException.OfConnection($"The payment is still {intent.Status} at Stripe.");
    });

    public Task<string?> ReadCallbackAsync(ProviderAccount account, ProviderCallback callback, CancellationToken cancellation)
    {
        try
        {
            EventUtility.ValidateSignature(
                callback.Body, callback.Header("Stripe-Signature") ?? "", account.WebhookSecret ?? throw new StripeException());
            var subject = (JsonNode.Parse(callback.Body)?["data"] as JsonObject)?["object"] as JsonObject;
            return Task.FromResult((subject?["metadata"] as JsonObject)?[PaymentKey]?.ToString());
        }
        catch (Exception error) when (error is StripeException or JsonException or ArgumentException or FormatException
            or OverflowException or InvalidOperationException or IndexOutOfRangeException)
        {
            throw ProviderCallback.Unsigned();
        }
    }

    /// <summary>Stripe counts two currencies in hundredths that have none, and one in units that has them.</summary>
    private static decimal UnitsOf(string currency) => currency.ToUpperInvariant() switch
    {
        "ISK" or "UGX" => 100,
        "MGA" => 1,
        var other => (decimal)Math.Pow(10, Currencies.DecimalsOf(other)),
    };

    private static Funds FundsOf(PaymentIntent intent, long units) =>
        new(intent.Id, units / UnitsOf(intent.Currency), intent.Currency.ToUpperInvariant(), intent.Status == Held);

    private async Task<T> CallAsync<T>(ProviderAccount account, Func<V1Services, Task<T>> call)
    {
        try
        {
            var http = new SystemNetHttpClient(callbacks.Http, maxNetworkRetries: 0, enableTelemetry: false);
            return await call(new StripeClient(account.ApiKey, httpClient: http, apiBase: account.ApiUrl).V1);
        }
        catch (StripeException refusal)
        {
            throw ProblemException.OfConnection($"It answered with HTTP {(int)refusal.HttpStatusCode}. {refusal.StripeError?.Message}");
        }
        catch (Exception error) when (error is NullReferenceException or InvalidOperationException or Newtonsoft.Json.JsonException)
        {
            // That is what the library makes of an answer that is not Stripe's, such as a proxy's.
            throw new JsonException(error.Message, error);
        }
    }
}
