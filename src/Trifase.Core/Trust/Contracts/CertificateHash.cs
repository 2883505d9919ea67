using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.Nist;
using Org.BouncyCastle.Asn1.Ocsp;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Ocsp;

namespace Trifase.Core.Trust;

/// <summary>How OCPP and OCSP name a certificate. All but the algorithm are in hex.</summary>
/// <param name="HashAlgorithm"><c>SHA256</c>, <c>SHA384</c> or <c>SHA512</c>.</param>
[GenerateSerializer, Immutable]
public sealed record CertificateHash(string HashAlgorithm, string IssuerNameHash, string IssuerKeyHash, string SerialNumber)
{
    /// <summary>Null if it names none.</summary>
    internal CertificateID? ToOcsp()
    {
        var algorithm = HashAlgorithm switch
        {
            "SHA256" => NistObjectIdentifiers.IdSha256,
            "SHA384" => NistObjectIdentifiers.IdSha384,
            "SHA512" => NistObjectIdentifiers.IdSha512,
            _ => null,
        };
        try
        {
            return algorithm is null || SerialNumber.Length is 0 or > 80 ? null : new(new CertID(
                new AlgorithmIdentifier(algorithm, DerNull.Instance), new DerOctetString(Convert.FromHexString(IssuerNameHash)),
                new DerOctetString(Convert.FromHexString(IssuerKeyHash)),
                new DerInteger(new Org.BouncyCastle.Math.BigInteger(SerialNumber, 16))));
        }
        catch (FormatException)
        {
            return null;
        }
    }
}

/// <summary>A certificate, and where to ask whether it is revoked.</summary>
public sealed record RevocationQuery(CertificateHash Hash, string ResponderUrl);
