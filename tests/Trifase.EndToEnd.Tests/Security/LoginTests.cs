using System.Security.Cryptography.X509Certificates;
using static Trifase.EndToEnd.Tests.Security.SecureCharger;

namespace Trifase.EndToEnd.Tests.Security;

public class LoginTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData(V16, "Accepted")]
    [InlineData(V201, "Accepted")]
    [InlineData(V21, "InternalError")]
    public async Task The_old_password_works_until_the_new_one_is_used_whatever_the_station_answers(string protocol, string answer)
    {
        using var charger = await new SecureCharger(Api, protocol) { ChangeAnswer = answer }.RegisterAsync();
        var old = charger.Password!;

        var rotated = await Api.TryAsync("POST", "stations/CP1/commands/rotate-password");

        Assert.Equal(answer == "Accepted" ? HttpStatusCode.OK : HttpStatusCode.BadGateway, rotated.Status);
        Assert.NotEqual(old, charger.Password);
        Assert.Equal(HttpStatusCode.SwitchingProtocols, await KnockAsync(Api.StationUrl("CP1"), Basic("CP1", old)));
        await charger.ConnectAsync();
        Assert.Equal(HttpStatusCode.Unauthorized, await KnockAsync(Api.StationUrl("CP1"), Basic("CP1", old)));
        (await Api.GetAsync("stations/CP1")).ShouldHave(new { passwordChanging = false });
        var kept = $"{await Api.ListAsync("audit")}{await Api.ListAsync("events")}{await Api.ListAsync("stations/CP1/trace")}";
        Assert.DoesNotContain(charger.Password!, kept);
        Assert.DoesNotContain(Convert.ToHexString(System.Text.Encoding.UTF8.GetBytes(charger.Password!)), kept);
    }

    [Fact]
    public async Task A_second_rotation_that_is_rejected_leaves_the_first_valid_and_so_does_a_password_set_as_a_key()
    {
        using var charger = await new SecureCharger(Api, V16).RegisterAsync();
        await Api.PostAsync("stations/CP1/commands/rotate-password");
        charger.ChangeAnswer = "Rejected";
        (await Api.PostAsync("stations/CP1/commands/rotate-password")).ShouldHave(new { status = "rejected" });

        await charger.ConnectAsync();
        (await Api.GetAsync("stations/CP1")).ShouldHave(new { passwordChanging = false });

        charger.ChangeAnswer = "Accepted";
        await Api.PostAsync("stations/CP1/commands/change-configuration",
            new { key = "AuthorizationKey", value = string.Concat(Enumerable.Repeat("41", 16)) });
        await charger.ConnectAsync();
        Assert.Equal(2, (await Api.ListAsync("events?type=security.passwordChanged")).Count);
    }

    [Theory]
    [InlineData(V16, "none", "tls")]
    [InlineData(V16, "basic", "certificate")]
    [InlineData(V201, "basic", "tls")]
    [InlineData(V21, "none", "certificate")]
    public async Task A_raised_station_can_fall_back_until_it_has_come_the_new_way(string protocol, string from, string to)
    {
        using var charger = await new SecureCharger(Api, protocol).RegisterAsync(from);
        var oldWay = Showing(null, charger.Password);

        (await Api.PostAsync("stations/CP1/commands/raise-security", new { security = to })).ShouldHave(new { status = "accepted" });

        if (protocol != V16)
        {
            charger.Link.CallsOf("SetNetworkProfile")[0].ShouldHave(
                new { configurationSlot = 2, connectionData = new { ocppCsmsUrl = Api.TlsStationUrl("").AbsoluteUri.TrimEnd('/') } });
            charger.Link.CallsOf("SetVariables")[^1]["setVariableData"]![0].ShouldHave(new { attributeValue = "2,1" });
            charger.Link.CallsOf("Reset")[0].ShouldHave(new { type = "OnIdle" });
        }

        Assert.Equal(HttpStatusCode.SwitchingProtocols, await KnockAsync(Api.StationUrl("CP1"), oldWay));
        (await Api.GetAsync("stations/CP1")).ShouldHave(new { security = from, nextSecurity = to });
        await charger.ConnectAsync();
        (await Api.PutAsync("stations/CP1", new { name = "From an older document" }))
            .ShouldHave(new { security = to, nextSecurity = Null });
        Assert.Equal(HttpStatusCode.Forbidden, await KnockAsync(Api.StationUrl("CP1"), Showing(null, charger.Password)));
        Assert.Equal(
            to == "tls" ? HttpStatusCode.SwitchingProtocols : HttpStatusCode.Forbidden,
            await KnockAsync(Api.TlsStationUrl("CP1"), Showing(null, charger.Password)));
    }

    [Fact]
    public async Task A_certificate_opens_only_its_own_station_and_only_while_it_holds()
    {
        var (maker, other) = (TestCertificate.Authority("Maker"), await Server.NewOperatorAsync());
        var (own, brief, neighbours) = (maker.IssueRsa("CP1"), maker.Issue("CP1", TimeSpan.FromSeconds(6)), maker.Issue("CP1"));
        await other.PutAsync("stations/CP1", new { security = "certificate" });
        foreach (var id in new[] { "CP1", "CP2" })
            await Api.PutAsync($"stations/{id}", new { security = "certificate" });
        var added = await Api.PostAsync("stations/CP1/certificates", new { certificate = own.Pem() });
        await Api.PostAsync("stations/CP1/certificates", new { certificate = brief.Pem() });
        await Api.PostAsync("stations/CP2/certificates", new { certificate = neighbours.Pem() });
        (await Api.TryAsync("POST", "stations/CP2/certificates", new { certificate = own.Pem() })).ShouldBeProblem(HttpStatusCode.Conflict);
        (await other.TryAsync("POST", $"stations/CP1/certificates/{added.Text("id")}/revoke")).ShouldBeProblem(HttpStatusCode.NotFound);
        async Task ShouldRefuseAsync(Api api, X509Certificate2? shown, string reason)
        {
            Assert.Equal(HttpStatusCode.Forbidden, await KnockAsync(api.TlsStationUrl("CP1"), Showing(shown)));
            Assert.Contains(reason, (await api.ListAsync("refusals")).Each<string>("reason"));
        }

        await ShouldRefuseAsync(Api, null, "missingCertificate");
        await ShouldRefuseAsync(Api, neighbours, "wrongCertificate");
        await ShouldRefuseAsync(other, own, "wrongCertificate");
        using var charger = await ConnectAsync(Api.TlsStationUrl("CP1"), V16, Showing(own));
        await Api.PostAsync($"stations/CP1/certificates/{added.Text("id")}/revoke");
        await charger.Closed.WaitAsync(Wait.Deadline, TestContext.Current.CancellationToken);
        await ShouldRefuseAsync(Api, own, "revokedCertificate");
        await Api.UntilListAsync("stations/CP1/certificates", new { status = "expired" }, new { status = "revoked" });
        await ShouldRefuseAsync(Api, brief, "expiredCertificate");
    }

    [Fact]
    public async Task A_certificate_is_renewed_before_it_expires_by_the_supplied_authority_and_the_old_one_is_then_refused()
    {
        var root = TestCertificate.Authority("Utility");
        var (issuing, old) = (TestCertificate.Authority("Chargers", root), root.Issue(Serial, TimeSpan.FromHours(1)));
        (await Api.TryAsync("PUT", "certificate-authority", new { certificate = issuing.Pem(), privateKey = root.KeyPem() }))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "privateKey");
        await Api.PutAsync("certificate-authority", new { certificate = issuing.Pem() + root.Pem(), privateKey = issuing.KeyPem() });
        await Api.PutAsync("stations/CP1", new { security = "certificate" });
        await Api.PostAsync("stations/CP1/certificates", new { certificate = old.Pem() });
        using var charger = new SecureCharger(Api, V21) { Profile = 3, Certificate = old };

        await charger.ConnectAsync();

        await Api.UntilListAsync("stations/CP1/certificates", new { status = "installed", origin = "asked" }, new { status = "inUse" });
        var signed = (await charger.Link.CalledAsync("CertificateSigned")).ShouldHave(new { requestId = 7 });
        Assert.Single(charger.Link.CallsOf("InstallCertificate"));
        using var chain = new X509Chain { ChainPolicy = root.TrustingOnly() };
        chain.ChainPolicy.ExtraStore.ImportFromPem(signed.Text("certificateChain"));
        Assert.True(chain.Build(charger.Certificate));
        Assert.Equal("1.3.6.1.5.5.7.3.2",
            Assert.Single(charger.Certificate.Extensions.OfType<X509EnhancedKeyUsageExtension>()).EnhancedKeyUsages[0].Value);
        await charger.ConnectAsync();
        Assert.Equal(HttpStatusCode.Forbidden, await KnockAsync(Api.TlsStationUrl("CP1"), Showing(old)));
        var stored = await Server.StoredTextAsync();
        Assert.Contains(issuing.Pem().Split('\n')[1], stored);
        Assert.DoesNotContain(issuing.KeyPem().Split('\n')[2], stored);
    }

    [Fact]
    public async Task A_request_that_nobody_asked_for_is_signed_only_for_a_known_station_and_does_not_outlast_the_password()
    {
        using var open = await new SecureCharger(Api, V16, "OPEN").RegisterAsync("none");
        using var charger = await new SecureCharger(Api, V16).RegisterAsync();

        Assert.Equal("Rejected", await open.RequestAsync());
        Assert.Equal("Rejected", await charger.RequestAsync("somebody else"));
        (await charger.Link.CallAsync("SignCertificate", new { csr = "no request" })).ShouldHave(new { status = "Rejected" });
        Assert.Equal("Accepted", await charger.RequestAsync());
        await Api.UntilListAsync("stations/CP1/certificates", new { status = "installed", origin = "unasked" });
        var unasked = charger.Certificate;
        Assert.Equal(HttpStatusCode.Unauthorized, await KnockAsync(Api.TlsStationUrl("CP1"), Showing(unasked)));

        await Api.PostAsync("stations/CP1/commands/raise-security", new { security = "certificate" });
        Assert.Equal(HttpStatusCode.Unauthorized, await KnockAsync(Api.TlsStationUrl("CP1"), Showing(unasked)));
        await charger.ConnectAsync();
        Assert.Equal(3, (await Api.ListAsync("events?type=certificate.failed")).Count);
    }

    [Fact]
    public async Task What_a_station_has_declined_opens_nothing()
    {
        using var charger = await new SecureCharger(Api, V16) { ChangeAnswer = "Rejected" }.RegisterAsync();

        await Api.PostAsync("stations/CP1/commands/change-configuration", new { key = "AuthorizationKey", value = "1234" });
        await Api.PostAsync("stations/CP1/commands/raise-security", new { security = "certificate" });

        (await Api.GetAsync("stations/CP1")).ShouldHave(new { nextSecurity = Null, passwordChanging = false });
        Assert.Equal(HttpStatusCode.Unauthorized, await KnockAsync(Api.StationUrl("CP1"), Basic("CP1", "1234")));
        Assert.Equal(HttpStatusCode.Unauthorized, await KnockAsync(Api.TlsStationUrl("CP1"), Showing(charger.Certificate)));
    }

    [Fact]
    public async Task A_leaked_password_yields_no_certificate_and_ends_when_another_is_set()
    {
        using var charger = await new SecureCharger(Api, V16).RegisterAsync();
        await Api.PostAsync("stations/CP1/commands/raise-security", new { security = "certificate" });
        var asked = charger.Certificate;

        await charger.RequestAsync();
        await Api.UntilListAsync("stations/CP1/certificates", new { status = "installed", origin = "unasked" }, new { origin = "asked" });
        Assert.Equal(HttpStatusCode.Unauthorized, await KnockAsync(Api.TlsStationUrl("CP1"), Showing(charger.Certificate)));

        await Api.PutAsync("stations/CP1", new { password = "another-password-0123" });
        await charger.Link.Closed.WaitAsync(Wait.Deadline, TestContext.Current.CancellationToken);
        Assert.Equal(HttpStatusCode.Unauthorized, await KnockAsync(Api.TlsStationUrl("CP1"), Showing(asked)));
    }

    [Fact]
    public async Task A_repeated_raise_writes_the_same_slot_and_a_certificate_that_would_be_closed_is_not_taken()
    {
        using var charger = await new SecureCharger(Api, V201).RegisterAsync();

        for (var round = 0; round < 2; round++)
            await Api.PostAsync("stations/CP1/commands/raise-security", new { security = "tls" });

        Assert.Equal([2, 2], charger.Link.CallsOf("SetNetworkProfile").Select(call => (int)call["configurationSlot"]!));
        (await Api.TryAsync(
            "POST", "stations/CP1/certificates", new { certificate = TestCertificate.Authority("Maker").Issue("SN-2").Pem() }))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "common name");
    }

    [Fact]
    public async Task A_boot_with_another_serial_number_than_the_certificates_closes_the_connection()
    {
        var moved = TestCertificate.Authority("Maker").Issue("SN-2");
        await Api.PutAsync("stations/CP1", new { security = "certificate" });
        await Api.PostAsync("stations/CP1/certificates", new { certificate = moved.Pem() });
        using var charger = await ConnectAsync(Api.TlsStationUrl("CP1"), V201, Showing(moved));

        var answer = await charger.ExchangeAsync(
            "BootNotification",
            new { reason = "PowerUp", chargingStation = new { vendorName = "Tests", model = "One", serialNumber = Serial } });

        Assert.Equal("SecurityError", (string?)answer[2]);
        await charger.Closed.WaitAsync(Wait.Deadline, TestContext.Current.CancellationToken);
    }

    [Fact]
    public async Task A_job_raises_stations_and_one_that_is_on_tls_already_is_told_nothing()
    {
        using var charger = await new SecureCharger(Api, V16) { Profile = 2 }.RegisterAsync();

        var job = await Api.PostAsync(
            "jobs", new { command = "raise-security", parameters = new { security = "tls" }, stations = (string[])["CP1"] });

        await Api.UntilListAsync($"jobs/{job.Text("id")}/steps", new { status = "succeeded" });
        (await Api.GetAsync("stations/CP1")).ShouldHave(new { security = "tls" });
        Assert.Empty(charger.Link.CallsOf("ChangeConfiguration"));
    }
}
