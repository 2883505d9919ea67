using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Trifase.EndToEnd.Tests;

public partial class ApiTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData("PUT tokens/A", """{"staus":"blocked"}""", "'staus' is not a field here. These are: status")]
    [InlineData("PUT tokens/A", """{"status":"lost"}""", "status must be one of active, blocked")]
    [InlineData("PUT tokens/A", """{"status":1}""", "status must be one of")]
    [InlineData("PUT tokens/A", """{"expiresAt":"2027-01-01T00:00:00"}""", "expiresAt must be a time with its zone")]
    [InlineData("PUT tokens/A", """{"driver":"nobody"}""", "there is no driver 'nobody'")]
    [InlineData("PUT tokens/A", """{"sites":[null]}""", "sites[0] must be a string")]
    [InlineData("PUT tokens/A", """{"label":"a\u0000b"}""", "without NUL")]
    [InlineData("PUT tokens/A", """{"label":"\ud800"}""", "not valid JSON")]
    [InlineData("PUT tokens/A", """{"label":"a","label":"b"}""", "not valid JSON")]
    [InlineData("PUT tokens/A", "{", "not valid JSON")]
    [InlineData("PUT tokens/A", "[]", "must be a JSON object")]
    [InlineData("PUT tokens/%20A", "{}", "outer space")]
    [InlineData("PUT stations/A", """{"timeZone":"Montevideo"}""", "not an IANA zone")]
    [InlineData("PUT stations/A", """{"position":{"latitude":91,"longitude":0}}""", "position.latitude must be from -90 to 90")]
    [InlineData("PUT stations/A", """{"position":{"latitude":1}}""", "position.longitude is required")]
    [InlineData("PUT stations/A", """{"password":""}""", "password")]
    [InlineData("POST keys", """{"name":"k"}""", "role is required")]
    [InlineData("POST keys", """{"name":"k","role":"maintainer"}""", "sites is required")]
    [InlineData("GET sessions?limit=1001", null, "limit must be from 1 to 1000")]
    [InlineData("GET sessions?limit=many", null, "limit must be a whole number")]
    [InlineData("GET sessions?cursor=abcd", null, "cursor must be")]
    [InlineData("GET stations?cursor=%25", null, "cursor must be")]
    [InlineData("GET sessions?staton=CP1", null, "'staton' is not a parameter here")]
    [InlineData("GET events?station=%00", null, "without NUL")]
    public async Task Bad_input_gets_a_problem_that_names_the_cause_and_changes_nothing(string request, string? body, string detail)
    {
        var before = (await Api.ListAsync("audit")).Count;

        (await Api.TryAsync(request.Split(' ')[0], request.Split(' ')[1], body)).ShouldBeProblem(HttpStatusCode.BadRequest, detail);

        Assert.Equal(before, (await Api.ListAsync("audit")).Count);
    }

    [Fact]
    public async Task Requests_are_limited_in_size_and_depth_and_unknown_routes_are_problems_too()
    {
        (await Api.TryAsync("PUT", "tokens/A", new string(' ', 2 << 20)))
            .ShouldBeProblem(HttpStatusCode.RequestEntityTooLarge, "1048576 bytes");
        (await Api.TryAsync("PUT", "tokens/A", $$"""{"label":{{new string('[', 5000)}}"""))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "depth");
        (await Api.TryAsync("GET", "chargers")).ShouldBeProblem(HttpStatusCode.NotFound);
        (await Api.TryAsync("DELETE", "sessions/1")).ShouldBeProblem(HttpStatusCode.MethodNotAllowed);
    }

    [Fact]
    public async Task Put_replaces_patch_keeps_and_what_get_gave_can_be_put_back()
    {
        Assert.Equal(HttpStatusCode.Created, (await Api.TryAsync("PUT", "stations/CP1", new { name = "One", contact = "Gate" })).Status);

        (await Api.PatchAsync("stations/CP1", new { contact = Null, @public = true }))
            .ShouldHave(new { name = "One", contact = Null, @public = true });
        var document = await Api.GetAsync("stations/CP1");
        (await Api.PutAsync("stations/CP1", document)).ShouldHave(document);
        (await Api.PutAsync("stations/CP1", new { })).ShouldHave(new { name = Null, @public = false });
        (await Api.TryAsync("PATCH", "stations/CP2", new { })).ShouldBeProblem(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task Users_text_stays_text_and_is_found_without_regard_to_case_or_accents()
    {
        const string Name = "Estación <b>'; DROP TABLE stations; -- 100%";
        await Api.PutAsync("stations/A", new { name = Name });
        await Api.PutAsync("stations/B", new { name = "Other" });

        await Api.ListAsync("stations?search=drop%20ESTACION").ShouldBe(new { name = Name });
        await Api.ListAsync("stations?search=%25").ShouldBe(new { name = Name });
        await Api.ListAsync("stations?search=_").ShouldBe();
    }

    [Fact]
    public async Task An_object_that_others_refer_to_is_not_deleted()
    {
        await Api.PutAsync("sites/depot");
        await Api.PutAsync("tokens/A", new { sites = new[] { "depot" }, group = "fleet" });

        (await Api.TryAsync("DELETE", "sites/depot")).ShouldBeProblem(HttpStatusCode.Conflict, "token");
        (await Api.TryAsync("DELETE", "groups/fleet")).ShouldBeProblem(HttpStatusCode.Conflict);
        (await Api.TryAsync("PUT", "groups/FLEET")).ShouldBeProblem(HttpStatusCode.Conflict, "letter case");
        await Api.DeleteAsync("tokens/A");
        await Api.DeleteAsync("sites/depot");
        await Api.DeleteAsync("groups/fleet");
    }

    [Fact]
    public async Task Pages_join_up_exactly_also_where_items_share_a_time()
    {
        using var charger = await Api.AddChargerAsync();
        for (var connector = 1; connector <= 7; connector++)
        {
            await Api.PutAsync($"tokens/T{connector}");
            await charger.StartAsync(minute: connector / 3, connectorId: connector);
        }

        for (var wh = 1001; wh <= 1007; wh++)
            await charger.MeterAsync(null, wh / 1003, wh);
        var first = (await Api.ListAsync("sessions?evse=1"))[0].Text("id");

        (string, int)[] lists =
            [("sessions", 7), ("tokens", 8), ($"sessions/{first}/readings", 7), ($"sessions?from={At(1)}&until={At(2)}", 3)];
        foreach (var (list, count) in lists)
        {
            var whole = await Api.ListAsync(list);
            Assert.Equal(count, whole.Count);
            Assert.Equal(whole.ToJsonString(), (await Api.ListAsync(list, limit: 2)).ToJsonString());
        }
    }

    [Fact]
    public async Task Every_route_is_described_and_the_viewer_needs_no_other_host()
    {
        var text = await Api.Http.GetStringAsync(new Uri(Server.Url, "/api/openapi.json"));
        var document = JsonNode.Parse(text)!;
        var operations = document["paths"]!.AsObject()
            .SelectMany(path => path.Value!.AsObject())
            .Select(operation => operation.Value!)
            .ToList();
        var schemas = document["components"]!["schemas"]!.AsObject();

        Assert.All(operations, operation => Assert.NotEmpty(operation.Text("summary")));
        Assert.Distinct(operations.Select(operation => operation.Text("operationId")));
        Assert.All(
            References().Matches(text),
            reference => Assert.Contains(reference.Groups[1].Value, schemas.Select(schema => $"#/components/schemas/{schema.Key}")));
        Assert.Contains("station", document["paths"]!["/api/v1/sessions"]!["get"]!["parameters"]!.AsArray().Each<string>("name"));
        schemas["Session"].ShouldHave(new { properties = new { startedAt = new { type = "string", format = "date-time" } } });

        var viewer = await Api.Http.GetStringAsync(new Uri(Server.Url, "/api/docs/index.html"));
        Assert.DoesNotMatch("(src|href)=\"(https?:)?//", viewer);
    }

    [GeneratedRegex("""\$ref": "([^"]+)""")]
    private static partial Regex References();
}
