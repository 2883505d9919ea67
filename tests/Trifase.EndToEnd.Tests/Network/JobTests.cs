namespace Trifase.EndToEnd.Tests.Network;

public class JobTests(SharedServer shared) : OperatorTests(shared)
{
    private const string TooLong = "OCPPCommCtrlr.MessageAttemptInterval[TransactionEvent]";

    [Fact]
    public async Task A_command_reaches_a_group_waits_for_the_offline_and_is_tried_again_where_it_failed()
    {
        await Api.AddOpenStationsAsync("LATE");
        using Charger willing = await Api.AddChargerAsync("A"), refusing = await Api.AddChargerAsync("B", V201),
            other = await Api.AddChargerAsync("C");
        await other.BootAsync(model: "Two");
        refusing.Answer = (_, _) => new { status = "Rejected" };
        await Api.PutAsync("station-groups/ones", new { vendor = "Tests", model = "One", stations = new[] { "LATE" } });
        await Api.ListAsync("stations?stationGroup=ones").ShouldBe(new { id = "A" }, new { id = "B" }, new { id = "LATE" });

        var job = await StartAsync(new { command = "reset", parameters = new { type = "hard" }, stationGroup = "ones" });
        await Api.UntilListAsync(
            $"{job}/steps", new { status = "succeeded" }, new { status = "failed", answer = new { status = "rejected" } },
            new { status = "waiting", detail = "The station is offline." });
        using var late = await new KeepingCharger(Api, "LATE").ConnectAsync();
        await Api.UntilAsync(job, new { status = "done", steps = new { succeeded = 2, failed = 1 } });
        refusing.Answer = (_, _) => new { status = "Accepted" };
        await Api.PostAsync($"{job}/retry");

        await Api.UntilAsync(job, new { status = "done", steps = new { succeeded = 3 } });
        Assert.Single(willing.Received).Payload.ShouldHave(new { type = "Hard" });
        Assert.Equal((2, 0), (refusing.Received.Count, other.Received.Count));
    }

    [Fact]
    public async Task No_more_run_at_once_than_allowed_and_a_cancellation_spares_the_rest()
    {
        string[] stations = ["A", "B", "C", "D"];
        var chargers = await Task.WhenAll(stations.Select(id => Api.AddChargerAsync(id)));
        Array.ForEach(chargers, charger => charger.Answer = (_, _) => null);

        var job = await StartAsync(new { command = "ocpp/Reset", parameters = new { type = "Soft" }, stations, concurrency = 2 });
        await Task.WhenAll(chargers[..2].Select(charger => charger.CalledAsync("Reset")));
        (await Api.PostAsync($"{job}/cancel")).ShouldHave(new { status = "cancelled", steps = new { sending = 2, cancelled = 2 } });
        Array.ForEach(chargers, charger => charger.Dispose());

        await Api.UntilAsync(job, new { status = "cancelled", steps = new { failed = 2, cancelled = 2 } });
        Assert.Contains("may still have acted", (await Api.ListAsync($"{job}/steps"))[0].Text("detail"));
        Assert.Equal([1, 1, 0, 0], chargers.Select(charger => charger.Received.Count));
    }

    [Fact]
    public async Task A_job_waits_for_its_start_and_gives_up_at_its_end()
    {
        using var charger = await Api.AddChargerAsync();
        await Api.AddOpenStationsAsync("GONE");

        var later = await StartAsync(new { command = "clear-cache", stations = new[] { "CP1" }, startAt = In(60) });
        var brief = await StartAsync(new { command = "clear-cache", stations = new[] { "GONE" }, expiresAt = In(0.1) });

        await Api.UntilAsync(brief, new { status = "done", steps = new { failed = 1 } });
        (await Api.GetAsync(later)).ShouldHave(new { status = "scheduled" });
        Assert.Empty(charger.Received);
    }

    [Theory]
    [InlineData("""{"command": "explode", "stations": ["CP1"]}""", "command must be")]
    [InlineData("""{"command": "ocpp/Explode", "stations": ["CP1"]}""", "lets a server send 'Explode'")]
    [InlineData("""{"command": "ocpp/Heartbeat", "stations": ["CP1"]}""", "lets a server send 'Heartbeat'")]
    [InlineData("""{"command": "reset", "parameters": {"typo": 1}, "stations": ["CP1"]}""", "'typo' is not a field")]
    [InlineData("""{"command": "reset", "parameters": 3, "stations": ["CP1"]}""", "parameters must be a JSON object")]
    [InlineData("""{"command": "reset"}""", "Name some stations")]
    [InlineData("""{"command": "reset", "stations": ["NOBODY"]}""", "there is no station 'NOBODY'")]
    [InlineData("""{"command": "change-configuration", "parameters": {"key": "AuthorizationKey", "value": "00"}, "stations": ["CP1"]}""",
        "secret")]
    public async Task Bad_input_is_named(string body, string detail)
    {
        await Api.AddOpenStationsAsync("CP1");

        (await Api.TryAsync("POST", "jobs", body)).ShouldBeProblem(HttpStatusCode.BadRequest, detail);
    }

