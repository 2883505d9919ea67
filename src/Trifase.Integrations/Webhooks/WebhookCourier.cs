using Trifase.Core;
using Trifase.Core.Callbacks;
using Trifase.Core.Connections;
using Trifase.Core.Outbox;
using Trifase.Core.Trust;

namespace Trifase.Integrations.Webhooks;

internal sealed class WebhookCourier(CallbackClient client, SecretBox box, TimeProvider time) : ICourier
{
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(15);

    public ConnectionKind Channel => ConnectionKind.Webhook;

    public Task<DeliveryFailure?> DeliverAsync(Delivery delivery, Connection? to, CancellationToken cancellation) =>
        Outcall.RunAsync(Deadline, async deadline =>
        {
            var (secrets, now) = (to!.Open(box), time.GetUtcNow());
            using var request = StandardWebhook.Request(
                to.Read<WebhookInput>().Url, $"msg_{delivery.Key}_{delivery.At.ToUnixTimeMilliseconds()}", delivery.Payload, now,
                secrets.First, now < Documents.FromStored<Rotation>(to.State)?.Until ? secrets.Second : null);
            using var response = await client.SendAsync(request, deadline);
            return response.IsSuccessStatusCode
                ? null
                : new DeliveryFailure(response.Refusal(), IsGone: response.StatusCode == System.Net.HttpStatusCode.Gone);
        }, cancellation);
}
