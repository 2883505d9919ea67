using Trifase.Core.Access;
using Trifase.Core.Payments;
using Trifase.Core.Storage;
using Trifase.Web.Api.Input;
using static Trifase.Web.Api.Routes.ApiRoutes;

namespace Trifase.Web.Api.Routes;

internal static class PaymentRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGroup("payment-providers")
            .MapCatalog<ProviderCatalog, PaymentProviderInput, PaymentProviderView>(
                "payment provider", "Delete one that has no payment under way");
        api.MapGet("payment-methods", (PaymentLog log, Caller caller, Query<PageRequest> page) => log.MethodsAsync(caller, page))
            .Is("listPaymentMethods", "The providers through which a balance can be topped up");
        api.MapGet(
            "payments", (PaymentLog log, Caller caller, Query<PaymentFilter> filter, Query<Period> period, Query<PageRequest> page) =>
            log.ListAsync(caller, filter, period, page)).Is("listPayments", "List card payments, newest first");
        api.MapGet("payments/{id}", (PaymentLog log, Caller caller, string id) => log.GetAsync(caller, id))
            .Is("getPayment", "Get one payment");
        api.MapPost("payments/{id}/release", (PaymentLog log, Caller caller, string id) => log.ReleaseAsync(caller, id))
            .Is("releasePayment", "Give a guest's hold back, and take nothing for its session");
        api.MapPost("top-ups", (PaymentLog log, Caller caller, HttpRequest request, Body<TopUpRequest> body) =>
            CreatedAsync(log.TopUpAsync(caller, body.Value, request.OwnUrl()))).Is("beginTopUp", "Open a checkout that adds to a balance");
        api.MapPost("stations/{id}/guest-payments",
            (GuestCharging guests, Caller caller, HttpRequest request, string id, Body<GuestRequest> body) =>
            {
                caller.Require(Permission.Manage);
                return CreatedAsync(guests.BeginAsync(caller.OperatorId, id, body.Value.Evse, request.OwnUrl()));
            })
            .Is("beginGuestPayment", "Open a checkout that holds an amount and then starts a session, as the QR code's page does");
    }

    /// <summary>The provider's signature stands in for a key.</summary>
    public static void MapCallbacks(RouteGroupBuilder callbacks) =>
        callbacks.MapPost("{owner}/{provider}", async (Checkouts checkouts, HttpRequest request, string owner, string provider) =>
        {
            using var reader = new StreamReader(request.Body);
            var body = await reader.ReadToEndAsync();
            await checkouts.HearAsync(
                owner, provider, new(name => request.Headers[name].FirstOrDefault(), name => request.Query[name].FirstOrDefault(), body));
        }).ExcludeFromDescription();
}

internal sealed record GuestRequest(int Evse = 1);
