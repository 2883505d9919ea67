using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Trifase.Core;
using Trifase.Core.Callbacks;
using Trifase.Core.Payments;

namespace Trifase.Integrations.Payments;

/// <summary>Mercado Pago's Checkout Pro, for top-ups. One checkout can be paid more than once, and each payment counts.</summary>
internal sealed class MercadoPagoProvider(CallbackClient callbacks) : IPaymentProvider
{
    private const string OwnApi = "https://api.mercadopago.com";
    private const int MostAnswerBytes = 2 << 20;

    private static readonly JsonSerializerOptions Wire = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowReadingFromString,
        RespectRequiredConstructorParameters = true,
        RespectNullableAnnotations = true,
    };

    public ProviderType Type => ProviderType.MercadoPago;

    public async Task<(string Reference, string Url)> OpenAsync(
        ProviderAccount account, CheckoutOrder order, CancellationToken cancellation)
    {
        var preference = new
        {
            Items = new[] { new { Id = order.PaymentId, order.Title, Quantity = 1, UnitPrice = order.Amount,
                CurrencyId = order.Currency } },
            ExternalReference = order.PaymentId,
            BackUrls = new { Success = order.ReturnUrl, Pending = order.ReturnUrl, Failure = order.ReturnUrl },
            AutoReturn = "approved",

            // Cash at a counter, or a review, would bring the money days after the checkout has expired.
            BinaryMode = true,
            PaymentMethods = new { ExcludedPaymentTypes = new[] { new { Id = "ticket" }, new { Id = "atm" } } },

            // Without the parameter it also sends its older notifications, which are not signed.
            NotificationUrl = $"{order.CallbackUrl}?source_news=webhooks",
            Expires = true,
            ExpirationDateTo = order.ExpiresAt.ToString("yyyy-MM-dd'T'HH:mm:ss.fffzzz", CultureInfo.InvariantCulture),
        };
        var made = await CallAsync<Preference>(account, "checkout/preferences", preference, cancellation);
        return (made!.Id, made.InitPoint);
    }

    public async Task<List<Funds>> LookAsync(ProviderAccount account, string paymentId, string reference, CancellationToken cancellation) =>
    [
        .. (await CallAsync<Search>(account, $"v1/payments/search?external_reference={paymentId}&limit=100", null, cancellation))!.Results
            .Where(paid => paid.Status == "approved" && paid.ExternalReference == paymentId)
            .Select(paid => new Funds($"{paid.Id}", paid.TransactionAmount, paid.CurrencyId, IsHold: false)),
    ];

    public Task<decimal> SettleAsync(ProviderAccount account, Funds hold, decimal amount, CancellationToken cancellation) =>
        throw new InvalidOperationException("No hold is ever made at Mercado Pago.");

    /// <summary>
    /// Its callback names only its own payment, which has our id. A retry keeps its first time, so the age is not checked.
    /// </summary>
    public async Task<string?> ReadCallbackAsync(ProviderAccount account, ProviderCallback callback, CancellationToken cancellation)
    {
        var parts = (callback.Header("x-signature") ?? "").Split(',').Select(part => part.Split('=', 2, StringSplitOptions.TrimEntries))
            .Where(part => part.Length == 2).ToLookup(part => part[0], part => part[1]);
        (string Name, string? Value)[] signed =
            [("id", callback.Query("data.id")?.ToLowerInvariant()), ("request-id", callback.Header("x-request-id")),
                ("ts", parts["ts"].FirstOrDefault())];
        var manifest = string.Concat(signed.Where(field => field.Value is not null).Select(field => $"{field.Name}:{field.Value};"));
        var expected = HMACSHA256.HashData(
            Encoding.UTF8.GetBytes(account.WebhookSecret ?? throw ProviderCallback.Unsigned()), Encoding.UTF8.GetBytes(manifest));
        if (!CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(Convert.ToHexStringLower(expected)), Encoding.UTF8.GetBytes(parts["v1"].FirstOrDefault() ?? "")))
            throw ProviderCallback.Unsigned();

        return callback.Query("type") is null or "payment"
            && long.TryParse(callback.Query("data.id"), CultureInfo.InvariantCulture, out var id)
            ? (await CallAsync<Paid>(account, $"v1/payments/{id}", null, cancellation, mayLack: true))?.ExternalReference
            : null;
    }

    /// <param name="mayLack">The test in its dashboard names a payment that does not exist, which then gives null.</param>
    private async Task<T?> CallAsync<T>(
        ProviderAccount account, string path, object? body, CancellationToken cancellation, bool mayLack = false)
        where T : class
    {
        using var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, $"{account.ApiUrl ?? OwnApi}/{path}");
        request.Headers.Authorization = new("Bearer", account.ApiKey);
        request.Content = body is null ? null : new StringContent(JsonSerializer.Serialize(body, Wire), Encoding.UTF8, "application/json");
        using var response = await callbacks.SendAsync(request, cancellation);
        return mayLack && response.StatusCode == HttpStatusCode.NotFound ? null
            : !response.IsSuccessStatusCode
                ? throw ProblemException.OfConnection($"{response.Refusal()} {await ReasonAsync(response, cancellation)}".Trim())
            : JsonSerializer.Deserialize<T>(await response.ReadAsync(MostAnswerBytes, cancellation), Wire)
                ?? throw new JsonException("It is empty.");
    }

    private static async Task<string?> ReasonAsync(HttpResponseMessage refusal, CancellationToken cancellation) =>
        Documents.ParseLeniently(
            Encoding.UTF8.GetString(await refusal.ReadAsync(MostAnswerBytes, cancellation))) is { ValueKind: JsonValueKind.Object } body
        && body.TryGetProperty("message", out var message) ? $"{message}".Replace('\0', ' ') : null;

    private sealed record Preference(string Id, string InitPoint);

    private sealed record Search(Paid[] Results);

    private sealed record Paid(long Id, string Status, decimal TransactionAmount, string CurrencyId, string? ExternalReference = null);
}
