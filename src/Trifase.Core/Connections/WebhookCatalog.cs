using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text.Json.Serialization;
using Trifase.Core.Access;
using Trifase.Core.Outbox;

namespace Trifase.Core.Connections;

public record WebhookInput : ConnectionInput
{
    public required string Url { get; init; }

    /// <summary>Types such as <c>session.ended</c>, or families such as <c>reservation.*</c>. Left out, all.</summary>
    public string[]? Events { get; init; }

    /// <summary>Left out, it keeps the one it has, or one is made and returned once. The one before it signs too, for a day.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Secret { get; init; }
}

public sealed record WebhookView(string Id) : WebhookInput;

/// <summary>A webhook's secrets are the present one, and the one before it.</summary>
public sealed class WebhookCatalog(ConnectionServices services)
    : ConnectionCatalog<WebhookInput, WebhookView>(services, ConnectionKind.Webhook, Kind)
{
    internal const string Kind = "webhook";

    /// <summary>Queues a message of the type <c>webhook.test</c>.</summary>
    public Task<DeliveryView> TestAsync(Caller caller, string id) =>
        Services.Database.ChangeAsync(caller, Permission.Manage, async change =>
    {
        var news = new News { At = change.Now, Type = "webhook.test", Subject = "test", Data = Documents.ToStored(new { Id = id }) };
        var delivery = change.Db.Add(Delivery.Of(await RequireAsync(change.Db, id), news, change.Now)).Entity;
        change.Record(Kind, id, null, null, "test");
        await change.Db.SaveChangesAsync();
        return DeliveryView.Of(delivery);
    });

    private protected override Task<(WebhookInput, ConnectionSecrets)> CheckAsync(
        Change change, Connection row, WebhookInput input, ConnectionSecrets kept)
    {
        var secret = SigningSecret.Checked(input.Secret, "secret") ?? kept.First ?? SigningSecret.New();
        if (secret != kept.First)
            row.State = Documents.ToStored(new Rotation(change.Now + SigningSecret.Overlap));
        return Task.FromResult((
            input with { Url = Address(input.Url, "url"), Events = NewsTypes.Checked(input.Events), Secret = null },
            new ConnectionSecrets(secret, secret != kept.First ? kept.First : kept.Second)));
    }

    private protected override WebhookView WithNewSecrets(WebhookView view, ConnectionSecrets before, ConnectionSecrets after) =>
        view with { Secret = after.First == before.First ? null : after.First };
}

/// <summary>A webhook's state. The names of its properties are a stored format.</summary>
/// <param name="Until">The secret before the present one signs too.</param>
internal sealed record Rotation(DateTimeOffset Until);

/// <summary>A secret in the form of Standard Webhooks.</summary>
public static class SigningSecret
{
    internal const string Prefix = "whsec_";

    /// <summary>A secret that was replaced still signs for so long, so that its receiver has time to change.</summary>
    internal static readonly TimeSpan Overlap = TimeSpan.FromDays(1);

    public static string New() => Prefix + Convert.ToBase64String(RandomNumberGenerator.GetBytes(32));

    internal static string? Checked(string? secret, string field) => secret is null
        || (secret.StartsWith(Prefix, StringComparison.Ordinal) && Base64.IsValid(secret.AsSpan(Prefix.Length), out var bytes)
            && bytes is >= 24 and <= 64)
        ? secret
        : throw ProblemException.Invalid($"{field} must be whsec_ and then 24 to 64 bytes in base64.");
}
