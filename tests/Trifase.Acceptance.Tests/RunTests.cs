using System.Text;
using System.Text.Json;
using System.Xml.Linq;

namespace Trifase.Acceptance.Tests;

public class RunTests
{
    [Theory]
    [InlineData(
        """[2,"1","StatusNotification",{"connectorId":1,"status":"Available","errorCode":"NoError","timestamp":"2026-03-04T12:00:00"}]""",
        "timestamp must be a time")]
    [InlineData(
        """[2,"1","StatusNotification",{"connectorId":"1","status":"Available","errorCode":"NoError"}]""", "connectorId must be a number")]
    [InlineData("""[2,"1","Heartbeat",{"extra":1}]""", "extra is not a field")]
    [InlineData("""[2,"1","Heartbeat",{},]""", "not valid JSON")]
    [InlineData("""[2,1,"Heartbeat",{}]""", "none of the three forms")]
    [InlineData("""[2,"1","Heartbeat"]""", "none of the three forms")]
    [InlineData("""[2,"0123456789012345678901234567890123456","Heartbeat",{}]""", "more than 36")]
    [InlineData("""[2,"1","heartbeat",{}]""", "no call 'heartbeat'")]
    [InlineData("""[3,"nobody",{}]""", "call that was not made")]
    public async Task Any_breach_is_a_finding_and_fails_the_test_in_which_it_came(string frame, string problem)
    {
        await using var factory = new Factory();
        factory.Defect = passing => passing.Wire.TellRaw(passing is { Way: Way.Command, Action: "TriggerMessage" } ? frame : null);

        var run = await factory.SitAsync("20", "23");

        run.Of("20").ShouldBe(TestVerdict.Passed);
        run.Of("23").ShouldBe(TestVerdict.Failed, problem);
        Assert.Equal(("23", frame), (Assert.Single(run.Findings).Test, run.Findings[0].Frame));
    }

    [Fact]
    public async Task A_breach_before_the_first_test_is_a_finding_of_the_run()
    {
        await using var factory = new Factory();
        factory.Defect = passing => _ = passing is { Way: Way.Call, Action: "BootNotification" } ? passing.Payload["iccid"] = 5 : null;

        var run = await factory.SitAsync("20");

        run.Of("20").ShouldBe(TestVerdict.Passed);
        Assert.Equal((null, "BootNotification", true), (Assert.Single(run.Findings).Test, run.Findings[0].Action, run.HasFailed));
    }

    [Theory]
    [InlineData("7", false)]
    [InlineData("12", false)]
    [InlineData("21", false)]
    [InlineData("7", true)]
    [InlineData("17", true)]
    public async Task A_run_that_is_stopped_or_cut_off_in_mid_session_leaves_the_charger_as_it_was(string test, bool isCutOff)
    {
        await using var factory = new Factory();
        var (states, signal) = (new List<string>(), new CancellationTokenSource());
        factory.Defect = passing =>
        {
            if (passing is { Way: Way.Answer, Action: "GetConfiguration" } && passing.Request["key"] is null)
                states.Add($"{passing.Payload}");
            if (passing is { Way: Way.Call, Action: "StatusNotification" } && passing.Payload.Text("status") == "Charging")
                _ = signal.CancelAsync();
        };
        await factory.SitAsync("20");
        signal = isCutOff ? factory.Abandon : factory.Stop;

        var stopped = await factory.SitAsync(test);

        Assert.Equal(("The run was stopped.", isCutOff), (stopped.Problem, stopped.ToRestore.Count > 0));
        stopped.Of(test).ShouldBe(TestVerdict.Skipped, "has not been run");
        factory.Run = JsonSerializer.Deserialize<AcceptanceRun>(JsonSerializer.Serialize(stopped))!;
        var after = await factory.SitAsync("11", "20");
        Assert.Equal(states[0], states[^1]);
        after.Of("11").ShouldBe(TestVerdict.Passed, "version 2");
        Assert.Equal((false, null, 0), (factory.Station.Charger.View[1].HasSession, after.Problem, after.LeftChanged.Count));
    }

    [Fact]
    public async Task Resuming_runs_what_has_not_passed_and_what_passed_on_other_firmware()
    {
        await using var factory = new Factory();
        factory.Defect = passing => passing.Swallowed = passing is { Way: Way.Command, Action: "TriggerMessage" }
            ? new { status = "Rejected" }
            : null;
        var first = await factory.SitAsync("20", "23");
        factory.Defect = _ => { };

        var second = await factory.SitAsync("23");
        var updated = await factory.SitAsync("10", "24");
        var resumed = await factory.SitAsync();

        Assert.Equal((Observation.Fails, Observation.Works), (first.Functions[^1].Observed, second.Functions[^1].Observed));
        Assert.Equal([1, 2], second.Tests.Select(test => test.Attempts));
        Assert.Equal(["10", "24"], updated.Tests.Where(updated.Stands).Select(test => test.Id));
        Assert.Equal((1, 2, 3, 1, true), (resumed.Of("10").Attempts, resumed.Of("20").Attempts, resumed.Of("23").Attempts,
            resumed.Of("24").Attempts, resumed.IsFullPass));
    }

