using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Trifase.ChargePoint.Link;

/// <summary>Whose certificates a charger believes. Many chargers may share one.</summary>
public sealed class ServerTrust
{
    private ServerTrust(X509Certificate2Collection? roots)
    {
        Roots = roots;
        Http = new(new SocketsHttpHandler { SslOptions = Options(), UseCookies = false }) { Timeout = Timeout.InfiniteTimeSpan };

        // A redirect would drop the password, and show as a wrong one.
        Handshakes = new(new SocketsHttpHandler { SslOptions = Options(), UseCookies = false, AllowAutoRedirect = false });
    }

    /// <summary>The authorities that this machine trusts.</summary>
    public static ServerTrust System { get; } = new(null);

    internal HttpClient Http { get; }

    internal HttpMessageInvoker Handshakes { get; }

    private X509Certificate2Collection? Roots { get; }

    /// <summary>Only these authorities or self-signed certificates. The server's name is checked all the same.</summary>
    /// <param name="file">PEM, or one certificate in DER.</param>
    /// <exception cref="IOException">It cannot be read, or holds no certificate.</exception>
    public static ServerTrust FromFile(string file)
    {
        try
        {
            var roots = new X509Certificate2Collection();
            roots.ImportFromPemFile(file);
            return new(roots.Count > 0 ? roots : [X509CertificateLoader.LoadCertificateFromFile(file)]);
        }
        catch (CryptographicException error)
        {
            throw new IOException($"{file} holds no certificate in PEM or DER form.", error);
        }
    }

    /// <summary>Null leaves it to the system.</summary>
    internal X509ChainPolicy? Policy()
    {
        if (Roots is null)
            return null;

        var policy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        policy.CustomTrustStore.AddRange(Roots);
        return policy;
    }

    private SslClientAuthenticationOptions Options() => new() { CertificateChainPolicy = Policy() };
}
