using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Trifase.ChargePoint.Link;

/// <summary>Whose certificates a charger believes. Many chargers may share one.</summary>
public sealed class ServerTrust
{
    private ServerTrust(X509Certificate2Collection? roots, SslStreamCertificateContext? own = null)
    {
        Roots = roots;
        Http = new(new SocketsHttpHandler { SslOptions = Options(), UseCookies = false }) { Timeout = Timeout.InfiniteTimeSpan };

        var login = Options();
        login.ClientCertificateContext = own;

        // A redirect would drop the password, and show as a wrong one.
        Handshakes = new(new SocketsHttpHandler { SslOptions = login, UseCookies = false, AllowAutoRedirect = false });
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

    /// <summary>For security profile 3. The certificate is shown only to the OCPP server.</summary>
    /// <param name="file">In PEM: the charger's certificate, and then the authorities above it.</param>
    /// <exception cref="IOException">They cannot be read, or are no pair.</exception>
    public ServerTrust WithClientCertificate(string file, string keyFile)
    {
        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPemFile(file);
            return new(Roots, SslStreamCertificateContext.Create(X509Certificate2.CreateFromPemFile(file, keyFile), chain, offline: true));
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new IOException($"{file} and {keyFile} are no certificate and its key in PEM form.", error);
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
