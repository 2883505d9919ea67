using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Org.BouncyCastle.Tls;

namespace Trifase.Acceptance.Serving;

/// <summary>What a charger has shown of its TLS, in its first message and its certificate.</summary>
/// <param name="Version">The highest that it offers, such as 1.2.</param>
/// <param name="CurveBits">Of the elliptic curves that it offers.</param>
/// <param name="OwnKey">Of its client certificate.</param>
public sealed record TlsOffer(
    Version Version, IReadOnlyList<TlsCipherSuite> Suites, IReadOnlyList<int> CurveBits, (bool IsRsa, int Bits)? OwnKey)
{
    /// <summary>The record's header and the message's.</summary>
    private const int HeaderBytes = 5 + 4;

    /// <summary>Null if there is no such record, or it cannot be read.</summary>
    /// <param name="record">The one that holds the ClientHello.</param>
    public static TlsOffer? Read(byte[]? record, X509Certificate2? certificate)
    {
        if (record is not { Length: > HeaderBytes })
            return null;

        try
        {
            var hello = ClientHello.Parse(new MemoryStream(record[HeaderBytes..]), null);
            var versions = TlsExtensionsUtilities.GetSupportedVersionsExtensionClient(hello.Extensions) ?? [hello.Version];
            var groups = TlsExtensionsUtilities.GetSupportedGroupsExtension(hello.Extensions) ?? [];
            using var rsa = certificate?.GetRSAPublicKey();
            using var elliptic = certificate?.GetECDsaPublicKey();

            // TLS 1.0 is 3.1 on the wire.
            return new(
                new(1, Math.Max(
                    0, versions.Where(one => one.MajorVersion == 3).Select(one => one.MinorVersion - 1).DefaultIfEmpty().Max())),
                Array.ConvertAll(hello.CipherSuites, suite => (TlsCipherSuite)suite),
                [.. groups.Select(NamedGroup.GetCurveBits).Where(bits => bits > 0)],
                rsa is not null ? (true, rsa.KeySize) : elliptic is not null ? (false, elliptic.KeySize) : null);
        }
        catch (Exception error) when (error is IOException or ArgumentException)
        {
            return null;
        }
    }
}
