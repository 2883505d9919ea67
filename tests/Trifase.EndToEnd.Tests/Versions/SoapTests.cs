namespace Trifase.EndToEnd.Tests.Versions;

public class SoapTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData("1.2", "values", "<value>4500</value>")]
    [InlineData("1.5", "values", "<value unit='kWh'>4.5</value><value measurand='Current.Import' unit='Amp'>16</value><value/>")]
    [InlineData(
        "1.5", "values", "<value Unit='kWh' Phase='L1'>2.5</value><value phase='L2'>2000</value><value Measurand='Voltage'>230</value>")]
    [InlineData("1.6", "meterValue", "<sampledValue><value>4500</value></sampledValue>")]
    public async Task A_session_is_the_same_in_every_version_and_counts_once(string version, string list, string samples)
    {
        using var charger = await ConnectAsync(version);
        var start = new { connectorId = 1, idTag = Card, timestamp = At(0), meterStart = 1000 };
        var transactionId = (await charger.CallAsync("startTransaction", start)).Text("transactionId");
        Assert.Equal(transactionId, (await charger.CallAsync("startTransaction", start)).Text("transactionId"));
        var reading = $"<timestamp>{At(30)}</timestamp>{samples}";
        await charger.CallAsync(
            "meterValues", list == "values" ? new { connectorId = 1, values = reading } : new { connectorId = 1, meterValue = reading });
        await SessionsShouldBe(new { status = "active", energyWh = 3500, token = Card });

        (await Api.PostAsync("stations/CP1/commands/stop", new { evse = 1 })).ShouldHave(new { status = "accepted" });
        Assert.Equal(transactionId, charger.Received.Single().Text("transactionId"));
        var reply = await charger.CallAsync("stopTransaction", new { transactionId, timestamp = At(60), meterStop = 8000 });

        Assert.Equal(("/StopTransactionResponse", "urn:m"), (reply.Text("Action"), reply.Text("RelatesTo")));
        await SessionsShouldBe(new { status = "ended", energyWh = 7000, flags = Array.Empty<string>() });
        (await Api.GetAsync("stations/CP1")).ShouldHave(new { online = true, protocol = $"ocpp{version}" });
    }

    [Fact]
    public async Task Faults_of_encoding_are_forgiven_and_a_message_beyond_mending_shows_among_the_refusals()
    {
        await Api.PutAsync("stations/CP1", new { security = "none" });
        using var charger = new SoapCharger(Api, "1.5") { Encoding = System.Text.Encoding.Latin1 };
        var boot = SoapCharger.Envelope(
            "<chargeBoxIdentity>CP1</chargeBoxIdentity>",
            "<BOOTNotificationRequest xmlns='urn://Ocpp/Cs/2012/06/'><chargePointVendor>Peña & Hijos\u0001</chargePointVendor>"
            + "<chargePointModel><![CDATA[A&B]]></chargePointModel></BOOTNotificationRequest>");

        Assert.Equal(HttpStatusCode.OK, (await charger.PostAsync($"\r\n<?xml version='1.0' encoding='utf-16'?>{boot}\0")).Status);
        Assert.Equal(HttpStatusCode.BadRequest, (await charger.PostAsync(boot[..^20])).Status);

        (await Api.GetAsync("stations/CP1")).ShouldHave(new { vendor = "Peña & Hijos", model = "A&B" });
        await Api.UntilListAsync("refusals", new { station = "CP1", reason = "unreadable" });
    }

    [Fact]
    public async Task Commands_follow_the_last_address_that_the_station_named()
    {
        using SoapCharger first = await ConnectAsync("1.5"), moved = new(Api, "1.5", "127.0.0.3");

        await moved.CallAsync("heartbeat");
        first.From = null;
        await first.CallAsync("heartbeat");
        first.From = "http://www.w3.org/2005/08/addressing/anonymous";
        await first.CallAsync("heartbeat");

        (await Api.PostAsync("stations/CP1/commands/unlock", new { evse = 1 })).ShouldHave(new { status = "unlocked" });
        Assert.Equal((0, 1), (first.Received.Count, moved.Received.Count));
    }

    [Fact]
    public async Task The_operators_address_goes_before_the_stations()
    {
        using SoapCharger charger = await ConnectAsync("1.5"), forwarded = new(Api, "1.5");

        await Api.PatchAsync("stations/CP1", new { soapUrl = forwarded.Address });
        await charger.CallAsync("heartbeat");
        await Api.PostAsync("stations/CP1/commands/clear-cache");

        Assert.Equal((0, 1), (charger.Received.Count, forwarded.Received.Count));
        (await Api.GetAsync("stations/CP1")).ShouldHave(new { soapUrl = forwarded.Address, reportedSoapUrl = charger.Address });
        foreach (var soapUrl in new[] { "file:///x", "http://user:secret@127.0.0.1/" })
            (await Api.TryAsync("PATCH", "stations/CP1", new { soapUrl })).ShouldBeProblem(HttpStatusCode.BadRequest, "soapUrl");
    }

    [Fact]
    public async Task An_address_that_is_not_allowed_is_not_called_and_a_redirect_is_not_followed()
    {
        using SoapCharger allowed = await ConnectAsync("1.6"), other = new(Api, "1.6"), outside = new(Api, "1.6", "127.0.0.2");
        allowed.RedirectTo = other.Address;
        (await Api.TryAsync("POST", "stations/CP1/commands/reset", "{}")).ShouldBeProblem(HttpStatusCode.BadGateway, "HTTP 307");

        await outside.CallAsync("heartbeat");

        (await Api.TryAsync("POST", "stations/CP1/commands/reset", "{}"))
            .ShouldBeProblem(HttpStatusCode.GatewayTimeout, "--allow-callbacks");
        Assert.Equal((1, 0, 0), (allowed.Received.Count, other.Received.Count, outside.Received.Count));
    }

    [Fact]
    public async Task A_missing_command_and_a_fault_are_told_and_a_text_stays_text()
    {
        using var charger = await ConnectAsync("1.2");

        (await Api.PostAsync("stations/CP1/commands/read-configuration"))
            .ShouldHave(new { status = "notSupported", detail = "ocpp1.2 has no action GetConfiguration." });
        (await Api.TryAsync("POST", "stations/CP1/commands/change-configuration", new { key = "A", value = "\u0001" }))
            .ShouldBeProblem(HttpStatusCode.BadRequest);
        charger.Answer = "<e:Fault><e:Code><e:Subcode><e:Value>x:Odd</e:Value></e:Subcode></e:Code></e:Fault>";
        (await Api.TryAsync("POST", "stations/CP1/commands/change-configuration", new { key = "AuthorizationKey", value = "</value>&" }))
            .ShouldBeProblem(HttpStatusCode.BadGateway, "answered with Odd");

        Assert.Equal("</value>&", charger.Received.Single().Text("value"));
    }

    [Fact]
    public async Task A_station_that_cannot_be_called_is_found_by_the_probe_which_1_2_answers_too()
    {
        using var charger = await ConnectAsync("1.2");

        await Api.PatchAsync("settings", new { probeSeconds = 1 });
        await Wait.Until(() => Assert.Contains(charger.Received, command => command.Text("key") == "TrifaseProbe"));
        charger.Dispose();

        await Api.UntilListAsync("events?type=station.unreachable", new { station = "CP1" });
    }

    [Fact]
    public async Task A_silent_station_goes_offline_and_keeps_its_address_for_its_return()
    {
        await Api.PutAsync("stations/CP1", new { security = "none", heartbeatSeconds = 1 });
        using var charger = new SoapCharger(Api, "1.5");
        await charger.CallAsync("heartbeat");
        await Api.UntilAsync("stations/CP1", new { online = false });

        await Api.PatchAsync("stations/CP1", new { heartbeatSeconds = 300 });
        charger.From = null;
        await Task.WhenAll(Enumerable.Range(0, 5).Select(_ => charger.CallAsync("heartbeat")));

        (await Api.PostAsync("stations/CP1/commands/clear-cache")).ShouldHave(new { status = "accepted" });
        Assert.Equal(2, (await Api.ListAsync("events?type=station.connected")).Count);
    }

    [Fact]
    public async Task Every_request_needs_the_password_and_another_operators_station_is_unknown()
    {
        var password = (await Api.PutAsync("stations/CP1")).Text("password");
        using SoapCharger charger = new(Api, "1.6") { Password = password }, foreign = new(await Server.NewOperatorAsync(), "1.6");
        await charger.CallAsync("heartbeat");

        (charger.Password, foreign.Password) = (null, password);

        Assert.Equal(HttpStatusCode.Unauthorized, (await charger.TryAsync("heartbeat")).Status);
        Assert.Equal("ocpp:SecurityError", (await foreign.TryAsync("heartbeat")).Reply.Text("Value"));
        await Api.UntilListAsync("refusals", new { reason = "missingPassword" });
    }

    [Fact]
    public async Task Bad_input_gets_a_fault_that_names_it()
    {
        using var charger = await ConnectAsync("1.2");
        string Call(string body) => SoapCharger.Envelope("<chargeBoxIdentity>CP1</chargeBoxIdentity>", body);
        (string Xml, int Status, string Reason)[] cases =
        [
            ("", 400, "no SOAP envelope"),
            ("<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", 400, "A DTD is not allowed"),
            (Call(string.Concat(Enumerable.Repeat("<a>", 5000))), 400, "nested too deeply"),
            (Call(new string(' ', 1 << 20)), 413, "too large"),
            (Call("<heartbeatRequest xmlns='urn:other'/>"), 400, "The namespace must be"),
            (SoapCharger.Envelope("", "<heartbeatRequest xmlns='urn://Ocpp/Cs/2010/08/'/>"), 400, "no chargeBoxIdentity"),
            (Call("<dataTransferRequest xmlns='urn://Ocpp/Cs/2010/08/'/>"), 500, "ocpp1.2 has no action DataTransfer"),
            (Call("<Request xmlns='urn://Ocpp/Cs/2010/08/'/>"), 500, "has no action"),
            (Call("<statusNotificationRequest xmlns='urn://Ocpp/Cs/2010/08/'/>"), 400, "connectorId is missing"),
        ];

        foreach (var (xml, status, reason) in cases)
        {
            var answer = await charger.PostAsync(xml);
            Assert.Contains(reason, answer.Reply.Text("Text"));
            Assert.Equal(status, (int)answer.Status);
        }
    }

    private async Task<SoapCharger> ConnectAsync(string version)
    {
        await Api.AddOpenStationsAsync("CP1");
        var charger = new SoapCharger(Api, version);
        var boot = await charger.CallAsync("bootNotification", new { chargePointVendor = "Tests", chargePointModel = "Old" });
        Assert.Equal(("Accepted", "300"), (boot.Text("status"), boot.Text(version == "1.6" ? "interval" : "heartbeatInterval")));
        return charger;
    }
}