    [Fact]
    public async Task Another_charger_does_not_go_on_with_a_run_or_get_its_settings()
    {
        await using var factory = new Factory();
        var undo = new Undo("ChangeAvailability", JsonElement.Parse("""{"connectorId":1,"type":"Inoperative"}"""));
        factory.Run = factory.Run with { Charger = new("Trifase", "Simulated AC", "SN-2", "1.0"), ToRestore = [undo] };

        var run = await factory.SitAsync("20");

        Assert.Contains("not the charger of this run", run.Problem);
        Assert.Equal(("SN-2", 1, 0), (run.Charger!.Serial, run.ToRestore.Count, run.Of("20").Attempts));
    }

    [Fact]
    public async Task Nothing_is_done_to_a_charger_at_which_somebody_is_charging()
    {
        await using var factory = new Factory();
        factory.Defect = passing => _ = passing is { Way: Way.Call, Action: "StatusNotification" }
            ? passing.Payload["status"] = "Charging"
            : null;

        var run = await factory.SitAsync("4");

        Assert.Equal(("A session is running on connector 0. End it first.", 1), (run.Problem, factory.Connections));
    }

    [Fact]
    public async Task Unattended_and_without_a_vehicle_sessions_are_skipped_and_the_rest_goes_on()
    {
        await using var factory = new Factory { Options = new() };

        var run = await factory.SitAsync("3", "8", "14");

        run.ShouldSkipOnly(3, 8);
        run.Of("8").ShouldBe(TestVerdict.Skipped, "No vehicle is connected");
    }

    [Fact]
    public async Task A_charger_that_soon_gives_up_waiting_for_a_vehicle_is_skipped_too()
    {
        await using var factory = new Factory { Options = new() };
        factory.Defect = passing =>
        {
            if (passing is { Way: Way.Reply, Action: "BootNotification" })
                passing.Wire.Command("ChangeConfiguration", new { key = "ConnectionTimeOut", value = "30" });
        };

        (await factory.SitAsync("3", "8")).ShouldSkipOnly(3, 8);
    }

    [Fact]
    public async Task A_refused_remote_start_is_held_against_no_other_function()
    {
        await using var factory = new Factory { Options = new() };
        factory.Defect = passing =>
            passing.Swallowed = passing is { Way: Way.Command, Action: "RemoteStartTransaction" } ? new { status = "Rejected" } : null;

        var run = await factory.SitAsync("3", "7", "17", "21");

        Assert.Equal([TestVerdict.Failed, .. Enumerable.Repeat(TestVerdict.Skipped, 3)], run.Tests.Select(test => test.Verdict));
        Assert.Equal("RemoteStartTransaction", run.Functions.Single(line => line.Observed == Observation.Fails).Function);
    }

    [Fact]
    public async Task What_has_failed_unattended_is_cleared_by_holding_unattended()
    {
        await using var factory = new Factory().Unattended();
        factory.Defect = passing => _ = passing is { Way: Way.Call, Action: "StopTransaction" } ? passing.Payload["meterStop"] = 9e4 : null;
        (await factory.SitAsync("2")).Of("2").ShouldBe(TestVerdict.Failed, "jumps");
        factory.Defect = _ => { };

        (await factory.SitAsync("2")).Of("2").ShouldBe(TestVerdict.Skipped, "has held");
    }

    [Fact]
    public async Task A_charger_with_a_least_heartbeat_is_offered_a_longer_one()
    {
        await using var factory = new Factory();
        factory.Defect = passing => passing.Swallowed =
            passing is { Way: Way.Command, Action: "ChangeConfiguration" } && passing.Payload.Text("value") == "13"
                ? new { status = "Rejected" }
                : null;

        (await factory.SitAsync("7")).Of("7").ShouldBe(TestVerdict.Passed, "heartbeat every 33 s");
    }

    [Fact]
    public async Task Unattended_it_ends_within_ten_minutes_even_if_every_wait_runs_out()
    {
        await using var factory = new Factory().Unattended();
        factory.Defect = passing => passing.Swallowed =
            passing is { Way: Way.Command, Action: "RemoteStartTransaction" or "Reset" or "ReserveNow" }
                ? new { status = "Accepted" }
                : null;
        factory.ReconnectsAfter = TimeSpan.FromSeconds(100);

        var run = await factory.SitAsync();

        Assert.Contains("ten minutes", run.Problem);
        Assert.InRange((run.EndedAt!.Value - run.StartedAt).TotalMinutes, 8, 10);
    }

    [Fact]
    public async Task What_the_person_will_not_do_is_skipped_and_a_list_that_was_there_is_reported_lost()
    {
        await using var factory = new Factory { Options = new() { Person = new Unwilling() } };
        factory.Defect = passing =>
        {
            if (passing is { Way: Way.Reply, Action: "BootNotification" })
            {
                passing.Wire.Command("SendLocalList", new
                {
                    listVersion = 41,
                    updateType = "Full",
                    localAuthorizationList = new[] { new { idTag = "OWN", idTagInfo = new { status = "Accepted" } } },
                });
            }
        };

        var run = await factory.SitAsync("11", "25");

        run.Of("25").ShouldBe(TestVerdict.Skipped, "This was not done: Connect the vehicle");
        run.Of("11").ShouldBe(TestVerdict.Passed, "version 43");
        Assert.Contains("list of version 41 was emptied", Assert.Single(run.LeftChanged));
    }

