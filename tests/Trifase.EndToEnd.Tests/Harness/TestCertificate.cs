using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Trifase.EndToEnd.Tests.Harness;

/// <summary>Certificates with their keys, valid from yesterday.</summary>
public static class TestCertificate
{
    /// <summary>The root of the test servers' certificates.</summary>
    public static X509Certificate2 ServerRoot { get; } = Authority("Servers");

    public static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);

    public static X509Certificate2 Authority(string name, X509Certificate2? parent = null) =>
        Make(name, NewKey(), parent, TimeSpan.FromDays(1000), X509BasicConstraintsExtension.CreateForCertificateAuthority());

    public static X509Certificate2 Issue(
        this X509Certificate2 issuer, string name, TimeSpan? life = null, params X509Extension[] extensions) =>
        Make(name, NewKey(), issuer, life ?? TimeSpan.FromDays(500), extensions);

    public static X509Certificate2 IssueRsa(this X509Certificate2 issuer, string name, params X509Extension[] extensions) =>
        Make(name, RSA.Create(2048), issuer, TimeSpan.FromDays(500), extensions);

    public static string Pem(this X509Certificate2 certificate) => $"{certificate.ExportCertificatePem()}\n";

    public static string KeyPem(this X509Certificate2 certificate) =>
        ((AsymmetricAlgorithm?)certificate.GetRSAPrivateKey() ?? certificate.GetECDsaPrivateKey())!.ExportPkcs8PrivateKeyPem();

    public static X509ChainPolicy TrustingOnly(this X509Certificate2 root) =>
        new() { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck, CustomTrustStore = { root } };

    public static X509Certificate2 IssueForLoopback(this X509Certificate2 issuer, string name, bool isRsa = false)
    {
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        return isRsa ? issuer.IssueRsa(name, names.Build()) : issuer.Issue(name, null, names.Build());
    }

    /// <summary>Writes a certificate for 127.0.0.1 and its key into one file, and gives that.</summary>
    public static string WriteCertificate(this Server server, bool isRsa = false, string name = "Server")
    {
        var own = ServerRoot.IssueForLoopback(name, isRsa);
        var file = server.Data.Combine(isRsa ? "rsa.pem" : "ecdsa.pem");
        File.WriteAllText(file, own.Pem() + own.KeyPem());
        return file;
    }

    private static X509Certificate2 Make(
        string name, AsymmetricAlgorithm key, X509Certificate2? issuer, TimeSpan life, params X509Extension[] extensions)
    {
        var request = new CertificateRequest(new($"CN={name}"), new PublicKey(key), HashAlgorithmName.SHA256);
        Array.ForEach(extensions, request.CertificateExtensions.Add);
        var signer = X509SignatureGenerator.CreateForECDsa(issuer?.GetECDsaPrivateKey() ?? (ECDsa)key);
        var now = DateTimeOffset.UtcNow;
        using var signed = request.Create(
            issuer?.SubjectName ?? request.SubjectName, signer, now.AddDays(-1), now + life, [0x11, .. RandomNumberGenerator.GetBytes(8)]);
        return key is RSA rsa ? signed.CopyWithPrivateKey(rsa) : signed.CopyWithPrivateKey((ECDsa)key);
    }
}
