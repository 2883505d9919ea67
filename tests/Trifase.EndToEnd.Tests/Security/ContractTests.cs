using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;

namespace Trifase.EndToEnd.Tests.Security;

public class ContractTests(SharedServer shared) : OperatorTests(shared)
{
    private const string Emaid = "ESABCC12345678";

    private static readonly X509Certificate2 Root = TestCertificate.Authority("Provider"),
        Issuer = TestCertificate.Authority("Contracts", Root);

    [Fact]
    public async Task A_contract_must_lead_to_a_root_be_valid_and_be_that_of_a_known_emaid()
    {
        using var charger = await OpenAsync();
        var forged = TestCertificate.Authority("Contracts", TestCertificate.Authority("Provider"));
        Task ShouldAsync(
            X509Certificate2 contract, string status, string certificateStatus, string emaid = Emaid, X509Certificate2? issuer = null) =>
            ShouldAnswerAsync(charger, new { idToken = Token(emaid), certificate = contract.Pem() + (issuer ?? Issuer).Pem() }, status,
                certificateStatus);

        await ShouldAsync(Issuer.Issue(Emaid), "Accepted", "Accepted", "es-abc-c12345678-9");
        await ShouldAsync(Issuer.Issue(Emaid, TimeSpan.FromHours(-1)), "Expired", "CertificateExpired");
        await ShouldAsync(Issuer.Issue("ESABCC00000000"), "Invalid", "CertChainError");
        await ShouldAsync(Issuer.Issue("ESABCC00000000"), "Invalid", "ContractCancelled", "ESABCC00000000");
        await ShouldAnswerAsync(charger, new { idToken = Token(Emaid), certificate = "no certificate" }, "Invalid", "CertChainError");
        (await charger.CallAsync("Authorize", new { idToken = Token(Emaid), certificate = forged.Issue(Emaid).Pem() + forged.Pem() }))
            .ShouldHave(new { idTokenInfo = new { status = "Invalid" } });

        await Api.DeleteAsync("contract-roots/provider");
        await ShouldAsync(Issuer.Issue(Emaid), "Invalid", "CertChainError");
    }

    [Fact]
    public async Task Its_issuer_is_asked_whether_it_is_revoked_also_for_a_station_that_sends_only_hashes()
    {
        using var charger = await OpenAsync();
        using var responder = new OcspResponder(
            Issuer.Issue("Responder", null, new X509EnhancedKeyUsageExtension([new Oid("1.3.6.1.5.5.7.3.9")], false)));
        var (good, revoked) = (Issuer.Issue(Emaid, null, responder.Extension), Issuer.Issue(Emaid, null, responder.Extension));
        responder.Revoked.Add(revoked);
        await Api.PatchAsync("settings", new { requireOcsp = true });

        await ShouldAnswerAsync(charger, Whole(good), "Accepted", "Accepted");
        await ShouldAnswerAsync(charger, Whole(revoked), "Invalid", "CertificateRevoked");
        await ShouldAnswerAsync(charger, Hashed(good, responder), "Accepted", "Accepted");
        await ShouldAnswerAsync(charger, Hashed(revoked, responder), "Invalid", "CertificateRevoked");

        var passedOn = await charger.CallAsync("GetCertificateStatus", new { ocspRequestData = HashOf(good, responder) });
        Assert.Equal(0, new Org.BouncyCastle.Ocsp.OcspResp(Convert.FromBase64String(passedOn.Text("ocspResult"))).Status);
        var asked = new { certificateHashData = HashOf(revoked, responder), source = "OCSP", urls = new[] { responder.Url } };
        (await charger.CallAsync("GetCertificateChainStatus", new { certificateStatusRequests = new[] { asked } }))
            .ShouldHave(new { certificateStatus = new[] { new { status = "Revoked" } } });
    }

    [Theory]
    [InlineData("127.0.0.1", 1)]
    [InlineData("127.0.0.2", 0)]
    public async Task An_answer_by_a_stranger_or_from_a_forbidden_address_confirms_nothing(string host, int questions)
    {
        using var charger = await OpenAsync();
        using var responder = new OcspResponder(Issuer.Issue("Any driver"), host);
        var contract = Issuer.Issue(Emaid, null, responder.Extension);

        await ShouldAnswerAsync(charger, Whole(contract), "Accepted", "Accepted");
        await Api.ListAsync("events?type=token.contractUnchecked").ShouldBe(new { station = "CP1" });
        await Api.PatchAsync("settings", new { requireOcsp = true });
        await ShouldAnswerAsync(charger, Whole(contract), "Invalid", "CertChainError");
        Assert.Equal(questions, responder.Questions);
    }

    private static object Token(string emaid) => new { idToken = emaid, type = "eMAID" };

    private static object Whole(X509Certificate2 contract) => new { idToken = Token(Emaid), certificate = contract.Pem() + Issuer.Pem() };

    private static object Hashed(X509Certificate2 contract, OcspResponder responder) =>
        new { idToken = Token(Emaid), iso15118CertificateHashData = new[] { HashOf(contract, responder) } };

    private static object HashOf(X509Certificate2 contract, OcspResponder responder) => new
    {
        hashAlgorithm = "SHA256",
        issuerNameHash = Convert.ToHexString(SHA256.HashData(Issuer.SubjectName.RawData)),
        issuerKeyHash = Convert.ToHexString(SHA256.HashData(Issuer.PublicKey.EncodedKeyValue.RawData)),
        serialNumber = contract.SerialNumber,
        responderURL = responder.Url,
    };

    private static async Task<JsonNode> ShouldAnswerAsync(Charger charger, object request, string status, string certificateStatus) =>
        (await charger.CallAsync("Authorize", request)).ShouldHave(new { idTokenInfo = new { status }, certificateStatus });

    private async Task<Charger> OpenAsync()
    {
        await Api.PutAsync("contract-roots/provider", new { certificate = Issuer.Pem() + Root.Pem() });
        await Api.PutAsync("tokens/ES-ABC-C12345678", new { type = "emaid" });
        return await Api.AddChargerAsync(protocol: V21);
    }
}
