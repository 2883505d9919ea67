namespace Trifase.EndToEnd.Tests.Network;

public class RuleTests(SharedServer shared) : OperatorTests(shared)
{
    private string Address => $"{Api.OperatorId}@example.test";

    [Fact]
    public async Task A_mail_tells_of_the_event_and_its_remedy_and_a_chargers_text_stays_text()
    {
        await Api.PutAsync("rules/grave", new { severity = "error", emails = new[] { Address } });
        using var charger = await Api.AddChargerAsync(settings: new { name = "Gate" });

        await charger.FaultAsync(vendorErrorCode: "E1\r\nBcc: thief@example.test");
        await charger.FaultAsync(vendorErrorCode: "E2");

        await OutcomesShouldBeAsync("coolingDown", "mailed");
        await Api.UntilListAsync("deliveries", new { status = "delivered" });
        var mail = Assert.Single(Mailbox.Of(Address));
        Assert.StartsWith("CP1: EVSE 1 is faulted: GroundFailure, E1 ", mail.Subject);
        Assert.Empty(mail.Bcc);
        Assert.Contains("electrician", mail.TextBody);
        Assert.Contains("'Gate'", mail.TextBody);
    }

    [Fact]
    public async Task Only_a_fault_that_lasts_gets_its_one_reset()
    {
        await Api.PutAsync("rules/reset", new { type = "connector.faulted", afterSeconds = 4, command = "reset", cooldownSeconds = 0 });
        using Charger stuck = await Api.AddChargerAsync("STUCK"), brief = await Api.AddChargerAsync("BRIEF");

        await brief.FaultAsync();
        await brief.StatusAsync("Available");
        await stuck.FaultAsync();
        (await stuck.CalledAsync("Reset")).ShouldHave(new { type = "Soft" });
        await stuck.BootAsync();
        await stuck.StatusAsync("Unavailable");
        await stuck.FaultAsync();

        await OutcomesShouldBeAsync("echo", "commanded", "resolved");
        Assert.Equal((1, 0), (stuck.Received.Count, brief.Received.Count));
        await Api.ListAsync("audit?actorId=rule:reset").ShouldBe(new { action = "station.reset" });
    }

    [Fact]
    public async Task A_fault_that_outlasts_the_cool_down_is_told_then()
    {
        await Api.PutAsync("rules/grave", new { severity = "error", emails = new[] { Address }, cooldownSeconds = 3 });
        using var charger = await Api.AddChargerAsync();

        await charger.FaultAsync();
        await charger.StatusAsync("Faulted", connectorId: 2);

        await OutcomesShouldBeAsync("mailed", "mailed");
    }

    [Fact]
    public async Task A_rule_stops_at_its_caps()
    {
        await Api.PutAsync(
            "rules/all", new { code = "groundfailure", emails = new[] { Address }, cooldownSeconds = 0, mostPerDay = 2, mostPerHour = 3 });
        using Charger first = await Api.AddChargerAsync("A"), second = await Api.AddChargerAsync("B");

        foreach (var (charger, code) in new[] { (first, "1"), (first, "2"), (first, "3"), (second, "1"), (second, "2") })
            await charger.FaultAsync(vendorErrorCode: code);

        await OutcomesShouldBeAsync("capped", "mailed", "capped", "mailed", "mailed");
    }

    [Fact]
    public async Task A_maintenance_window_silences_its_stations_and_a_fault_that_outlasts_it_is_told_then()
    {
        await Api.PutAsync("rules/grave", new { severity = "error", emails = new[] { Address } });
        using Charger mended = await Api.AddChargerAsync("MENDED"), left = await Api.AddChargerAsync("LEFT");
        await Api.PutAsync("maintenance-windows/work", new { until = In(60), stations = new[] { "MENDED", "LEFT" } });

        await mended.FaultAsync();
        await left.FaultAsync();
        await OutcomesShouldBeAsync("silenced", "silenced");
        await mended.StatusAsync("Available");
        await Api.PatchAsync("maintenance-windows/work", new { until = In(0) });

        await OutcomesShouldBeAsync("mailed", "silenced");
        await Wait.Until(() => Assert.StartsWith("LEFT", Assert.Single(Mailbox.Of(Address)).Subject));
    }

    [Theory]
    [InlineData("""{"command": "reset"}""", "Give a type")]
    [InlineData("""{"severity": "error", "command": "ocpp/Explode"}""", "lets a server send 'Explode'")]
    [InlineData("""{"type": "fault", "command": "reset"}""", "type must be one of")]
    [InlineData("""{"severity": "error"}""", "either emails or a command")]
    [InlineData("""{"severity": "error", "emails": ["a@example.test\nBcc: b@example.test"]}""", "not an e-mail address")]
    public async Task Bad_input_is_named(string body, string detail) =>
        (await Api.TryAsync("PUT", "rules/bad", body)).ShouldBeProblem(HttpStatusCode.BadRequest, detail);

    private Task<System.Text.Json.Nodes.JsonArray> OutcomesShouldBeAsync(params string[] newestFirst) =>
        Api.UntilListAsync("rule-runs", [.. newestFirst.Select(outcome => new { outcome })]);
}
