using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Trifase.EndToEnd.Tests.Money;

namespace Trifase.EndToEnd.Tests.Connections;

public class PaymentTests(SharedServer shared) : MoneyTests(shared)
{
    [Fact]
    public async Task A_top_up_is_booked_once_and_only_for_what_stripe_itself_confirms()
    {
        using var charger = await OpenAsync(billing: "prepaid");
        using var stripe = new StripeStandIn(Api);
        await stripe.SetUpAsync();
        var ana = await Api.NewKeyAsync(new { name = "app", role = "driver", driver = "ana" });
        var payment = await ana.PostAsync("top-ups", new { amount = 250.5 });
        var checkout = Assert.Single(stripe.Checkouts.Values);
        Assert.Equal((25_050, "uyu"), (checkout.Amount, checkout.Currency));

        Assert.Equal(HttpStatusCode.BadRequest, await stripe.NotifyAsync(checkout, secret: "whsec_a_guess"));
        Assert.Equal(HttpStatusCode.BadRequest, await stripe.NotifyAsync(checkout, ageSeconds: 3600));
        Assert.Equal(HttpStatusCode.OK, await stripe.NotifyAsync(checkout));
        await stripe.CalledAsync("GET", "/v1/checkout/sessions/");
        await Api.ListAsync("book/entries").ShouldBe();

        await stripe.PayAsync(payment.Text("checkoutUrl"));
        await ana.UntilAsync($"payments/{payment.Text("id")}", new { status = "paid", paid = 250.5 });
        var looks = stripe.Calls.Count;
        await stripe.NotifyAsync(checkout);
        await Wait.Until(() => Assert.True(stripe.Calls.Count > looks));
        await BalanceShouldBe(new { balance = 250.5 });
        Assert.Equal("Accepted", await charger.VerdictAsync(Card));
        Assert.DoesNotContain(StripeStandIn.Key, $"{await Api.GetAsync("payment-providers/stripe")}{await Api.ListAsync("audit")}");
    }

    [Fact]
    public async Task Each_approved_payment_of_a_mercado_pago_checkout_is_booked_once()
    {
        var paid = new List<JsonNode>();
        using var provider = new StandIn
        {
            Answer = call => call.Headers["Authorization"] != "Bearer APP_USR-1" ? new(401) : call.Path.Split('/')[^1] switch
            {
                "preferences" => new(201, new { id = "1-a", init_point = "https://pay.example.test/1-a" }),
                "search" =>
                    new(Body: new { results = paid.Where(one => one.Text("external_reference") == call.Query["external_reference"]) }),
                var id => paid.Find(one => $"{one["id"]}" == id) is { } one ? new(Body: one) : new(404),
            },
        };
        await Api.PutAsync("drivers/ana");
        await Api.PutAsync("payment-providers/mp",
            new { type = "mercadoPago", currency = "UYU", apiKey = "APP_USR-1", webhookSecret = "signs", apiUrl = provider.Url });
        await Api.PostAsync("top-ups", new { amount = 300, driver = "ana" });
        var preference = provider.Calls.First()
            .Body.ShouldHave(new { items = new[] { new { unit_price = 300, currency_id = "UYU", quantity = 1 } } });
        async Task<HttpStatusCode> NotifyAsync(int id, string secret = "signs")
        {
            var hash = HMACSHA256.HashData(
                Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes($"id:{id};request-id:r-{id};ts:1704908010;"));
            using var request = new HttpRequestMessage(HttpMethod.Post, $"{preference.Text("notification_url")}&data.id={id}&type=payment");
            request.Headers.Add("x-request-id", $"r-{id}");
            request.Headers.Add("x-signature", $"ts=1704908010,v1={Convert.ToHexStringLower(hash)}");
            return (await Api.Http.SendAsync(request)).StatusCode;
        }

        foreach (var (id, status, balance) in new[] { (1, "approved", 300), (2, "rejected", 300), (3, "approved", 600) })
        {
            paid = [.. paid, JsonNode.Parse($$"""
                {"id": {{id}}, "status": "{{status}}", "transaction_amount": 300, "currency_id": "UYU",
                    "external_reference": "{{preference["external_reference"]}}"}
                """)!];
            Assert.Equal(HttpStatusCode.OK, await NotifyAsync(id));
            await BalanceShouldBe(new { balance });
        }

        Assert.Equal(HttpStatusCode.BadRequest, await NotifyAsync(1, "a guess"));
        Assert.Equal(HttpStatusCode.OK, await NotifyAsync(123_456));
    }

    [Fact]
    public async Task A_guest_pays_what_the_session_cost_even_if_the_answer_to_the_capture_is_lost()
    {
        using var stripe = new StripeStandIn(Api);
        using var charger = await OpenForGuestsAsync(stripe, hold: 500);
        var (checkout, tag) = await HoldAsync(stripe, charger);
        stripe.Answer = call => stripe.Serve(call) is var reply && call.Path.EndsWith("capture", StringComparison.Ordinal)
            ? new(500)
            : reply;

        (await charger.TryStartAsync(idTag: tag, connectorId: 3))["idTagInfo"].ShouldHave(new { status = "Expired" });
        var id = await charger.StartAsync(idTag: tag);
        (await charger.TryStartAsync(idTag: tag, connectorId: 2))["idTagInfo"].ShouldHave(new { status = "Expired" });
        await charger.StopAsync(id);
        await Api.UntilListAsync("connections", new { status = "failing", waiting = 1 });
        (await Api.TryAsync("DELETE", "payment-providers/stripe")).ShouldBeProblem(HttpStatusCode.Conflict, "under way");
        await Api.PostAsync("connections/paymentProvider/stripe/retry");

        await Api.UntilListAsync("payments", new { status = "paid", amount = 500, paid = 85.4, session = $"{id}" });
        Assert.Equal(("succeeded", 8540), (checkout.Status, checkout.Received));
        Assert.Single(stripe.CallsTo("POST", "/v1/payment_intents"));
        Assert.Equal(
            0, (double)(await Api.ListAsync("book/accounts")).First(account => account.Text("name") == "guest/cards")!["balance"]!);
    }

