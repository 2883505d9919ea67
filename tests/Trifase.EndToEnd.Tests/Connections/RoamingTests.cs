using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Connections;

public class RoamingTests(SharedServer shared) : PublishedTests(shared)
{
    [Fact]
    public async Task A_visitor_charges_and_only_their_partner_gets_the_session_and_the_cdr()
    {
        using var emsp = new Emsp();
        using var charger = await PublishAsync(emsp, TariffOf(Part("ENERGY", 10), Part("FLAT", 5), Part("PARKING_TIME", 60)));
        using var other = await new Emsp("OTH").RegisterAsync(Api);
        emsp.Authorize = _ => Emsp.Success(new { allowed = "ALLOWED", token = emsp.TokenOf("VISITOR"), authorization_reference = "ref-1" });

        Assert.Equal("Accepted", await charger.VerdictAsync("VISITOR"));
        var id = await charger.StartAsync(idTag: "VISITOR");
        await charger.MeterAsync(id, 30, 8000);
        await emsp.CalledAsync("PUT", "/sessions/UY/CDS/", new { status = "ACTIVE", kwh = 7, auth_method = "AUTH_REQUEST" });
        await charger.StatusAsync("SuspendedEV", At(30));
        await charger.StopAsync(id, idTag: "VISITOR");
        await charger.StopAsync(await charger.StartAsync(70, 8000), 80, 9000);

        var cdr = await emsp.CalledAsync("POST", "/cdrs", new
        {
            session_id = $"{id}",
            authorization_reference = "ref-1",
            cdr_token = new { uid = "VISITOR", contract_id = "ES-MSP-C1" },
            cdr_location = new { id = LocationId, evse_uid = EvseUid, city = "Montevideo", country = "URY" },
            total_energy = 7,
            total_time = 1,
            total_parking_time = 0.5,
            total_cost = new { excl_vat = 105, incl_vat = 128.1 },
        });
        Assert.Equal(("CDS", "MSP"), (cdr.Headers["OCPI-from-party-id"], cdr.Headers["OCPI-to-party-id"]));
        Assert.Single(emsp.CallsTo("POST", "/tokens/VISITOR/authorize")).Body.ShouldHave(new { location_id = LocationId });
        (await PriceAsync(cdr.Body))["total_cost"].ShouldHave(new { excl_vat = 105, incl_vat = 128.1 });
        await Api.UntilListAsync($"balances?partner={emsp.Id}", new { balance = -128.1 });
        await Api.UntilListAsync("cdrs", new { }, new { });
        await emsp.PullAsync("sessions", new { id = $"{id}", status = "COMPLETED" });
        await emsp.PullAsync("cdrs", cdr.Body);
        await other.PullAsync("sessions");
        await other.PullAsync("cdrs");
        Assert.Equal("at once UNKNOWN_SESSION", await other.CommandAsync("STOP_SESSION", new { session_id = $"{id}" }));
    }

    [Fact]
    public async Task A_correction_is_a_credit_and_a_new_cdr_and_a_failed_push_is_not_repeated()
    {
        using var emsp = await new Emsp().RegisterAsync(Api);
        using var charger = await OpenAsync();
        await emsp.SucceedAsync("PUT", "tokens/ES/MSP/VISITOR", emsp.TokenOf("VISITOR"));
        emsp.Answer = call => call.Path == "/cdrs" ? new(503) : emsp.Serve(call);
        var id = await charger.StartAsync(idTag: "VISITOR");
        await charger.StopAsync(id);
        var failed = await Api.UntilListAsync("deliveries?status=failed", new { subject = "cdrs/1", attempts = 1 });

        emsp.Answer = emsp.Serve;
        await Api.PostAsync($"deliveries/{failed[0].Text("id")}/retry");
        await Api.UntilListAsync("deliveries?status=failed");
        await Api.PostAsync($"sessions/{id}/correct", new { reason = "Meter", energyWh = 5000 });

        await emsp.PullAsync(
            "cdrs", new { id = "1", auth_method = "WHITELIST", total_cost = new { excl_vat = 70 } },
            new { credit = true, credit_reference_id = "1", total_energy = 7, total_cost = new { excl_vat = -70 } },
            new { id = "3", total_cost = new { excl_vat = 50 } });
        await emsp.CalledAsync("POST", "/cdrs", new { id = "3" });
        await Api.PostAsync($"sessions/{id}/correct", new { reason = "It was Ana", token = Card });
        await emsp.PullAsync("sessions", new { status = "INVALID" });
    }

    [Fact]
    public async Task Only_public_stations_are_published_and_their_changes_are_pushed()
    {
        using var emsp = new Emsp();
        using var charger = await PublishAsync(emsp);
        using var hidden = await Api.AddChargerAsync("HIDDEN",
            settings: new { position = Place, tariff = (await Api.PutAsync("tariffs/staff", TariffOf(Part("ENERGY", 1)))).Text("id") });
        await hidden.StatusAsync("Available");
        var path = $"/locations/UY/CDS/{LocationId}";

        await Api.PutAsync("stations/CP1/evses/1/connectors/1", new { type = "ccs2", volts = 800, amps = 150 });
        var plug = new { standard = "IEC_62196_T2_COMBO", power_type = "DC", max_electric_power = 120_000, tariff_ids = (string[])["day"] };
        await emsp.CalledAsync(
            "PUT", path, new { coordinates = new { latitude = "-34.900000" }, evses = new[] { new { connectors = new[] { plug } } } });
        await charger.FaultAsync();
        var patch = await emsp.CalledAsync("PATCH", $"{path}/{EvseUid}", new { status = "OUTOFORDER" });
        await emsp.PullAsync("locations", new { last_updated = patch.Body.Text("last_updated") });
        (await emsp.SucceedAsync("GET", $"locations/{LocationId.ToLowerInvariant()}/{EvseUid}/1")).ShouldHave(plug);
        await emsp.PullAsync("tariffs", new { id = "day", party_id = "CDS" });

        await Api.PatchAsync("stations/CP1", new { @public = false });
        await emsp.CalledAsync("PATCH", $"{path}/{EvseUid}", new { status = "REMOVED" });
        await emsp.CalledAsync("DELETE", "/tariffs/UY/CDS/day");
        Assert.Equal((HttpStatusCode.NotFound, 2003),
            await emsp.SendAsync("GET", "locations/S1") is var answer ? (answer.Http, answer.Code) : default);
    }

