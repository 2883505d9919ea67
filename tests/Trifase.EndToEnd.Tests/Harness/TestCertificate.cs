using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Trifase.EndToEnd.Tests.Harness;

public static class TestCertificate
{
    /// <summary>Starts the server anew with TLS and a self-signed certificate, and gives that certificate's file.</summary>
    public static async Task<string> RelaunchWithTlsAsync(this Server server)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, names) = (new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256), new SubjectAlternativeNameBuilder());
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        foreach (var (setting, pem) in new[] { ("Path", certificate.ExportCertificatePem()), ("KeyPath", key.ExportPkcs8PrivateKeyPem()) })
        {
            server.Environment[$"TRIFASE_Kestrel__Certificates__Default__{setting}"] = server.Data.Combine(setting);
            await File.WriteAllTextAsync(server.Data.Combine(setting), pem);
        }

        await server.KillAsync();
        await server.LaunchAsync("--urls", "https://127.0.0.1:0");
        return server.Data.Combine("Path");
    }
}