    [Fact]
    public async Task A_guests_session_is_stopped_at_the_hold_and_no_more_than_that_is_taken()
    {
        using var stripe = new StripeStandIn(Api);
        using var charger = await OpenForGuestsAsync(stripe, hold: 50);
        var (checkout, tag) = await HoldAsync(stripe, charger);

        var id = await charger.StartAsync(idTag: tag);
        await charger.MeterAsync(id, 30, 5500);
        await charger.CalledAsync("RemoteStopTransaction");
        await charger.StopAsync(id);

        await Api.UntilListAsync("payments", new { status = "paid", paid = 50, trouble = "The session cost more than was held." });
        Assert.Equal(5000, checkout.Received);
    }

    [Theory]
    [InlineData("Rejected", null, "would not start")]
    [InlineData("Accepted", null, "in time")]
    [InlineData("Accepted", 1010, "below the provider's least")]
    public async Task A_hold_that_buys_nothing_is_given_back(string answer, int? meterStop, string trouble)
    {
        using var stripe = new StripeStandIn(Api);
        using var charger = await OpenForGuestsAsync(stripe, hold: 500, startSeconds: meterStop is null ? 1 : null);
        charger.Answer = (_, _) => new { status = answer };
        var (checkout, tag) = await HoldAsync(stripe, charger);

        if (meterStop is { } wh)
            await charger.StopAsync(await charger.StartAsync(idTag: tag), meterStop: wh);

        Assert.Contains(trouble, (await Api.UntilListAsync("payments", new { status = "released", paid = 0 }))[0].Text("trouble"));
        Assert.Equal(("canceled", "Expired"), (checkout.Status, await charger.VerdictAsync(tag)));
    }

    [Fact]
    public async Task No_checkout_opens_for_a_busy_outlet_a_private_station_or_a_provider_that_is_down()
    {
        using var stripe = new StripeStandIn(Api);
        using var charger = await OpenForGuestsAsync(stripe, hold: 500);

        (await Api.TryAsync("POST", "stations/CP1/guest-payments", new { evse = 2 })).ShouldBeProblem(HttpStatusCode.Conflict, "not free");
        stripe.Close();
        (await Api.TryAsync("POST", "stations/CP1/guest-payments")).ShouldBeProblem(HttpStatusCode.BadGateway);
        await Api.PatchAsync("stations/CP1", new { @public = false });
        (await Api.TryAsync("POST", "stations/CP1/guest-payments")).ShouldBeProblem(HttpStatusCode.NotFound);

        await Api.ListAsync("payments").ShouldBe();
        await Api.ListAsync("connections").ShouldBe(new { status = "failing" });
    }

    [Fact]
    public async Task An_outlet_is_held_for_one_guest_until_the_operator_releases_it_and_never_for_less_than_the_fee()
    {
        using var stripe = new StripeStandIn(Api);
        using var charger = await OpenForGuestsAsync(stripe, hold: 500);
        var late = await Api.PostAsync("stations/CP1/guest-payments");
        var (first, _) = await HoldAsync(stripe, charger);

        (await Api.TryAsync("POST", "stations/CP1/guest-payments")).ShouldBeProblem(HttpStatusCode.Conflict, "not free");
        await stripe.PayAsync(late.Text("checkoutUrl"));
        await Api.UntilAsync($"payments/{late.Text("id")}", new { status = "released" });
        await Api.PostAsync($"payments/{first.Payment}/release");
        await Api.UntilAsync($"payments/{first.Payment}", new { status = "released" });
        Assert.Single(charger.CallsOf("RemoteStartTransaction"));

        await Api.PutAsync("tariffs/day", TariffOf(Part("FLAT", 600)));
        (await Api.TryAsync("POST", "stations/CP1/guest-payments")).ShouldBeProblem(HttpStatusCode.NotFound);
        (await Api.TryAsync("PATCH", "payment-providers/stripe", new { apiUrl = $"{stripe.Url}/else" }))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "apiKey");
    }

    private async Task<Charger> OpenForGuestsAsync(StripeStandIn stripe, double hold, int? startSeconds = null)
    {
        var charger = await OpenAsync();
        await charger.StatusAsync("Preparing");
        await stripe.SetUpAsync(hold, startSeconds);
        return charger;
    }

    private async Task<(StripeStandIn.Checkout Checkout, string Tag)> HoldAsync(StripeStandIn stripe, Charger charger)
    {
        var checkout = await stripe.PayAsync((await Api.PostAsync("stations/CP1/guest-payments", new { evse = 1 })).Text("checkoutUrl"));
        return (checkout, (await charger.CalledAsync("RemoteStartTransaction")).ShouldHave(new { connectorId = 1 }).Text("idTag"));
    }
}
