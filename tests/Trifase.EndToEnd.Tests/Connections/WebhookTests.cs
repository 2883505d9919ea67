using System.Text.Json.Nodes;
using Trifase.EndToEnd.Tests.Money;

namespace Trifase.EndToEnd.Tests.Connections;

public class WebhookTests(SharedServer shared) : MoneyTests(shared)
{
    [Fact]
    public async Task A_session_arrives_in_order_signed_and_as_the_api_gives_it()
    {
        using var receiver = new StandIn();
        using var charger = await OpenAsync();
        var webhook = await Api.PostAsync("webhooks", new { url = receiver.Url, events = (string[])["session.*", "cdr.issued"] });

        var id = await charger.StartAsync();
        await charger.StartAsync();
        await charger.MeterAsync(id, 30, 3000);
        await charger.StopAsync(id);
        await charger.StopAsync(id);

        var cdr = await receiver.CalledAsync("POST", "/", new { type = "cdr.issued" });
        Assert.Equal(["session.started", "session.updated", "session.ended", "cdr.issued"],
            await Peer.VerifyAsync(webhook.Text("secret"), receiver.Calls));
        var data = receiver.Calls.Select(call => call.Body["data"]!).ToList();
        data[0].ShouldHave(new { status = "active", energyWh = 0 });
        data[1].ShouldHave(new { status = "active", energyWh = 2000, cost = new { inclVat = 24.4 } });
        var session = await Api.GetAsync($"sessions/{data[2].Text("id")}");
        session["cdr"] = null;
        Assert.Equal(session.ToJsonString(), data[2].ToJsonString());
        Assert.True(JsonNode.DeepEquals(await Api.GetAsync("cdrs/1"), cdr.Body["data"]));
        Assert.Null((await Api.GetAsync($"webhooks/{webhook.Text("id")}"))["secret"]);
    }

    [Fact]
    public async Task Statuses_events_and_each_step_of_a_reservation_are_told()
    {
        using var receiver = new StandIn();
        await Api.PostAsync("webhooks", new { url = receiver.Url });
        using var charger = await Api.AddChargerAsync(settings: new { reservable = true });
        await charger.StatusAsync("Available");
        await charger.StatusAsync("Available");

        var booking = await Api.PostAsync("reservations", new { station = "CP1", evse = 1, token = Card, from = In(0), until = In(30) });
        await Api.UntilAsync($"reservations/{booking.Text("id")}", new { status = "confirmed" });
        await Api.DeleteAsync($"reservations/{booking.Text("id")}");
        await charger.FaultAsync();
        charger.Dispose();

        string[] Told(string family, string field) =>
            [.. receiver.Calls.Select(call => call.Body).Where(body => body.Text("type").StartsWith(family, StringComparison.Ordinal))
                .Select(body => body["data"].Text(field))];
        await Wait.Until(() =>
        {
            Assert.Equal(["booked", "confirmed", "cancelled"], Told("reservation.", "status"));
            Assert.Equal(["available", "available", "faulted", "offline"], Told("station.status", "state"));
            Assert.Contains("connector.faulted", Told("event.raised", "type"));
        });
    }

    [Fact]
    public async Task A_failing_subject_waits_in_order_and_holds_up_no_other_subject_or_receiver()
    {
        using var receiver = new StandIn { Answer = call => new(call.Body["data"]!["evse"]!.ToString() == "1" ? 500 : 200) };
        using var silent = new StandIn { Answer = _ => null };
        await Api.PutAsync("webhooks/billing", new { url = receiver.Url, events = (string[])["session.*"] });
        await Api.PutAsync("webhooks/silent", new { url = silent.Url });
        using var charger = await Api.AddChargerAsync();

        await charger.StopAsync(await charger.StartAsync());
        await Api.UntilAsync(
            "connections", new { items = new object[] { new { id = "billing", status = "failing", waiting = 2 }, new { } } });
        await charger.StopAsync(await charger.StartAsync(connectorId: 2));
        await Api.UntilListAsync(
            "deliveries?connection=billing&status=delivered", new { subject = "session.ended" }, new { subject = "session.started" });
        var first = receiver.Calls.First();
        Assert.DoesNotContain(receiver.Calls, call => call.Body.Text("type") == "session.ended" && (int)call.Body["data"]!["evse"]! == 1);

        receiver.Answer = _ => new();
        await Api.PostAsync("connections/webhook/billing/retry");
        await Api.UntilListAsync("deliveries?connection=billing&status=waiting");
        Assert.Equal(["session.started", "session.ended"], receiver.Calls.TakeLast(2).Select(call => call.Body.Text("type")));
        Assert.Equal(first.Headers["webhook-id"], receiver.Calls.SkipLast(1).Last().Headers["webhook-id"]);
        await Api.DeleteAsync("webhooks/silent");
        await Api.UntilListAsync("connections", new { status = "working", error = Null, waiting = 0 });
    }

    [Fact]
    public async Task A_message_that_hangs_holds_up_no_other_subject()
    {
        using var receiver = new StandIn { Answer = call => call.Body.Text("type") == "webhook.test" ? null : new() };
        await Api.PutAsync("webhooks/app", new { url = receiver.Url, events = (string[])["station.status"] });
        await Api.PostAsync("webhooks/app/test");
        await receiver.CalledAsync("POST", "/");

        using var charger = await Api.AddChargerAsync();

        await Api.UntilListAsync("deliveries", new { status = "delivered" }, new { status = "waiting", attempts = 0 });
        await Api.DeleteAsync("webhooks/app");
    }

