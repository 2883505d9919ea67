using System.Buffers;
using System.Net.Security;
using Org.BouncyCastle.Tls;

namespace Trifase.Gateway.Transport;

/// <summary>What a client's first TLS message tells of it.</summary>
/// <param name="EcdsaSizes">Of the ECDSA keys that it can check, in bits.</param>
/// <param name="IsBrowser">It offers HTTP/2, as no charger does.</param>
internal sealed record ClientOffer(int[] EcdsaSizes, bool IsBrowser)
{
    /// <summary>The record's header and the message's.</summary>
    private const int HeaderBytes = 5 + 4;

    private static readonly (int Bits, int Group, short Hash)[] Curves =
    [
        (256, NamedGroup.secp256r1, HashAlgorithm.sha256), (384, NamedGroup.secp384r1, HashAlgorithm.sha384),
        (521, NamedGroup.secp521r1, HashAlgorithm.sha512),
    ];

    private byte[]? record;

    public static ClientOffer Unknown { get; } = new(EcdsaSizes: [], IsBrowser: false);

    /// <summary>The message itself, which acceptance tests judge. It is given once, so that no open socket keeps it.</summary>
    public byte[]? TakeRecord() => Interlocked.Exchange(ref record, null);

    public static ClientOffer Read(ReadOnlySequence<byte> record)
    {
        try
        {
            var hello = ClientHello.Parse(new MemoryStream(record.Slice(HeaderBytes).ToArray()), null);
            var (extensions, suites) = (hello.Extensions, Array.ConvertAll(hello.CipherSuites, suite => (TlsCipherSuite)suite));
            var is13 = TlsExtensionsUtilities.GetSupportedVersionsExtensionClient(extensions)?.Contains(ProtocolVersion.TLSv13) == true;
            var hashes = TlsExtensionsUtilities.GetSignatureAlgorithmsExtension(extensions)
                ?.Where(one => one.Signature == SignatureAlgorithm.ecdsa).Select(one => one.Hash).ToList();
            var groups = TlsExtensionsUtilities.GetSupportedGroupsExtension(extensions);
            // TLS 1.3 ties each curve to a hash, and 1.2 lists the curves apart.
            var curves = Curves.Where(curve => is13
                ? hashes?.Contains(curve.Hash) == true
                : suites.Intersect(TlsOptions.EcdsaSuites).Any() && hashes is not [] && groups?.Contains(curve.Group) != false);
            return new(
                [.. curves.Select(curve => curve.Bits)],
                TlsExtensionsUtilities.GetAlpnExtensionClient(extensions)?.Contains(ProtocolName.Http_2_Tls) == true)
            {
                record = record.ToArray(),
            };
        }
        catch (Exception error) when (error is IOException or ArgumentException)
        {
            // The handshake itself judges it.
            return Unknown;
        }
    }
}
