using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Trifase.EndToEnd.Tests.Security;

public class SignedFirmwareTests(SharedServer shared) : OperatorTests(shared)
{
    [Theory]
    [InlineData(V16, "SignedUpdateFirmware")]
    [InlineData(V201, "UpdateFirmware")]
    public async Task A_signature_is_checked_against_the_image_and_goes_to_the_station(string protocol, string action)
    {
        using var charger = await Api.AddChargerAsync(protocol: protocol);
        var maker = TestCertificate.Authority("Maker");
        var signer = charger.Is2x ? maker.Issue("Firmware") : maker.IssueRsa("Firmware");
        object Signed(byte[] image) => new
        {
            certificate = signer.Pem(),
            signature = Convert.ToBase64String(signer.GetRSAPrivateKey()?.SignData(image, HashAlgorithmName.SHA256, RSASignaturePadding.Pss)
                ?? signer.GetECDsaPrivateKey()!.SignData(image, HashAlgorithmName.SHA256, DSASignatureFormat.Rfc3279DerSequence)),
        };
        await Api.PutAsync("firmware/two?version=2.0", "the image");
        (await Api.TryAsync("PUT", "firmware/two/signature", Signed([.. "another"u8])))
            .ShouldBeProblem(HttpStatusCode.BadRequest, "signature");
        var signature = Signed([.. "the image"u8]);
        (await Api.PutAsync("firmware/two/signature", signature)).ShouldHave(new { signedBy = "CN=Firmware" });

        var job = await Api.PostAsync("rollouts", new { firmware = "two", stations = (string[])["CP1"] });

        var call = await charger.CalledAsync(action);
        call["firmware"].ShouldHave(
            new
            {
                signingCertificate = signer.Pem(),
                signature = System.Text.Json.JsonSerializer.SerializeToNode(
                signature)!["signature"]
            });
        await charger.CallAsync(
            charger.Is2x ? "FirmwareStatusNotification" : "SignedFirmwareStatusNotification",
            new { status = "InvalidSignature", requestId = call["requestId"] });
        await Api.UntilListAsync(
            $"jobs/{job.Text("id")}/steps", new { status = "failed", detail = "The station reported 'InvalidSignature'." });
    }
}