    [Fact]
    public async Task A_replaced_secret_signs_on_and_a_receiver_that_is_gone_is_switched_off()
    {
        const string Newer = "whsec_MDEyMzQ1Njc4OTAxMjM0NTY3ODkwMTIz";
        using var receiver = new StandIn { Answer = _ => new(410) };
        var older = (await Api.PutAsync("webhooks/app", new { url = receiver.Url })).Text("secret");
        await Api.PatchAsync("webhooks/app", new { secret = Newer });

        await Api.PostAsync("webhooks/app/test");

        await Api.UntilAsync("webhooks/app", new { disabled = true });
        Assert.Equal(await Peer.VerifyAsync(older, receiver.Calls), await Peer.VerifyAsync(Newer, receiver.Calls));
        Assert.DoesNotContain(older[6..], await Server.StoredTextAsync());
    }

    [Fact]
    public async Task Addresses_and_types_are_checked_and_a_redirect_is_not_followed()
    {
        using var outside = new StandIn("127.0.0.2");
        using var receiver = new StandIn { Answer = _ => new(307, Location: outside.Url) };
        var reader = await Api.NewKeyAsync(new { name = "reader", role = "readOnly" });

        (await Api.TryAsync("POST", "webhooks", new { url = outside.Url })).ShouldBeProblem(HttpStatusCode.BadRequest, "--allow-callbacks");
        (await Api.TryAsync("POST", "webhooks", new { url = receiver.Url, events = (string[])["session.end"] }))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "session.ended");
        await Api.PutAsync("webhooks/app", new { url = $"{receiver.Url}/hook?key=hidden" });
        await Api.PostAsync("webhooks/app/test");

        await reader.UntilListAsync("connections", new { status = "failing", error = "It answered with HTTP 307." });
        Assert.Empty(outside.Calls);
        (await reader.TryAsync("GET", "webhooks")).ShouldBeProblem(HttpStatusCode.Forbidden);
        Assert.DoesNotContain("hidden", $"{await reader.ListAsync("audit")}");
        await (await Server.NewOperatorAsync()).ListAsync("deliveries").ShouldBe();
    }

    [Fact]
    public async Task An_erased_driver_is_no_longer_named_in_what_waits()
    {
        using var receiver = new StandIn { Answer = _ => new(503) };
        using var charger = await OpenAsync();
        await Api.PutAsync("webhooks/billing", new { url = receiver.Url, events = (string[])["session.ended", "cdr.issued"] });
        await ChargeAsync(charger);
        await Api.UntilListAsync("connections", new { status = "failing", waiting = 2 });

        await Api.DeleteAsync("drivers/ana");
        receiver.Answer = _ => new();
        await Api.PostAsync("connections/webhook/billing/retry");

        await receiver.CalledAsync(
            "POST", "/", new { type = "cdr.issued", data = new { holder = Null, record = new { energyWh = 7000 } } });
        receiver.Calls.SkipLast(1).Last().Body["data"].ShouldHave(new { token = Null, driver = Null, energyWh = 7000 });
    }

    [Fact]
    public async Task The_stream_resumes_where_its_client_left_and_says_when_it_cannot()
    {
        using var charger = await Api.AddChargerAsync();
        int transaction;
        string left;
        using (var stream = await OpenStreamAsync(lastId: null))
        {
            transaction = await charger.StartAsync();
            (left, var type, var body) = await NextAsync(stream);
            Assert.Equal(("session.started", "active"), (type, body["data"].Text("status")));
        }

        await charger.StatusAsync("Finishing");
        await charger.StopAsync(transaction);

        using var resumed = await OpenStreamAsync(left);
        Assert.Equal("session.ended", (await NextAsync(resumed)).Type);
        using var lost = await OpenStreamAsync("999999");
        Assert.Equal("stream.gap", (await NextAsync(lost)).Type);
        var maintainer = await Api.NewKeyAsync(
            new { name = "meter", role = "meter", sites = new[] { (await Api.PutAsync("sites/a")).Text("id") } });
        (await maintainer.TryAsync("GET", "stream")).ShouldBeProblem(HttpStatusCode.Forbidden);
    }

    private static async Task<(string Id, string Type, JsonNode Body)> NextAsync(StreamReader stream)
    {
        var fields = new Dictionary<string, string>();
        while (!fields.ContainsKey("data"))
        {
            if ((await stream.ReadLineAsync().WaitAsync(Wait.Deadline))!.Split(": ", 2) is [var name, var value])
                fields[name] = value;
        }

        return (fields["id"], fields["event"], JsonNode.Parse(fields["data"])!);
    }

    private async Task<StreamReader> OpenStreamAsync(string? lastId)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(Server.Url, "/api/v1/stream?events=session.*"));
        request.Headers.Authorization = new("Bearer", Api.Key);
        request.Headers.TryAddWithoutValidation("Last-Event-ID", lastId);
        var response = await Api.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal("text/event-stream", response.Content.Headers.ContentType?.MediaType);
        return new(await response.Content.ReadAsStreamAsync());
    }
}
