using System.Text.Json;
using System.Text.Json.Nodes;
using Trifase.Core;
using Trifase.Core.Callbacks;
using Trifase.Core.Connections;
using Trifase.Core.Outbox;
using Trifase.Core.Roaming;
using Trifase.Core.Storage;

namespace Trifase.Integrations.Ocpi;

/// <summary>Takes pushes and commands' results to a partner, and fetches its tokens.</summary>
internal sealed class PartnerCourier(Database database, OcpiClient client, TokenStore tokens, TimeProvider time) : ICourier
{
    /// <summary>A queue that a slow partner lets grow is dropped: it catches up by pulling.</summary>
    private static readonly TimeSpan PushLife = TimeSpan.FromMinutes(10);

    public ConnectionKind Channel => ConnectionKind.Partner;

    public async Task<DeliveryFailure?> DeliverAsync(Delivery delivery, Connection? to, CancellationToken cancellation)
    {
        if (delivery.Title == PartnerCatalog.TokenPull)
        {
            await tokens.PullAsync(to!, cancellation);
            return null;
        }

        if (Documents.FromStored<CommandNotice>(delivery.Payload) is { Url: not null } notice)
        {
            var reply = await SendAsync(
                await client.AccessAsync(to!), HttpMethod.Post, notice.Url, new CommandReport(notice.Result), cancellation);
            return reply.IsSuccess ? null : new(
                reply.Reason, IsFinal: (int)reply.Http is not (408 or 429 or >= 500) && reply.Body?.StatusCode is not >= 3000);
        }

        // OCPI has a failed push not be repeated.
        try
        {
            return time.GetUtcNow() - delivery.QueuedAt > PushLife ? new("It has waited too long.", IsFinal: true)
                : await PushAsync(to!, Documents.FromStored<Push>(delivery.Payload)!, cancellation) is { IsSuccess: false } refusal
                    ? new(refusal.Reason, IsFinal: true)
                : null;
        }
        catch (ProblemException problem) when (!Database.IsFailure(problem))
        {
            return new(problem.Message, IsFinal: true);
        }
    }

    private async Task<OcpiReply<JsonNode>> PushAsync(Connection partner, Push push, CancellationToken cancellation)
    {
        await using var db = database.Open(partner.OperatorId);
        var document = await DocumentPages.FindAsync<JsonObject>(db, push.Module, partner.Id, push.Id);
        var access = await client.AccessAsync(partner, document?["cdr_token"]?.Deserialize<CdrToken>(OcpiJson.Options));
        var endpoint = OcpiClient.EndpointOf(partner, Documents.NameOf(push.Module), "RECEIVER")
            ?? throw ProblemException.Conflict("The partner no longer takes it.");
        var own = access.Route!.Value.From;
        var url = $"{endpoint}/{document?["country_code"] ?? own.CountryCode}/{document?["party_id"] ?? own.PartyId}/{push.Id}";
        if (document is null || push.Module == RoamingModule.Cdrs)
            return await SendAsync(
                access, document is null ? HttpMethod.Delete : HttpMethod.Post, document is null ? url : endpoint, document, cancellation);

        OcpiReply<JsonNode>? reply = null;
        foreach (var evse in push.Evses is null
            ? []
            : document.Deserialize<OcpiLocation>(OcpiJson.Options)!.Evses.Where(one => push.Evses.Contains(one.Uid)))
        {
            if (!(reply = await SendAsync(
                access, HttpMethod.Patch, $"{url}/{evse.Uid}", new { evse.Status, evse.LastUpdated }, cancellation)).IsSuccess)
                break;
        }

        // A partner that refuses a change of status may never have got the location.
        return reply is { IsSuccess: true } ? reply : await SendAsync(access, HttpMethod.Put, url, document, cancellation);
    }

    private Task<OcpiReply<JsonNode>> SendAsync(
        PartnerAccess access, HttpMethod method, string url, object? body, CancellationToken cancellation) =>
        Outcall.RunAsync(
            OcpiClient.Deadline, deadline =>
                client.SendAsync<JsonNode>(access, method, url, body is null ? null : OcpiJson.Write(body), deadline), cancellation);
}
