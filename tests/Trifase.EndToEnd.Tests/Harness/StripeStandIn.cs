using System.Collections.Concurrent;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Web;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>Checkout sessions and their payment intents, as Stripe's reference describes them.</summary>
public sealed class StripeStandIn : StandIn
{
    public const string Key = "sk_test_of_the_tests", Secret = "whsec_of_the_tests";

    private const int LeastCharge = 50;

    private readonly Api api;

    public StripeStandIn(Api api) => (this.api, Answer) = (api, Serve);

    public ConcurrentDictionary<string, Checkout> Checkouts { get; } = [];

    public Task SetUpAsync(double? hold = null, int? startSeconds = null) => api.PutAsync(
        "payment-providers/stripe",
        new { type = "stripe", currency = "UYU", apiKey = Key, webhookSecret = Secret, apiUrl = Url, hold, startSeconds });

    /// <summary>The card is entered on the page, and the callback follows.</summary>
    public async Task<Checkout> PayAsync(string checkoutUrl)
    {
        var checkout = Checkouts[checkoutUrl.Split('/')[^1]];
        checkout.Pay();
        Assert.Equal(HttpStatusCode.OK, await NotifyAsync(checkout));
        return checkout;
    }

    public async Task<HttpStatusCode> NotifyAsync(Checkout checkout, string secret = Secret, int ageSeconds = 0)
    {
        var body = JsonSerializer.Serialize(
            new { id = "evt_1", type = "checkout.session.completed", data = new { @object = SessionOf(checkout) } });
        var time = DateTimeOffset.UtcNow.ToUnixTimeSeconds() - ageSeconds;
        var signature = Convert.ToHexStringLower(
            HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes($"{time}.{body}")));
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(api.Server.Url, $"/api/callbacks/{api.OperatorId}/stripe"));
        request.Content = new StringContent(body);
        request.Headers.Add("Stripe-Signature", $"t={time},v1={signature}");
        return (await Api.Http.SendAsync(request)).StatusCode;
    }

    public Reply? Serve(Call call)
    {
        var (form, path) = (HttpUtility.ParseQueryString(call.Text), call.Path.Split('/')[1..]);
        if (path is ["pay", var paid])
            return call.Method == "GET"
                ? new(Body: "<main><form method=post><button>Pay</button></form></main>")
                : PayOnPage(Checkouts[paid]);
        if (path is ["favicon.ico"])
            return new();
        if (call.Headers["Authorization"] != $"Bearer {Key}")
            return Refusal(401, "api_key_invalid");

        switch (path[1..])
        {
            case ["checkout", "sessions"]:
                var made = new Checkout(
                    long.Parse(form["line_items[0][price_data][unit_amount]"]!, CultureInfo.InvariantCulture),
                    form["line_items[0][price_data][currency]"]!,
                    form["payment_intent_data[capture_method]"] == "manual", form["metadata[trifase_payment]"]!, form["success_url"]!);
                var life = long.Parse(form["expires_at"]!, CultureInfo.InvariantCulture) - DateTimeOffset.UtcNow.ToUnixTimeSeconds();
                return life < 1800
                    || made.Amount < LeastCharge ? Refusal(400, "parameter_invalid") : new(Body: SessionOf(Checkouts[made.Id] = made));
            case ["checkout", "sessions", var id]:
                return new(Body: SessionOf(Checkouts[id], isExpanded: call.Query["expand[0]"] == "payment_intent"));
            case ["payment_intents", var id]:
                return new(Body: IntentOf(Checkouts[id.Replace("pi_", "cs_")]));
            case ["payment_intents", var id, var action]:
                return Settle(Checkouts[id.Replace("pi_", "cs_")],
                    action == "cancel" ? null : long.Parse(form["amount_to_capture"]!, CultureInfo.InvariantCulture));
            default:
                return Refusal(404, "resource_missing");
        }
    }

    private static Reply Refusal(int status, string code) =>
        new(status, new { error = new { type = "invalid_request_error", code, message = code } });

    private static Reply Settle(Checkout checkout, long? amount)
    {
        if (checkout.Status != "requires_capture" || amount > checkout.Amount || amount < LeastCharge)
            return Refusal(400, amount < LeastCharge ? "amount_too_small" : "payment_intent_unexpected_state");
        (checkout.Status, checkout.Received) = (amount is null ? "canceled" : "succeeded", amount ?? 0);
        return new(Body: IntentOf(checkout));
    }

    private static object IntentOf(Checkout checkout) => new
    {
        id = checkout.Id.Replace("cs_", "pi_"),
        @object = "payment_intent",
        status = checkout.Status,
        currency = checkout.Currency,
        amount = checkout.Amount,
        amount_capturable = checkout.Status == "requires_capture" ? checkout.Amount : 0,
        amount_received = checkout.Received,
    };

    private Reply PayOnPage(Checkout checkout)
    {
        PayAsync(checkout.Id).GetAwaiter().GetResult();
        return new(303, Location: checkout.ReturnUrl);
    }

    private object SessionOf(Checkout checkout, bool isExpanded = false) => new
    {
        id = checkout.Id,
        @object = "checkout.session",
        url = $"{Url}/pay/{checkout.Id}",
        status = checkout.Status is null ? "open" : "complete",
        metadata = new { trifase_payment = checkout.Payment },
        payment_intent = checkout.Status is null ? null : isExpanded ? IntentOf(checkout) : checkout.Id.Replace("cs_", "pi_"),
    };

    /// <param name="Amount">In cents.</param>
    public sealed record Checkout(long Amount, string Currency, bool IsManual, string Payment, string ReturnUrl)
    {
        public string Id { get; } = $"cs_{Guid.NewGuid():N}";

        /// <summary>Of its intent, once it has one.</summary>
        public string? Status { get; set; }

        public long Received { get; set; }

        public void Pay() => (Status, Received) = IsManual ? ("requires_capture", 0) : ("succeeded", Amount);
    }
}
