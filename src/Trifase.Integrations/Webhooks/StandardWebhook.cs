using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Trifase.Core.Connections;

namespace Trifase.Integrations.Webhooks;

internal static class StandardWebhook
{
    /// <param name="id">The same at each attempt, so that the receiver can drop a repeat.</param>
    /// <param name="secrets">Each that is not null signs it.</param>
    public static HttpRequestMessage Request(string url, string id, string body, DateTimeOffset now, params string?[] secrets)
    {
        var timestamp = now.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        var signed = Encoding.UTF8.GetBytes($"{id}.{timestamp}.{body}");
        var signatures = secrets.OfType<string>().Select(secret =>
            $"v1,{Convert.ToBase64String(HMACSHA256.HashData(Convert.FromBase64String(secret[SigningSecret.Prefix.Length..]), signed))}");
        return new(HttpMethod.Post, url)
        {
            Content = new ByteArrayContent(Encoding.UTF8.GetBytes(body)) { Headers = { ContentType = new("application/json") } },
            Headers =
            {
                { "User-Agent", "Trifase" },
                { "webhook-id", id },
                { "webhook-timestamp", timestamp },
                { "webhook-signature", string.Join(' ', signatures) },
            },
        };
    }
}
