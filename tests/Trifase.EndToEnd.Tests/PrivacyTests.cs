namespace Trifase.EndToEnd.Tests;

/// <summary>Secrets and cards that come by side roads.</summary>
public class PrivacyTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData("upload to ftp://user:hunter2@files.invalid/x failed")]
    [InlineData("ftp://user:Ab3/hunter2@files.invalid/x")]
    [InlineData("https://files.invalid/fw?size=1&password=hunter2")]
    [InlineData("changed: AuthorizationKey=hunter2")]
    [InlineData("sim pin: hunter2")]
    public async Task A_secret_in_a_stations_prose_is_masked_everywhere(string text)
    {
        using var charger = await Api.AddChargerAsync();

        await charger.CallAsync("SecurityEventNotification", new { type = "Other", timestamp = At(0), techInfo = text });
        await charger.CallAsync("StatusNotification", new { connectorId = 1, status = "Faulted", errorCode = "OtherError", info = text });

        foreach (var path in new[] { "events", "stations/CP1/trace", "stations/CP1/statuses", "stations" })
        {
            var shown = (await Api.ListAsync(path)).ToJsonString();
            Assert.Equal((path, false, true), (path, shown.Contains("hunter2"), shown.Contains("***")));
        }
    }

    [Fact]
    public async Task An_error_that_repeats_a_secret_is_masked_in_the_trace()
    {
        using var charger = await Api.AddChargerAsync();

        await charger.SendAsync("""[4,"x","GenericError","'hunter2' is no AuthorizationKey",{}]""");
        await charger.HeartbeatAsync();

        Assert.Contains("""[4,"x","GenericError","***",{}]""", (await Api.ListAsync("stations/CP1/trace")).Each<string>("text"));
    }

    [Fact]
    public async Task A_refused_PIN_is_not_named_in_its_event()
    {
        using var charger = await Api.AddChargerAsync(protocol: V201);

        await charger.CallAsync("Authorize", new { idToken = new { idToken = "482913", type = "KeyCode" } });

        await Api.ListAsync("events?type=token.refused").ShouldBe(new { token = Null });
    }

    [Fact]
    public async Task A_maintainer_sees_no_signed_value()
    {
        await Api.PutAsync("sites/yard");
        using var charger = await Api.AddChargerAsync(settings: new { site = "yard" });
        var maintainer = await Api.NewKeyAsync(new { name = "Firm", role = "maintainer", sites = new[] { "yard" } });
        var signed = new[] { new { value = """OCMF|{"ID":"HERCARD"}""", format = "SignedData" } };

        await charger.CallAsync(
            "MeterValues", new { connectorId = 1, meterValue = new[] { new { timestamp = At(0), sampledValue = signed } } });

        foreach (var path in new[] { "stations/CP1/trace", "stations/CP1/readings" })
        {
            Assert.Contains("HERCARD", (await Api.ListAsync(path)).ToJsonString());
            Assert.DoesNotContain("HERCARD", (await maintainer.ListAsync(path)).ToJsonString());
        }
    }

    [Fact]
    public async Task Erasure_reaches_a_station_where_the_card_was_only_shown_and_as_a_number()
    {
        await Api.PutAsync("drivers/d1");
        await Api.PutAsync("tokens/7700123499", new { driver = "d1" });
        using var charger = await Api.AddChargerAsync();
        await charger.VerdictAsync("7700123499");
        await charger.CallAsync("Authorize", new { idTag = 7700123499 });

        await Api.DeleteAsync("drivers/d1");

        var trace = (await Api.ListAsync("stations/CP1/trace")).Each<string>("text").ToList();
        Assert.Equal(2, trace.Count(frame => frame.Contains("\"idTag\":\"***\"")));
        Assert.DoesNotContain(trace, frame => frame.Contains("7700123499"));
    }
}