    [Fact]
    public async Task A_password_among_the_settings_is_in_no_message_that_is_kept()
    {
        await using var factory = new Factory();
        factory.Defect = passing =>
        {
            if (passing is { Way: Way.Answer, Action: "GetConfiguration" })
            {
                passing.Payload["configurationKey"]!.AsArray().Add(new { value = "hun\"ter}2", key = "WifiPassword", @readonly = false });
                foreach (var key in new[] { "WifiKey", "APNPass" })
                    passing.Payload["configurationKey"]!.AsArray().Add(new { key, @readonly = false, value = "hunter4" });
                passing.Payload["configurationKey"]!.AsArray()
                    .Add(new { key = "Url", @readonly = false, value = "wss://me:hunter3@example.org" });
            }
        };

        var kept = JsonSerializer.Serialize(await factory.SitAsync("20"));

        Assert.Contains("WifiPassword", kept);
        Assert.DoesNotContain("hun", kept);
    }

    [Fact]
    public void Only_a_full_pass_that_bears_out_the_makers_sheet_gets_a_certificate_and_a_changed_one_is_refused()
    {
        using var key = CompatibilityCertificate.NewKey();
        var pass = new AcceptanceRun(TestPlan.Ocpp16, "CP1", default)
        {
            EndedAt = DateTimeOffset.UnixEpoch,
            Charger = new("Maker", "M1", null, "1.0"),
            Tests = [.. Enumerable.Range(1, 25)
                .Select(number => new TestResult($"{number}", number, "", TestVerdict.Passed, "") { Firmware = "1.0" })],
            Extras = [new("unlock", null, "", TestVerdict.Failed, "") { FailedAction = "UnlockConnector" }],
        };
        AcceptanceRun[] lacking =
        [
            pass with { Tests = [.. pass.Tests.Skip(1)] },
            pass with { Tests = [pass.Tests[0] with { Verdict = TestVerdict.Skipped }, .. pass.Tests.Skip(1)] },
            pass with { Charger = pass.Charger with { Firmware = "1.1" } },
            pass with { Findings = [new(null, null, "", "")] },
            pass with { Declared = new Dictionary<string, bool> { ["UnlockConnector"] = true } },
        ];

        var signed = CompatibilityCertificate.Issue(pass, [], "A utility", key)!;

        var (certificate, signer) = CompatibilityCertificate.Read(signed)!.Value;
        Assert.Equal(("M1", "1.0", CompatibilityCertificate.SignerOf(key)), (certificate.Model, certificate.Firmware, signer));
        Assert.Contains("not a certificate of the Open Charge Alliance", certificate.Statement);
        Assert.All(lacking, run => Assert.Null(CompatibilityCertificate.Issue(run, [], null, key)));
        var other = CompatibilityCertificate.Issue(pass with { Charger = pass.Charger with { Model = "M2" } }, [], null, key)!.Split('.');
        Assert.All(
            [$"{other[0]}.{other[1]}.{signed.Split('.')[2]}", signed[..^4], "a.b.c", "e30.e30.e30", ""],
            forged => Assert.Null(CompatibilityCertificate.Read(forged)));
    }

    [Theory]
    [InlineData("a1b2c3d", true)]
    [InlineData("DRIVER77", false)]
    public void A_garbled_tag_of_the_tests_is_theirs_and_a_drivers_is_not(string tag, bool isOwn) =>
        Assert.Equal(isOwn, Serving.Answers.Resembles(tag, "0A1B2C3D"));

    [Fact]
    public void JUnit_counts_each_verdict_and_keeps_a_chargers_text_as_text()
    {
        var run = new AcceptanceRun(TestPlan.Bus, "CP1", default)
        {
            Tests = [.. Enum.GetValues<TestVerdict>().Select(verdict => new TestResult("1", 1, "Boots", verdict, "<b>\u0001&"))],
            Extras = [new("unlock", null, "Unlocks", TestVerdict.Failed, "No")],
        };

        var suites = XDocument.Parse(Encoding.UTF8.GetString(JUnitFile.Of(run)).TrimStart('\uFEFF')).Root!.Elements().ToList();

        Assert.Equal(
            ["bus 3 1 1", "extras 1 0 1", "run 3 0 1"],
            suites.Select(suite =>
                string.Join(' ', ((string[])["name", "tests", "failures", "skipped"]).Select(name => suite.Attribute(name)!.Value))));
        Assert.Equal("<b>\uFFFD&", suites[0].Descendants("failure").Single().Attribute("message")!.Value);
    }

    private sealed class Unwilling : IPerson
    {
        public Task<bool> DoAsync(Instruction instruction, CancellationToken cancellation) => Task.FromResult(false);
    }
}