    [Fact]
    public async Task Lists_are_paged_and_filtered_by_their_time_of_change()
    {
        using var emsp = await new Emsp().RegisterAsync(Api);
        foreach (var id in (string[])["A", "B", "C"])
        {
            await Api.PutAsync($"stations/{id}", new { @public = true, position = Place });
            await Api.PutAsync($"stations/{id}/evses/1/connectors/1");
        }

        await emsp.PullAsync("locations", new { name = "A" }, new { name = "B" }, new { name = "C" });
        await Api.PatchAsync("stations/A", new { name = "Again" });
        var changed = (await emsp.PullAsync("locations", new { name = "Again" }, new { }, new { }))[0].Text("last_updated");

        var first = await emsp.SendAsync("GET", $"locations?limit=1&date_to={changed}");
        var second = await emsp.SendAsync("GET", first.Headers["Link"].Split('<', '>')[1]);
        Assert.Equal(("2", "1", "B", "C"),
            (first.Headers["X-Total-Count"], first.Headers["X-Limit"], first.Data![0].Text("name"), second.Data![0].Text("name")));
        Assert.DoesNotContain("Link", second.Headers);
        (await emsp.SucceedAsync("GET", $"locations?date_from={changed}")).ShouldHave(new[] { new { name = "Again" } });
        Assert.Equal(2001, (await emsp.SendAsync("GET", "sessions")).Code);
        Assert.Equal(2001, (await emsp.SendAsync("GET", "cdrs?offset=-1")).Code);
    }

    [Fact]
    public async Task A_start_from_before_a_block_is_the_partners_and_a_refused_one_can_be_given_to_it()
    {
        using var emsp = await new Emsp().RegisterAsync(Api);
        using var other = await new Emsp("OTH").RegisterAsync(Api);
        using var charger = await OpenAsync();
        await emsp.SucceedAsync("PUT", "tokens/ES/MSP/SAME", emsp.TokenOf("SAME"));
        await other.SucceedAsync("PUT", "tokens/ES/OTH/SAME", other.TokenOf("SAME", type: "APP_USER"));
        await emsp.SucceedAsync("PUT", "tokens/ES/MSP/SAME", emsp.TokenOf("SAME", valid: false));
        Assert.Equal("Blocked", await charger.VerdictAsync("SAME"));

        await charger.StopAsync(await charger.StartAsync(idTag: "SAME"));
        var refused = await charger.CallAsync(
            "StartTransaction", new { connectorId = 1, idTag = "SAME", meterStart = 8000, timestamp = In(0) });
        await charger.StopNowAsync(refused, 9000);
        await emsp.PullAsync("cdrs", new { total_energy = 7 });
        await Api.PostAsync($"sessions/{refused["transactionId"]}/correct", new { reason = "Agreed with them", token = "SAME" });

        await emsp.PullAsync("cdrs", new { }, new { total_energy = 1 });
        (await Api.TryAsync("DELETE", $"partners/{emsp.Id}")).ShouldBeProblem(HttpStatusCode.Conflict, "balance");
    }

    [Fact]
    public async Task One_yes_admits_one_session_and_a_private_station_is_not_named()
    {
        using var emsp = await new Emsp().RegisterAsync(Api);
        using var charger = await Api.AddChargerAsync();
        emsp.Authorize = _ => Emsp.Success(new { allowed = "ALLOWED", token = emsp.TokenOf("VISITOR") });
        Assert.Equal("Invalid", await charger.VerdictAsync("ANOTHER"));
        Assert.Equal("Accepted", await charger.VerdictAsync("VISITOR"));
        emsp.Authorize = _ => Emsp.Success(new { allowed = "BLOCKED" });

        await charger.StopAsync(await charger.StartAsync(idTag: "VISITOR"), idTag: "STRANGER");
        await charger.StartAsync(70, 8000, "VISITOR");

        await SessionsShouldBe(new { authorization = "blocked" }, new { authorization = "accepted", partner = emsp.Id });
        Assert.Equal(["", "", ""], emsp.CallsTo("POST", "/tokens/").Select(call => call.Text));
    }

    /// <summary>As a partner would check it, from the CDR's own periods and tariff.</summary>
    private static async Task<JsonNode> PriceAsync(JsonNode cdr)
    {
        using var folder = new TemporaryFolder();
        await File.WriteAllTextAsync(folder.Combine("cdr"), $"{cdr}");
        await File.WriteAllTextAsync(folder.Combine("tariff"), $"{cdr["tariffs"]![0]}");
        return JsonNode.Parse(await Machine.SucceedAsync(
            Server.Program, "price", "--tariff", folder.Combine("tariff"), "--cdr", folder.Combine("cdr"), "--time-zone", "UTC",
            "--json"))!;
    }
}
