using System.Security.Cryptography.X509Certificates;
using Org.BouncyCastle.Ocsp;
using Org.BouncyCastle.Security;

namespace Trifase.EndToEnd.Tests.Security;

/// <summary>Says of every certificate that it is good, but for those that are listed.</summary>
public sealed class OcspResponder : IDisposable
{
    private readonly HttpListener listener = new();

    public OcspResponder(X509Certificate2 signer, string host = "127.0.0.1")
    {
        listener.Prefixes.Add(Url = $"http://{host}:{Machine.FreePort()}/");
        listener.Start();
        _ = ServeAsync(signer);
    }

    public string Url { get; }

    public List<X509Certificate2> Revoked { get; } = [];

    public int Questions { get; private set; }

    public X509Extension Extension => new X509AuthorityInformationAccessExtension([Url], null);

    public void Dispose() => listener.Close();

    private async Task ServeAsync(X509Certificate2 signer)
    {
        var own = new Org.BouncyCastle.X509.X509Certificate(signer.RawData);
        var key = PrivateKeyFactory.CreateKey(signer.GetECDsaPrivateKey()!.ExportPkcs8PrivateKey());
        while (true)
        {
            var context = await listener.GetContextAsync();
            using var body = new MemoryStream();
            await context.Request.InputStream.CopyToAsync(body);
            var id = new OcspReq(body.ToArray()).GetRequestList()[0].GetCertID();
            var answer = new BasicOcspRespGenerator(own.GetPublicKey());
            var isRevoked = Revoked.Exists(one =>
                one.SerialNumber.Equals(id.SerialNumber.ToString(16), StringComparison.OrdinalIgnoreCase));
            answer.AddResponse(id, isRevoked ? new RevokedStatus(DateTime.UtcNow) : null);
            Questions++;
            context.Response.Close(
                new OCSPRespGenerator().Generate(OcspRespStatus.Successful, answer.Generate("SHA256withECDSA", key, [own], DateTime.UtcNow))
                    .GetEncoded(), false);
        }
    }
}