    [Fact]
    public async Task A_maintainer_reaches_only_their_sites_and_their_jobs_and_another_operator_nothing()
    {
        await Api.PutAsync("sites/own");
        await Api.PutAsync("stations/OWN", new { site = "own" });
        await Api.PutAsync("stations/OTHER");
        await Api.PutAsync("station-groups/all", new { stations = new[] { "OWN", "OTHER" } });
        var firm = await Api.NewKeyAsync(new { name = "Firm", role = "maintainer", sites = new[] { "own" } });
        var job = new { command = "reset", stationGroup = "all" };
        var operators = await StartAsync(job);

        (await firm.PostAsync("jobs", job)).ShouldHave(new { stations = 1 });
        await firm.ListAsync("jobs").ShouldBe(new { createdBy = "Firm" });
        foreach (var outsider in new[] { firm, await Server.NewOperatorAsync() })
        {
            foreach (var path in new[] { operators, $"{operators}/steps", "stations/OTHER/jobs", "stations/OTHER/health",
                "stations/OTHER/local-list" })
                (await outsider.TryAsync("GET", path)).ShouldBeProblem(HttpStatusCode.NotFound);
        }

        foreach (var path in new[] { "station-groups", "rules", "local-lists", "deliveries", "reservations", "firmware" })
            (await firm.TryAsync("GET", path)).ShouldBeProblem(HttpStatusCode.Forbidden);
    }

    [Fact]
    public async Task A_job_dies_with_its_makers_key_unless_somebody_takes_it_over()
    {
        await Api.AddOpenStationsAsync("CP1");
        var maker = await Api.NewKeyAsync(new { name = "Leaver", role = "operator" });
        var job = $"jobs/{(await maker.PostAsync("jobs", new { command = "reset", stations = new[] { "CP1" } })).Text("id")}";

        await Api.DeleteAsync($"keys/{(await maker.GetAsync("me")).Text("id")}");
        using var charger = await new KeepingCharger(Api).ConnectAsync();

        await Api.UntilAsync(job, new { steps = new { failed = 1 } });
        Assert.Empty(charger.Link.Received);
        await Api.PostAsync($"{job}/retry");
        await charger.Link.CalledAsync("Reset");
    }

    [Fact]
    public async Task A_template_is_applied_on_connect_and_what_will_not_take_is_shown_as_drift()
    {
        await Api.AddOpenStationsAsync("CP1");
        using var charger = new KeepingCharger(Api)
        {
            Settings =
                { ["Interval"] = "900", ["Flag"] = "True", ["Stubborn"] = "1", ["Deaf"] = "1", ["MaxLength"] = "5", ["Watched"] = "1" },
            Quirk = (_, call) =>
                $"{call["key"]}" switch { "Stubborn" => new { status = "Rejected" }, "Deaf" => new { status = "Accepted" }, _ => null },
        };
        static object Settings(params string[] keys) => keys.Select(key => new { key, value = key == "Flag" ? "true" : "60" });
        await Api.PutAsync(
            "templates/base", new { settings = Settings("Interval", "Flag", "Stubborn", "Deaf", "MaxLength", TooLong, "Watched") });
        await Api.PutAsync("templates/watch", new { settings = Settings("Watched"), watchOnly = true, priority = 1 });

        await charger.ConnectAsync();

        var drift =
            new[] { ("Watched", "differs"), ("Stubborn", "rejected"), ("Deaf", "notApplied"), ("MaxLength", "readOnly"),
                (TooLong, "unknownKey") }
            .Select(one => new { key = one.Item1, cause = one.Item2 });
        await Api.UntilListAsync("drift", new { station = "CP1", drift });
        Assert.Equal(
            ["Interval", "Stubborn", "Deaf"], charger.Link.CallsOf("ChangeConfiguration").Select(call => call.Text("key")).Distinct());

        await charger.LeaveAsync();
        charger.Settings["Interval"] = "5";
        await charger.ConnectAsync();
        await Wait.Until(() => Assert.Equal("60", charger.Settings["Interval"]));
        await Api.UntilListAsync("events?type=configuration.drift", new { severity = "warning" });
    }

    private async Task<string> StartAsync(object job) => $"jobs/{(await Api.PostAsync("jobs", job)).Text("id")}";
}
