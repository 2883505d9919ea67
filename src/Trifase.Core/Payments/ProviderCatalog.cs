using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Trifase.Core.Access;
using Trifase.Core.Billing;
using Trifase.Core.Connections;

namespace Trifase.Core.Payments;

public record PaymentProviderInput : ConnectionInput
{
    public required ProviderType Type { get; init; }

    public required string Currency { get; init; }

    /// <summary>Stripe's secret key, or Mercado Pago's access token. Left out, it keeps the one it has.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? ApiKey { get; init; }

    /// <summary>With which the provider signs its callbacks. Without it a payment is noticed only within a minute.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? WebhookSecret { get; init; }

    /// <summary>What is set aside on a guest's card, and so the most that a guest's session costs. Null admits no guests.</summary>
    public decimal? Hold { get; init; }

    /// <summary>How long a guest has to plug in once the amount is held.</summary>
    public int StartSeconds { get; init; } = 300;

    /// <summary>In place of the provider's own, for a stand-in.</summary>
    public string? ApiUrl { get; init; }
}

public sealed record PaymentProviderView(string Id) : PaymentProviderInput
{
    /// <summary>To be entered at the provider, after this server's address.</summary>
    public string CallbackPath { get; init; } = "";
}

/// <summary>An operator's accounts with payment providers. Their secrets are the API's key and the callbacks'.</summary>
public sealed class ProviderCatalog(ConnectionServices services)
    : ConnectionCatalog<PaymentProviderInput, PaymentProviderView>(services, ConnectionKind.PaymentProvider, Kind)
{
    internal const string Kind = "payment provider";

    internal static string CallbackPathOf(Connection row) => $"/api/callbacks/{row.OperatorId}/{Uri.EscapeDataString(row.Id)}";

    private protected override async Task<(PaymentProviderInput, ConnectionSecrets)> CheckAsync(
        Change change, Connection row, PaymentProviderInput input, ConnectionSecrets kept)
    {
        var currency = Currencies.Checked(input.Currency);
        if (input is { Hold: not null, Type: not ProviderType.Stripe })
            throw ProblemException.Invalid("hold can be set only for Stripe.");
        if (row.SealedSecrets is not null && row.Read<PaymentProviderInput>().Type != input.Type)
            await BeforeDeleteAsync(change, row);

        var settings = input with
        {
            Currency = currency,
            Hold = input.Hold is { } hold ? Currencies.Checked(hold, currency, "hold") : null,
            StartSeconds = Check.Range(input.StartSeconds, "startSeconds", 1, 3600),
            ApiUrl = input.ApiUrl is null ? null : Address(input.ApiUrl, "apiUrl").TrimEnd('/'),
            ApiKey = null,
            WebhookSecret = null,
        };

        // A secret that was entered for one address is never sent to another.
        var isSamePlace = row.SealedSecrets is not null && row.Read<PaymentProviderInput>() is var before
            && (before.Type, before.ApiUrl) == (settings.Type, settings.ApiUrl);
        var key = Check.RequiredText(input.ApiKey?.Trim() ?? (isSamePlace ? kept.First : null), "apiKey", 500);
        return key.All(one => one is > ' ' and <= '~')
            ? (settings, new(key, Check.Text(input.WebhookSecret?.Trim(), "webhookSecret", 500) ?? kept.Second))
            : throw ProblemException.Invalid("apiKey must have only printable characters, without spaces.");
    }

    private protected override PaymentProviderView ToView(Connection row) => SettingsOf(row) with { CallbackPath = CallbackPathOf(row) };

    private protected override async Task BeforeDeleteAsync(Change change, Connection row)
    {
        if (await change.Db.Set<Payment>().AnyAsync(payment => payment.ProviderId == row.Id && payment.EndedAt == null))
            throw ProblemException.Conflict("Payments are still under way there. Disable it, and wait until they have ended.");
    }
}
