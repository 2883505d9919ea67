using Trifase.Core.Access;
using Trifase.Core.Connections;
using Trifase.Core.Ledger;
using Trifase.Core.Outbox;
using Trifase.Core.Roaming;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class ConnectionRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var all = api.MapGroup("").WithTags("Connections");
        MapHealth(all);
        MapWebhooks(all.MapGroup("webhooks"));
        all.MapGet("stream", EventStream.ServeAsync).Produces<string>(contentType: EventStream.ContentType)
            .Is("streamNews", "What webhooks carry, as server-sent events. It resumes after Last-Event-ID");
        all.MapGroup("authorizers")
            .MapCatalog<AuthorizerCatalog, AuthorizerInput, AuthorizerView>("authorizer", "Decide on tokens here again");
        all.MapGroup("brokers")
            .MapCatalog<BrokerCatalog, BrokerInput, BrokerView>("broker", "Disconnect from it. Its retained topics stay");
        all.MapGroup("chains")
            .MapCatalog<ChainCatalog, ChainInput, ChainView>("chain", "Stop anchoring there, and forget the account's key");
        all.MapGet("anchors", (ChainCatalog chains, Caller caller, Query<Period> period, Query<PageRequest> page) =>
            chains.AnchorsAsync(caller, period, page)).Is("listAnchors",
            "The checkpoints that are on a chain or on their way, newest first");
        MapRoaming(api.MapGroup("").WithTags("Roaming"));
    }

    private static void MapHealth(RouteGroupBuilder api)
    {
        api.MapGet("connections", (ConnectionBoard board, Caller caller, Query<ConnectionFilter> filter, Query<PageRequest> page) =>
            board.ListAsync(caller, filter, page)).Is("listConnections", "Every connection to another system, with its health");
        api.MapPost("connections/{kind}/{id}/retry", (ConnectionBoard board, Caller caller, string kind, string id) =>
            board.RetryAsync(caller, kind, id)).Is("retryConnection", "Call it now, with all of its deliveries that have failed");
        api.MapGet(
            "deliveries", (DeliveryLog log, Caller caller, Query<DeliveryFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            log.ListAsync(caller, filter, period, page)).Is("listDeliveries", "What has left the server or is still to, newest first");
        api.MapPost("deliveries/{id}/retry", (DeliveryLog log, Caller caller, string id) => log.RetryAsync(caller, id))
            .Is("retryDelivery", "Try it again now");
    }

    private static void MapWebhooks(RouteGroupBuilder webhooks)
    {
        webhooks.MapCatalog<WebhookCatalog, WebhookInput, WebhookView>("webhook", "Delete a webhook, with all that waits for it");
        webhooks.MapPost("", (WebhookCatalog catalog, Caller caller, Body<WebhookInput> body) =>
            CreatedAsync(catalog.CreateAsync(caller, body.Value))).Is("createWebhook", "Add a webhook. Only this answer has its secret");
        webhooks.MapPost("{id}/test", (WebhookCatalog catalog, Caller caller, string id) => catalog.TestAsync(caller, id))
            .Is("testWebhook", "Send it a message of the type webhook.test");
    }

    private static void MapRoaming(RouteGroupBuilder api)
    {
        api.MapGroup("roaming-settings")
            .MapSettings<RoamingSettingsCatalog, RoamingSettings>("roaming settings", "The operator's country and party id in OCPI");

        var partners = api.MapGroup("partners");
        partners.MapCatalog<PartnerCatalog, PartnerInput, PartnerView>("partner", "Unregister, and forget its tokens and documents");
        partners.MapPost("", async (PartnerCatalog catalog, Caller caller, HttpRequest request, Body<PartnerInput> body) =>
                await CreatedAsync(catalog.InviteAsync(caller, (await catalog.CreateAsync(caller, body.Value)).Id, request.OwnUrl())))
            .Is("createPartner", "Add a partner, and get the address and the token with which it registers");
        partners.MapPost("{id}/invite", (PartnerCatalog catalog, Caller caller, HttpRequest request, string id) =>
            catalog.InviteAsync(caller, id, request.OwnUrl())).Is("invitePartner",
            "Have it register anew. Its present tokens stop working");
        partners.MapPost(
            "{id}/register", (PartnerCatalog catalog, Caller caller, HttpRequest request, string id, Body<PartnerInvitation> body) =>
            catalog.RegisterAsync(caller, id, body.Value, request.OwnUrl())).Is("registerWithPartner",
            "Register with its address and token");
        partners.MapPost("{id}/renew", (PartnerCatalog catalog, Caller caller, HttpRequest request, string id) =>
            catalog.RegisterAsync(caller, id, null, request.OwnUrl())).Is("renewPartner", "Exchange new tokens, roles and endpoints");
        partners.MapPost("{id}/pull-tokens", (PartnerCatalog catalog, Caller caller, string id) => catalog.PullTokensAsync(caller, id))
            .Is("pullPartnerTokens", "Fetch its tokens now");
    }
}
