using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using static System.Net.Security.TlsCipherSuite;

namespace Trifase.Gateway.Transport;

/// <summary>TLS 1.2 and 1.3 as OCPP's security profiles ask for it.</summary>
/// <param name="Certificates">An ECDSA one, an RSA one, or both. Each client gets one that it can check.</param>
/// <param name="AllowsLegacySuites">Also OCPP's two suites without forward secrecy.</param>
public sealed record TlsOptions(IReadOnlyList<ServerCertificate> Certificates, bool AllowsLegacySuites)
{
    internal static readonly TlsCipherSuite[] EcdsaSuites =
        [TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384];

    private static readonly TlsCipherSuite[] Suites =
    [
        TLS_AES_128_GCM_SHA256, TLS_AES_256_GCM_SHA384, TLS_CHACHA20_POLY1305_SHA256, .. EcdsaSuites,
        TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256, TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
    ];

    private static readonly TlsCipherSuite[] LegacySuites = [TLS_RSA_WITH_AES_128_GCM_SHA256, TLS_RSA_WITH_AES_256_GCM_SHA384];

    public void ApplyTo(HttpsConnectionAdapterOptions https)
    {
        // Windows has one list for the whole system.
        var suites = OperatingSystem.IsWindows()
            ? null
            : new CipherSuitesPolicy(AllowsLegacySuites ? [.. Suites, .. LegacySuites] : Suites);
        https.SslProtocols = SslProtocols.Tls12 | SslProtocols.Tls13;
        https.ServerCertificate = Certificates[0].Current.TargetCertificate;

        // The handshake only proves that a client holds its certificate's key. Whose that is, the station's own record says.
        https.ClientCertificateMode = ClientCertificateMode.AllowCertificate;
        https.AllowAnyClientCertificate();
        https.TlsClientHelloBytesCallback = (connection, record) => connection.Features.Set(ClientOffer.Read(record));
        https.OnAuthenticate = (connection, tls) => Prepare(connection, tls, suites);
    }

    private static int Rank(X509Certificate2 certificate, ClientOffer offer)
    {
        using var key = certificate.GetECDsaPublicKey();
        return key is null ? 1 : offer.EcdsaSizes.Contains(key.KeySize) ? 2 : 0;
    }

    private void Prepare(ConnectionContext connection, SslServerAuthenticationOptions tls, CipherSuitesPolicy? suites)
    {
        var offer = connection.Features.Get<ClientOffer>() ?? ClientOffer.Unknown;
        (tls.ServerCertificate, tls.CipherSuitesPolicy) = (null, suites);
        tls.ServerCertificateContext = Certificates.Select(certificate => certificate.Current)
            .MaxBy(context => Rank(context.TargetCertificate, offer));

        // A browser would ask its user which one to show.
        tls.ClientCertificateRequired = !offer.IsBrowser;

        // Nothing is fetched from the addresses that a stranger's certificate names.
        tls.CertificateChainPolicy = new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
    }
}
