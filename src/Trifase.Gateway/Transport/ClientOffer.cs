using System.Buffers;
using System.Net.Security;
using Org.BouncyCastle.Tls;

namespace Trifase.Gateway.Transport;

/// <summary>What a client's first TLS message tells of it.</summary>
/// <param name="TakesEcdsa">It can check an ECDSA certificate.</param>
/// <param name="IsBrowser">It offers HTTP/2, as no charger does.</param>
internal sealed record ClientOffer(bool TakesEcdsa, bool IsBrowser)
{
    /// <summary>The record's header and the message's.</summary>
    private const int HeaderBytes = 5 + 4;

    public static ClientOffer Unknown { get; } = new(TakesEcdsa: false, IsBrowser: false);

    public static ClientOffer Read(ReadOnlySequence<byte> record)
    {
        try
        {
            var hello = ClientHello.Parse(new MemoryStream(record.Slice(HeaderBytes).ToArray()), null);
            var (extensions, suites) = (hello.Extensions, Array.ConvertAll(hello.CipherSuites, suite => (TlsCipherSuite)suite));
            var hasSuite = TlsExtensionsUtilities.GetSupportedVersionsExtensionClient(extensions)?.Contains(ProtocolVersion.TLSv13) == true
                || suites.Intersect(TlsOptions.EcdsaSuites).Any();
            var hasSignature = TlsExtensionsUtilities.GetSignatureAlgorithmsExtension(extensions)?.Any(one =>
                one.Signature == SignatureAlgorithm.ecdsa);
            return new(
                hasSuite && hasSignature != false,
                TlsExtensionsUtilities.GetAlpnExtensionClient(extensions)?.Contains(ProtocolName.Http_2_Tls) == true);
        }
        catch (Exception error) when (error is IOException or ArgumentException)
        {
            // The handshake itself judges it.
            return Unknown;
        }
    }
}
